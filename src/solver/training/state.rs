//! The state of a training run, and its start.

use super::release::Settling;
use super::start;
use super::trainer::Trainer;
use crate::engine::cuda::Card;
use crate::math::random::{Purpose, Random};
use crate::network::{Model, Network};
use crate::solver::evidence::annealing::Path;
use crate::solver::evidence::measurement::{Measurement, Subject};
use crate::solver::job::SolveError;
use crate::solver::modes::Estimate;
use crate::solver::objective::rayleigh::Group;
use crate::solver::optimiser::{Optimiser, OptimiserKind};
use crate::solver::plan::settings::NetworkJob;
use crate::solver::plan::stage::Stage;
use crate::solver::sampling::{Block, Sampler};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Points for the measurements that steer the training.
pub const STEERING_POINTS: usize = 1 << 14;

/// The state of a training run.
#[derive(Clone, Serialize, Deserialize)]
pub struct Training {
    pub model: Model,
    pub complex: bool,
    pub(super) groups: Vec<Group>,
    pub(super) optimiser: Optimiser,
    pub(super) sampler: Sampler,
    pub(super) settling: Settling,
    pub(super) path: Path,
    /// Past the plan's last stage, this counts that stage's repetitions.
    pub(super) stage: usize,
    pub(super) step_in_stage: usize,
    pub(super) steps: usize,
    pub(super) attempt: usize,
    #[serde(default, rename = "lessons")]
    pub(super) adjustments: RestartAdjustments,
    #[serde(default)]
    pub(super) shortcut: Option<Shortcut>,
    pub(super) diverged: bool,
    pub(super) notes: Vec<String>,
    /// Other eigenvalues, from spare modes that have since been dropped.
    pub(super) seen: Vec<Estimate>,
    #[serde(skip)]
    pub(super) trainer: LoadedTrainer,
    /// The GPU that takes the steps and the large measurements, if there is one.
    #[serde(skip)]
    pub(super) card: Option<Arc<Card>>,
}

/// A brief stage that stands in for part of a planned one, in the hope of an early end.
#[derive(Clone, Serialize, Deserialize)]
pub struct Shortcut {
    pub stage: Stage,
    /// The step of the planned stage at which it began.
    pub left_at: usize,
}

/// What earlier attempts have shown to be needed.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct RestartAdjustments {
    /// How often the window has been widened, and the number of counted modes doubled.
    pub widenings: u32,
    pub doublings: u32,
    /// How often the second opinion has refuted an answer, and how often as too rough.
    #[serde(default)]
    pub retries: u32,
    #[serde(default)]
    pub sharpenings: u32,
}

/// The trainer of the stage in progress. A copy of the state loads its own.
#[derive(Default)]
pub struct LoadedTrainer(pub Option<Box<dyn Trainer>>);

impl Clone for LoadedTrainer {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Training {
    pub fn start(job: NetworkJob) -> Result<Self, SolveError> {
        Self::attempt(job, 0, RestartAdjustments::default())
    }

    pub(super) fn attempt(
        job: NetworkJob,
        attempt: usize,
        adjustments: RestartAdjustments,
    ) -> Result<Self, SolveError> {
        let (plan, problem) = (job.plan, &job.plan.problem);
        let random = |purpose: Purpose| Random::new(job.seed, purpose, attempt as u64);
        let (complex, groups) =
            (problem.is_complex(), start::groups(plan, &mut random(Purpose::Targets)));
        let modes = match plan.lowest() {
            Some(count) => ((count << adjustments.doublings) + plan.spare)
                .min(plan.width.max(count + plan.spare)),
            None => groups.iter().map(|group| group.size).sum(),
        };
        let functions = modes * (1 + usize::from(complex));
        let window = problem.adaptation.window(&problem.domain, adjustments.widenings);
        let sampler = start::sampler(&window, plan, functions);
        let model = start::model(window, plan, functions, &mut random(Purpose::Initialisation));
        Ok(Self {
            optimiser: Optimiser::new(job.plan.optimiser, model.network.shape),
            model,
            complex,
            groups,
            sampler,
            settling: Settling::default(),
            path: Path::default(),
            stage: 0,
            step_in_stage: 0,
            steps: 0,
            attempt,
            adjustments,
            shortcut: None,
            diverged: false,
            notes: Vec::new(),
            seen: Vec::new(),
            trainer: LoadedTrainer::default(),
            card: None,
        })
    }

