//! What a back end does for a training. A trainer holds the weights, the optimiser and the sampler for one stage, and
//! need not show them between its steps.

use crate::engine::Engines;
use crate::math::BLOCK;
use crate::math::random::{Purpose, Random};
use crate::network::Model;
use crate::solver::job::{SolveError, Stop};
use crate::solver::objective::rayleigh::{Group, Rayleigh};
use crate::solver::optimiser::Optimiser;
use crate::solver::plan::settings::NetworkJob;
use crate::solver::plan::stage::Stage;
use crate::solver::sampling::Sampler;
use std::ops::Range;

/// First-order steps between adaptations of a sampler. One of Gauss–Newton has points enough by itself.
pub const ADAPTATION_PERIOD: usize = 50;

/// All that steps change.
#[derive(Clone)]
pub struct Snapshot {
    pub model: Model,
    pub optimiser: Optimiser,
    pub sampler: Sampler,
}

/// Steps in a row, between which nothing is decided.
pub struct Span<'a> {
    pub job: NetworkJob<'a>,
    pub stage: &'a Stage,
    /// Their numbers within the stage.
    pub steps: Range<usize>,
    /// The steps of the whole run before the first of them. Each draws its points by its number in the run.
    pub taken: usize,
    /// None if the modes are counted.
    pub groups: &'a [Group],
    /// How much of the annealing is behind, unless this stage anneals.
    pub annealed: f64,
}

/// Below, a step is given by its number within the stage.
impl<'a> Span<'a> {
    pub fn in_run(&self, step: usize) -> usize {
        self.taken + step - self.steps.start
    }

    pub fn random(&self, step: usize, purpose: Purpose) -> Random {
        Random::new(self.job.seed, purpose, self.in_run(step) as u64)
    }

    /// How much of the annealing is behind.
    pub fn annealed_at(&self, step: usize) -> f64 {
        if self.stage.anneal { step as f64 / self.stage.steps as f64 } else { self.annealed }
    }

    pub fn rate_at(&self, step: usize) -> f64 {
        self.job.plan.rate * self.stage.rate_at(step)
    }

    /// Of each step's batch.
    pub fn blocks(&self, model: &Model) -> usize {
        self.job.plan.batch_of(self.stage, model.network.shape).div_ceil(BLOCK)
    }

    pub fn rayleigh(&self) -> Rayleigh<'a> {
        let plan = self.job.plan;
        Rayleigh {
            groups: self.groups,
            complex: plan.problem.is_complex(),
            weights: self.stage.weights,
            scale: plan.scale,
        }
    }
}

/// What one step found before it moved the weights.
pub struct Statistics {
    /// NaN if training has diverged, which ends the span.
    pub cost: f64,
    /// Of each target's modes, or of each wanted mode, in units of the scale.
    pub residuals: Vec<f64>,
}

pub trait Trainer: Send + Sync {
    /// Its spans end at multiples of this, which divides the periods of all that happens between steps.
    fn period(&self) -> usize;

    /// Takes the span's steps. It takes fewer, but at least one, if it is told to `stop` or has a reason of its own.
    fn run(
        &mut self,
        span: &Span,
        engines: &mut Engines,
        stop: Stop,
    ) -> Result<Vec<Statistics>, SolveError>;

    fn snapshot(&self) -> Snapshot;
}
