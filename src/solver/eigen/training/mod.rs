//! Takes a model through the stages of a plan, one step at a time.

mod conclusion;
mod step;

use super::annealing::{LEGS, Path};
use super::moments::{Measurement, adopt};
use super::rayleigh::Group;
use super::release::Settling;
use super::samples::Batch;
use super::selection::{Selection, select, wanted_places};
use super::settings::Job;
use super::stage::Stage;
use super::{Estimate, axes, setup};
use crate::engine::Engine;
use crate::math::random::{Purpose, Random};
use crate::math::worst;
use crate::network::Model;
use crate::problem::{Find, Invalid, Operator};
use crate::solver::job::{Advance, Progress, SolveError, Stop};
use crate::solver::optimiser::Optimiser;
use crate::solver::sampling::{Block, Sampler};
use serde::{Deserialize, Serialize};

/// Points for the measurements that steer the training.
const STEERING_POINTS: usize = 1 << 14;

/// The state of a training run.
#[derive(Clone, Serialize, Deserialize)]
pub struct Training {
    pub model: Model,
    pub complex: bool,
    groups: Vec<Group>,
    optimiser: Optimiser,
    sampler: Sampler,
    settling: Settling,
    path: Path,
    /// Past the plan's last stage, this counts that stage's repetitions.
    stage: usize,
    step_in_stage: usize,
    steps: usize,
    attempt: usize,
    diverged: bool,
    notes: Vec<String>,
    /// Other eigenvalues, from spare modes that have since been dropped.
    seen: Vec<Estimate>,
    #[serde(skip)]
    cache: Cache,
}

/// What is kept from step to step only to save time.
#[derive(Default)]
struct Cache {
    batch: Batch<f32>,
    /// With the fraction of the annealing that it is for.
    operator: Option<(f64, Operator)>,
}

impl Clone for Cache {
    fn clone(&self) -> Self {
        Self::default()
    }
}

fn find<'a>(job: Job<'a>) -> Result<&'a Find, Invalid> {
    job.task
        .problem
        .find()
        .ok_or_else(|| Invalid::new("problem", "is not a linear eigenvalue problem"))
}