    /// Begins the next attempt, with the adjustments as they are.
    pub(super) fn restart(&mut self, job: NetworkJob) -> Result<(), SolveError> {
        *self = Self {
            steps: self.steps,
            notes: self.notes.clone(),
            card: self.card.take(),
            ..Self::attempt(job, self.attempt + 1, self.adjustments)?
        };
        Ok(())
    }

    /// The stage in progress. A repetition of the last is twice as long as the one before, and does
    /// nothing at its start.
    pub(super) fn current_stage(&self, job: NetworkJob) -> Stage {
        if let Some(shortcut) = &self.shortcut {
            return shortcut.stage.clone();
        }
        let stages = &job.plan.stages;
        stages.get(self.stage).cloned().unwrap_or_else(|| {
            let (last, repetition) =
                (stages[stages.len() - 1].clone(), self.stage + 1 - stages.len());
            let name = format!("{} {}", last.name, repetition + 1);
            Stage {
                name,
                steps: last.steps << repetition,
                anneal: false,
                select: false,
                drop_axes_below: 0.0,
                ..last
            }
        })
    }

    /// Whether the planned steps of the first attempt were not enough.
    pub(in crate::solver) fn is_beyond_its_plan(&self, stages: usize) -> bool {
        self.attempt > 0 || (self.stage >= stages && self.step_in_stage > 0)
    }

    pub(in crate::solver) fn steps(&self) -> usize {
        self.steps
    }

    pub fn is_second_order(&self) -> bool {
        self.optimiser.kind() == OptimiserKind::GaussNewton
    }

    /// Whether the harmonic start was tried and kept as it is: the network's outputs begin as zeros, and still are.
    pub fn is_closed_form(&self) -> bool {
        let Network { shape, weights } = &self.model.network;
        let is_untouched = weights[shape.layer(shape.depth).range()].iter().all(|own| *own == 0.0);
        self.model.start.is_some() && self.steps > 0 && !self.diverged && is_untouched
    }

    /// How much of the annealing is behind.
    pub(super) fn annealed(&self, job: NetworkJob) -> f64 {
        match job.plan.stages.iter().position(|stage| stage.anneal) {
            Some(stage) if stage == self.stage => {
                self.step_in_stage as f64 / job.plan.stages[stage].steps as f64
            }
            Some(stage) if stage < self.stage => 1.0,
            _ => 0.0,
        }
    }

    pub(super) fn measure(
        &self,
        job: NetworkJob,
        model: &Model,
        purpose: Purpose,
        points: usize,
    ) -> Result<Measurement, SolveError> {
        let weighted = job.plan.weighted(job.task, self.annealed(job))?;
        let mut random = Random::new(job.seed, purpose, self.steps as u64);
        let subject = Subject {
            model,
            weighted: &weighted,
            sampler: self.sampler.fresh(),
            sequence: job.plan.points,
        };
        // The host is done with few points before a kernel is compiled.
        let card = self.card.as_deref().filter(|_| points > STEERING_POINTS);
        Ok(Measurement::take(subject, points, &mut random, card)?)
    }

    /// A few points that cover the modes.
    pub(super) fn probe(&self, job: NetworkJob) -> Vec<Block> {
        let key = Random::new(job.seed, Purpose::Probing, self.steps as u64).bits();
        self.sampler.fresh().draw(&self.model.region, &self.model.axes(), job.plan.points, key, 64)
    }
}
