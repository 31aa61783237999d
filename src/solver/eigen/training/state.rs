//! The state of a training run, and its start.

use crate::math::random::{Purpose, Random};
use crate::network::{Model, Network};
use crate::solver::eigen::annealing::Path;
use crate::solver::eigen::moments::Measurement;
use crate::solver::eigen::posed::Posed;
use crate::solver::eigen::rayleigh::Group;
use crate::solver::eigen::release::Settling;
use crate::solver::eigen::samples::Batch;
use crate::solver::eigen::settings::Job;
use crate::solver::eigen::setup;
use crate::solver::eigen::stage::Stage;
use crate::solver::job::SolveError;
use crate::solver::modes::Estimate;
use crate::solver::optimiser::Optimiser;
use crate::solver::sampling::{Block, Sampler};
use serde::{Deserialize, Serialize};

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
    #[serde(default)]
    pub(super) lessons: Lessons,
    #[serde(default)]
    pub(super) shortcut: Option<Shortcut>,
    pub(super) diverged: bool,
    pub(super) notes: Vec<String>,
    /// Other eigenvalues, from spare modes that have since been dropped.
    pub(super) seen: Vec<Estimate>,
    #[serde(skip)]
    pub(super) cache: Cache,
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
pub struct Lessons {
    /// How often the window has been widened, and the number of counted modes doubled.
    pub widenings: u32,
    pub doublings: u32,
}

/// What is kept from step to step only to save time.
#[derive(Default)]
pub struct Cache {
    pub(super) batch: Batch<f32>,
    /// With the fraction of the annealing that it is for.
    pub(super) posed: Option<(f64, Posed)>,
}

impl Clone for Cache {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Training {
    pub fn start(job: Job) -> Result<Self, SolveError> {
        Self::attempt(job, 0, Lessons::default())
    }

    pub(super) fn attempt(job: Job, attempt: usize, lessons: Lessons) -> Result<Self, SolveError> {
        let (plan, survey) = (job.plan, &job.plan.survey);
        let random = |purpose: Purpose| Random::new(job.seed, purpose, attempt as u64);
        let (complex, groups) =
            (!survey.is_symmetric, setup::groups(plan, &mut random(Purpose::Targets)));
        let functions = match plan.lowest() {
            Some(count) => {
                ((count << lessons.doublings) + plan.spare).min(plan.width.max(count + plan.spare))
            }
            None => groups.iter().map(|group| group.size * (1 + usize::from(complex))).sum(),
        };
        let window = survey.frame.window(&survey.domain, lessons.widenings);
        let sampler = setup::sampler(&window, plan, functions);
        let model = setup::model(window, plan, functions, &mut random(Purpose::Initialisation));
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
            lessons,
            shortcut: None,
            diverged: false,
            notes: Vec::new(),
            seen: Vec::new(),
            cache: Cache::default(),
        })
    }

    /// The stage in progress. A repetition of the last is twice as long as the one before, and does
    /// nothing at its start.
    pub(super) fn current_stage(&self, job: Job) -> Stage {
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

    /// Whether the harmonic start was tried and kept as it is: the network's outputs begin as zeros, and still are.
    pub fn is_closed_form(&self) -> bool {
        let Network { shape, weights } = &self.model.network;
        let is_untouched = weights[shape.layer(shape.depth).range()].iter().all(|own| *own == 0.0);
        self.model.start.is_some() && self.steps > 0 && !self.diverged && is_untouched
    }

    /// How much of the annealing is behind.
    pub(super) fn annealed(&self, job: Job) -> f64 {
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
        job: Job,
        model: &Model,
        purpose: Purpose,
        points: usize,
    ) -> Result<Measurement, SolveError> {
        let posed = job.plan.posed(job.task, self.annealed(job))?;
        let mut random = Random::new(job.seed, purpose, self.steps as u64);
        Ok(Measurement::take(model, &posed, &self.sampler, job.plan.points, points, &mut random)?)
    }

    /// A few points that cover the modes.
    pub(super) fn probe(&self, job: Job) -> Vec<Block> {
        let key = Random::new(job.seed, Purpose::Probing, self.steps as u64).bits();
        self.sampler.fresh().draw(&self.model.region, &self.model.axes(), job.plan.points, key, 64)
    }
}
