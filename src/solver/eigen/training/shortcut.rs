//! An early end for modes that need fewer steps than were planned.
//!
//! At a high learning rate the modes jitter, and only a falling rate shows how good they are. So when they look
//! promising, training takes a *shortcut*: a brief stage in which the rate falls to zero. If they then pass the whole
//! verdict at a tighter accuracy than was asked for, the run ends. If not, its steps count as planned ones, and the plan goes on.

use super::conclusion::Solution;
use super::examination::Examination;
use super::state::{Shortcut, Training};
use crate::problem::Find;
use crate::solver::eigen::settings::{Job, Settings};
use crate::solver::eigen::stage::Stage;
use crate::solver::job::{SolveError, Status};

/// The modes are looked at after this many steps of a stage, and after each doubling of that.
const FIRST_LOOK: usize = 200;
const LOOK_POINTS: usize = 1 << 12;
/// Modes are promising if they meet this multiple of `accuracy` while they jitter.
const PROMISING: f64 = 3.0;
/// The run ends early if they meet this multiple afterwards.
const AMPLE: f64 = 0.3;
/// A shortcut's steps, as a share of those of the stage before it.
const LENGTH: f64 = 0.5;
const LEAST_STEPS: usize = 200;

fn is_time_to_look(step: usize) -> bool {
    step.is_multiple_of(FIRST_LOOK) && (step / FIRST_LOOK).is_power_of_two()
}

impl Training {
    /// The modes' examination, if they have no fault at so many times the plan's `accuracy`.
    fn passed(
        &self,
        job: Job,
        factor: f64,
        points: usize,
    ) -> Result<Option<Examination>, SolveError> {
        let plan = &Settings { accuracy: factor * job.plan.accuracy, ..job.plan.clone() };
        let examination = self.examine(Job { plan, ..job }, points)?;
        Ok(examination.faults.is_empty().then_some(examination))
    }

    fn may_end_early(&self, job: Job) -> bool {
        let Settings { end_early, stages, survey, .. } = job.plan;
        // Modes that aim at targets are pulled aside by them until the last stage.
        let is_free = self.groups.is_empty() || self.stage + 1 >= stages.len();
        // More steps let `Explore` keep more modes. A condensate's noise needs the whole of the last stage to average out.
        let needs_every_step = matches!(survey.find, Find::Explore { .. })
            || survey.is_condensate
            || job.task.anneal.is_some();
        *end_early && is_free && !needs_every_step
    }

    /// Called after each step of a planned `stage` but its last.
    pub(super) fn consider_shortcut(&mut self, job: Job, stage: &Stage) -> Result<(), SolveError> {
        let step = self.step_in_stage;
        let steps = ((LENGTH * step as f64) as usize).max(LEAST_STEPS);
        let is_due = is_time_to_look(step) && step + steps < stage.steps;
        if !is_due || self.diverged || !self.may_end_early(job) {
            return Ok(());
        }
        if self.passed(job, PROMISING, LOOK_POINTS.min(job.plan.validation))?.is_some() {
            let last = job.plan.stages.last().unwrap_or(stage);
            let stage = Stage {
                name: "shortcut".into(),
                steps,
                rate: (stage.rate_at(step), 0.0),
                warmup: 0,
                select: false,
                drop_axes_below: 0.0,
                spare_weight: last.spare_weight,
                ..stage.clone()
            };
            (self.shortcut, self.step_in_stage) = (Some(Shortcut { stage, left_at: step }), 0);
        }
        Ok(())
    }

    /// The solution, if a shortcut has just reached one.
    pub(super) fn end_shortcut(&mut self, job: Job) -> Result<Option<Solution>, SolveError> {
        let step = self.step_in_stage;
        let Some(shortcut) = self.shortcut.clone().filter(|shortcut| step >= shortcut.stage.steps)
        else {
            return Ok(None);
        };
        if let Some(examination) = self.passed(job, AMPLE, job.plan.validation)? {
            return self.solution(job, Status::Converged, examination).map(Some);
        }
        (self.shortcut, self.step_in_stage) = (None, shortcut.left_at + step);
        Ok(None)
    }
}
