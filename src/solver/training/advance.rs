//! One unit of work: a span of steps, or the end of the run.

use super::card::{self, CardTrainer};
use super::host::HostTrainer;
use super::state::Training;
use super::trainer::{Snapshot, Span, Statistics, Trainer};
use crate::engine::Engines;
use crate::math::worst;
use crate::solver::card::why_on_the_host;
use crate::solver::evidence::annealing::LEGS;
use crate::solver::job::{Advance, Progress, SolveError, Stop};
use crate::solver::modes::Modes;
use crate::solver::plan::settings::NetworkJob;
use crate::solver::plan::stage::Stage;

fn ends_a_leg(stage: &Stage, step: usize) -> bool {
    stage.anneal && (step * LEGS) % stage.steps < LEGS
}

impl Training {
    /// The share of the planned steps that is behind.
    fn fraction(&self, job: NetworkJob, stage: &Stage) -> f64 {
        let behind: usize = job.plan.stages.iter().take(self.stage).map(|stage| stage.steps).sum();
        let step =
            self.step_in_stage + self.shortcut.as_ref().map_or(0, |shortcut| shortcut.left_at);
        (behind + step) as f64 / job.plan.steps.max(behind + stage.steps) as f64
    }

    pub(super) fn snapshot(&self) -> Snapshot {
        Snapshot {
            model: self.model.clone(),
            optimiser: self.optimiser.clone(),
            sampler: self.sampler.clone(),
        }
    }

    /// The list of trainers. Gauss–Newton is led by the host, and leaves its heavy work to the engine.
    fn load_trainer(&mut self, span: &Span) -> Result<Box<dyn Trainer>, SolveError> {
        let state = self.snapshot();
        if let Some(gpu) = self.card.as_ref().filter(|_| !self.is_second_order()) {
            match card::code(&state, span) {
                Ok(code) => return Ok(Box::new(CardTrainer::load(gpu, &code, state, span)?)),
                Err(cause) => {
                    let note = why_on_the_host(&cause);
                    self.notes.extend((!self.notes.contains(&note)).then_some(note));
                }
            }
        }
        Ok(Box::new(HostTrainer::new(state)))
    }

    /// Takes the steps up to the next at which anything may be decided.
    fn run_span(
        &mut self,
        job: NetworkJob,
        stage: &Stage,
        engines: &mut Engines,
        stop: Stop,
    ) -> Result<Vec<Statistics>, SolveError> {
        let (first, annealed, groups) =
            (self.step_in_stage, self.annealed(job), &self.groups.clone());
        let mut span =
            Span { job, stage, steps: first..stage.steps, taken: self.steps, groups, annealed };
        let trainer = match self.trainer.0.take() {
            Some(trainer) => trainer,
            None => self.load_trainer(&span)?,
        };
        let trainer = self.trainer.0.insert(trainer);
        let is_end = |step: &usize| {
            step.is_multiple_of(trainer.period())
                || *step >= stage.steps
                || ends_a_leg(stage, *step)
        };
        span.steps.end = (first + 1..).find(is_end).unwrap_or(stage.steps);
        let statistics = trainer.run(&span, engines, stop)?;
        Snapshot { model: self.model, optimiser: self.optimiser, sampler: self.sampler } =
            trainer.snapshot();
        Ok(statistics)
    }

    fn count_step(
        &mut self,
        job: NetworkJob,
        stage: &Stage,
        Statistics { cost, residuals }: Statistics,
    ) -> Progress {
        self.settling.watch(&residuals, stage.release_below, &mut self.groups);
        (self.steps, self.step_in_stage, self.diverged) =
            (self.steps + 1, self.step_in_stage + 1, !cost.is_finite());
        let (fraction, residual) = (self.fraction(job, stage), job.plan.scale * worst(residuals));
        Progress { stage: stage.name.clone(), step: self.steps, fraction, cost, residual }
    }

    pub(in crate::solver) fn advance(
        &mut self,
        job: NetworkJob,
        engines: &mut Engines,
        stop: Stop,
    ) -> Result<Advance<Box<Modes>>, SolveError> {
        self.card.clone_from(&engines.card);
        let finished =
            self.diverged || (self.stage >= job.plan.stages.len() && self.step_in_stage == 0);
        if finished && let Some(solution) = self.conclude(job)? {
            return Ok(Advance::Done(solution));
        }
        if let Some(solution) = self.end_early(job)? {
            return Ok(Advance::Done(solution));
        }
        if self.shortcut.is_none() && self.step_in_stage >= self.current_stage(job).steps {
            (self.stage, self.step_in_stage) = (self.stage + 1, 0);
        }
        if stop(self.steps) {
            return Ok(Advance::Done(self.stopped(job)?));
        }
        let stage = self.current_stage(job);
        if let Some(exact) = self.exact_start(job)? {
            (self.stage, self.steps) = (job.plan.stages.len(), 1);
            return Ok(Advance::Going(vec![exact]));
        }
        if self.step_in_stage == 0 {
            self.begin_stage(job, &stage)?;
        }
        let statistics = self.run_span(job, &stage, engines, stop)?;
        let steps = statistics.into_iter().map(|step| self.count_step(job, &stage, step)).collect();
        if ends_a_leg(&stage, self.step_in_stage) {
            self.record_waypoint(job)?;
        }
        let all_released = stage.release_below > 0.0
            && !self.groups.is_empty()
            && self.groups.iter().all(|group| group.released);
        if self.shortcut.is_none() {
            self.consider_shortcut(job, &stage)?;
        }
        if self.shortcut.is_none()
            && (self.step_in_stage >= stage.steps || (all_released && !stage.anneal))
        {
            (self.stage, self.step_in_stage) = (self.stage + 1, 0);
        }
        Ok(Advance::Going(steps))
    }
}