impl Training {
    pub fn start(job: Job, attempt: usize) -> Result<Self, SolveError> {
        let (operator, find) = (Operator::new(job.task, 0.0)?, find(job)?);
        let complex = !(operator.is_symmetric() && Operator::new(job.task, 1.0)?.is_symmetric());
        let groups = setup::groups(
            find,
            job.plan,
            &mut Random::new(job.seed, Purpose::Targets, attempt as u64),
        );
        let functions = match wanted_places(find) {
            Some(places) => places.end + job.plan.spare,
            None => groups.iter().map(|group| group.size * (1 + usize::from(complex))).sum(),
        };
        let (model, sampler) =
            setup::model_and_sampler(&operator, job.plan, functions, job.seed, attempt);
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
            diverged: false,
            notes: Vec::new(),
            seen: Vec::new(),
            cache: Cache::default(),
        })
    }

    /// The stage in progress. A repetition of the last is twice as long as the one before, and does
    /// nothing at its start.
    fn current_stage(&self, job: Job) -> Stage {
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

    /// How much of the annealing is behind.
    fn annealed(&self, job: Job) -> f64 {
        match job.plan.stages.iter().position(|stage| stage.anneal) {
            Some(stage) if stage == self.stage => {
                self.step_in_stage as f64 / job.plan.stages[stage].steps as f64
            }
            Some(stage) if stage < self.stage => 1.0,
            _ => 0.0,
        }
    }

    fn measure(
        &self,
        job: Job,
        model: &Model,
        purpose: Purpose,
        points: usize,
    ) -> Result<Measurement, SolveError> {
        let operator = Operator::new(job.task, self.annealed(job))?;
        let mut random = Random::new(job.seed, purpose, self.steps as u64);
        Ok(Measurement::take(
            model,
            &operator,
            &self.sampler,
            job.plan.points,
            points,
            &mut random,
        )?)
    }

    /// A few points that cover the modes.
    fn probe(&self, job: Job) -> Vec<Block> {
        let key = Random::new(job.seed, Purpose::Probing, self.steps as u64).bits();
        self.sampler.fresh().draw(&self.model.region, &self.model.axes(), job.plan.points, key, 64)
    }

    /// The wanted modes as they stand, and a model that has them as its own.
    fn current_modes(&self, job: Job) -> Result<Option<(Selection, Model)>, SolveError> {
        let measurement = self.measure(job, &self.model, Purpose::Ordering, STEERING_POINTS)?;
        let promising = |estimate: &Estimate| estimate.residual < 0.25 * job.plan.scale;
        let Some(selection) =
            select(&measurement, find(job)?, &self.groups, self.complex, promising)
        else {
            return Ok(None);
        };
        let moments = &measurement.total;
        // The modes keep the size of the functions, so that the learning rate keeps its meaning.
        let size = moments.s.diagonal().column_vector().sum()
            / (self.model.functions() / (1 + usize::from(self.complex))) as f64;
        let mut model = self.model.clone();
        adopt(&mut model, &selection.combinations(), self.complex, moments, size);
        Ok(Some((selection, model)))
    }

    fn record_waypoint(&mut self, job: Job) -> Result<(), SolveError> {
        if let (Some(constant), Some((selection, modes))) =
            (job.task.annealed_value(self.annealed(job))?, self.current_modes(job)?)
        {
            let probe = self.probe(job);
            self.path.record(constant, modes, self.complex, &selection.estimates(), &probe)?;
        }
        Ok(())
    }

    fn begin_stage(&mut self, job: Job, stage: &Stage) -> Result<(), SolveError> {
        let shape = self.model.network.shape;
        let selects = stage.select && !self.groups.is_empty();
        if selects && let Some((selection, modes)) = self.current_modes(job)? {
            let group =
                |estimate: &Estimate| Group { target: estimate.value, size: 1, released: true };
            (self.model, self.groups) = (modes, selection.estimates().iter().map(group).collect());
            self.seen = selection.others;
        }
        if stage.drop_axes_below > 0.0 {
            let shares = axes::shares(
                &axes::slopes(&self.model, self.complex, &self.probe(job))?,
                self.model.region.dim(),
            );
            let (kept, dropped): (Vec<usize>, _) = self
                .model
                .axes()
                .into_iter()
                .partition(|axis| shares[*axis] >= stage.drop_axes_below);
            if !kept.is_empty() && !dropped.is_empty() {
                self.notes.push(format!(
                    "after {} steps the modes depended on {} alone: no other axis carried more than {:.1e} of a \
                     mode's squared slope, so their inputs were dropped",
                    self.steps,
                    axes::names(&kept),
                    worst(dropped.iter().map(|axis| shares[*axis]))
                ));
                self.model.keep_axes(&kept);
            }
        }
        if selects || shape != self.model.network.shape {
            self.optimiser = Optimiser::new(job.plan.optimiser, self.model.network.shape);
        }
        self.settling = Settling::default();
        if stage.anneal {
            self.record_waypoint(job)?;
        }
        Ok(())
    }

    pub(in crate::solver) fn advance(
        &mut self,
        job: Job,
        engine: &mut dyn Engine<f32>,
        stop: Stop,
    ) -> Result<Advance<Box<super::Modes>>, SolveError> {
        let finished =
            self.diverged || (self.stage >= job.plan.stages.len() && self.step_in_stage == 0);
        if finished && let Some(solution) = self.conclude(job)? {
            return Ok(Advance::Done(solution));
        }
        if stop(self.steps) {
            return Ok(Advance::Done(self.stopped(job)?));
        }
        let stage = self.current_stage(job);
        if self.step_in_stage == 0 {
            self.begin_stage(job, &stage)?;
        }
        let assessment = self.step(job, &stage, engine)?;
        self.settling.watch(&assessment.residuals, stage.release_below, &mut self.groups);
        self.steps += 1;
        self.step_in_stage += 1;
        if stage.anneal && (self.step_in_stage * LEGS) % stage.steps < LEGS {
            self.record_waypoint(job)?;
        }
        let behind: usize = job.plan.stages.iter().take(self.stage).map(|stage| stage.steps).sum();
        let fraction =
            (behind + self.step_in_stage) as f64 / job.plan.steps.max(behind + stage.steps) as f64;
        let all_released = stage.release_below > 0.0
            && !self.groups.is_empty()
            && self.groups.iter().all(|group| group.released);
        if self.step_in_stage >= stage.steps || (all_released && !stage.anneal) {
            (self.stage, self.step_in_stage) = (self.stage + 1, 0);
        }
        let residual = job.plan.scale * worst(assessment.residuals);
        Ok(Advance::Going(Progress {
            stage: stage.name,
            step: self.steps,
            fraction,
            cost: assessment.cost,
            residual,
        }))
    }
}
