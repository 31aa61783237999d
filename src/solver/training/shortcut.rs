//! An early end for modes that need fewer steps than were planned.
//!
//! At a high learning rate the modes jitter, and only a falling rate shows how good they are. So when they look
//! promising, training takes a *shortcut*: a brief stage in which the rate falls to zero. If they then pass the whole
//! verdict at a tighter accuracy than was asked for, the run ends. If not, its steps count as planned ones, and the plan goes on.
//! Gauss–Newton does not jitter, so its shortcut has no steps.

use super::conclusion::Solution;
use super::state::{Shortcut, Training};
use crate::problem::Find;
use crate::solver::evidence::fault::more_points;
use crate::solver::job::{SolveError, Status};
use crate::solver::plan::settings::{NetworkJob, NetworkSettings};
use crate::solver::plan::stage::Stage;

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

/// Gauss–Newton's iterations between looks.
const ITERATIONS_PER_LOOK: usize = 4;
/// An early end may draw this multiple of `validation`.
const MOST_POINTS: usize = 4;

impl Training {
    /// Whether a few points show no fault at so many times the plan's `accuracy`, but one that `validation` would mend.
    fn looks_good(&self, job: NetworkJob, factor: f64) -> Result<bool, SolveError> {
        let (plan, points) = (&job.plan.at_accuracy(factor), LOOK_POINTS.min(job.plan.validation));
        let faults = self.examine(NetworkJob { plan, ..job }, points)?.faults;
        let is_in_reach = |factor: f64| factor * points as f64 <= plan.validation as f64;
        Ok(faults.is_empty() || more_points(&faults).is_some_and(is_in_reach))
    }

    /// The multiple of `accuracy` that ends the run at a step of this stage. First-order steps would undo those of
    /// Gauss–Newton, so before them `accuracy` itself is enough.
    fn enough(&self, job: NetworkJob, step: usize) -> f64 {
        match &job.plan.stages[self.stage.min(job.plan.stages.len())..] {
            [own, next, ..] if step == own.steps && !job.plan.is_second_order(next) => 1.0,
            _ => AMPLE,
        }
    }

    fn may_end_early(&self, job: NetworkJob) -> bool {
        let NetworkSettings { end_early, stages, problem, .. } = job.plan;
        // Modes that aim at targets are pulled aside by them until no stage pulls.
        let is_free = self.groups.is_empty()
            || stages[self.stage.min(stages.len() - 1)..]
                .iter()
                .all(|stage| stage.weights.target == 0.0);
        // More steps let `Explore` keep more modes. A condensate's noise needs the whole of the last stage to average out.
        let needs_every_step = matches!(problem.find, Find::Explore { .. })
            || problem.is_condensate
            || job.task.anneal.is_some();
        *end_early && is_free && !needs_every_step
    }

    /// Called after each span of a planned `stage`.
    pub(super) fn consider_shortcut(
        &mut self,
        job: NetworkJob,
        stage: &Stage,
    ) -> Result<(), SolveError> {
        let step = self.step_in_stage;
        let (steps, is_due, factor) = if self.is_second_order() {
            (
                0,
                step.is_multiple_of(ITERATIONS_PER_LOOK) || step == stage.steps,
                self.enough(job, step),
            )
        } else {
            let is_due = step.is_multiple_of(FIRST_LOOK) && (step / FIRST_LOOK).is_power_of_two();
            (((LENGTH * step as f64) as usize).max(LEAST_STEPS), is_due, PROMISING)
        };
        let is_followed =
            step + steps < stage.steps || (steps == 0 && self.stage + 1 < job.plan.stages.len());
        if !is_due || !is_followed || self.diverged || !self.may_end_early(job) {
            return Ok(());
        }
        if self.looks_good(job, factor)? {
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
    pub(super) fn end_early(&mut self, job: NetworkJob) -> Result<Option<Solution>, SolveError> {
        let step = self.step_in_stage;
        let Some(shortcut) = self.shortcut.clone().filter(|shortcut| step >= shortcut.stage.steps)
        else {
            return Ok(None);
        };
        let plan = &job.plan.at_accuracy(self.enough(job, shortcut.left_at));
        let examination = self.examine_closely(NetworkJob { plan, ..job }, MOST_POINTS)?;
        if examination.faults.is_empty() {
            return self.solution(job, Status::Converged, examination).map(Some);
        }
        (self.shortcut, self.step_in_stage) = (None, shortcut.left_at + step);
        Ok(None)
    }
}
