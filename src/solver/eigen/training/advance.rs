//! One unit of work: a step, or the end of the run.

use super::state::Training;
use crate::engine::Engine;
use crate::math::worst;
use crate::solver::eigen::annealing::LEGS;
use crate::solver::eigen::settings::Job;
use crate::solver::eigen::stage::Stage;
use crate::solver::job::{Advance, Progress, SolveError, Stop};
use crate::solver::modes::Modes;

impl Training {
    /// The share of the planned steps that is behind.
    fn fraction(&self, job: Job, stage: &Stage) -> f64 {
        let behind: usize = job.plan.stages.iter().take(self.stage).map(|stage| stage.steps).sum();
        let step =
            self.step_in_stage + self.shortcut.as_ref().map_or(0, |shortcut| shortcut.left_at);
        (behind + step) as f64 / job.plan.steps.max(behind + stage.steps) as f64
    }

    pub(in crate::solver) fn advance(
        &mut self,
        job: Job,
        engine: &mut dyn Engine<f32>,
        stop: Stop,
    ) -> Result<Advance<Box<Modes>>, SolveError> {
        let finished =
            self.diverged || (self.stage >= job.plan.stages.len() && self.step_in_stage == 0);
        if finished && let Some(solution) = self.conclude(job)? {
            return Ok(Advance::Done(solution));
        }
        if let Some(solution) = self.end_shortcut(job)? {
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
        let is_exact = self.is_exact(job, &assessment);
        self.steps += 1;
        self.step_in_stage += 1;
        if stage.anneal && (self.step_in_stage * LEGS) % stage.steps < LEGS {
            self.record_waypoint(job)?;
        }
        let fraction = self.fraction(job, &stage);
        let all_released = stage.release_below > 0.0
            && !self.groups.is_empty()
            && self.groups.iter().all(|group| group.released);
        if is_exact {
            (self.stage, self.step_in_stage) = (job.plan.stages.len(), 0);
        } else if self.shortcut.is_none() {
            if self.step_in_stage >= stage.steps || (all_released && !stage.anneal) {
                (self.stage, self.step_in_stage) = (self.stage + 1, 0);
            } else {
                self.consider_shortcut(job, &stage)?;
            }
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
