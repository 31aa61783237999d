//! What a back end does for a training. A trainer holds the weights, the optimiser and the sampler for one stage, and
//! need not show them between its steps.

use crate::engine::Engines;
use crate::network::Model;
use crate::solver::job::{SolveError, Stop};
use crate::solver::objective::rayleigh::Group;
use crate::solver::optimiser::Optimiser;
use crate::solver::plan::settings::NetworkJob;
use crate::solver::plan::stage::Stage;
use crate::solver::sampling::Sampler;
use std::ops::Range;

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

/// What one step found before it moved the weights.
pub struct Statistics {
    /// NaN if training has diverged, which ends the span.
    pub cost: f64,
    /// Of each target's modes, or of each wanted mode, in units of the scale.
    pub residuals: Vec<f64>,
}

pub trait Trainer: Send + Sync {
    /// Takes the span's steps, at least one, unless it is told to `stop`.
    fn run(
        &mut self,
        span: &Span,
        engines: &mut Engines,
        stop: Stop,
    ) -> Result<Vec<Statistics>, SolveError>;

    fn snapshot(&self) -> Snapshot;
}
