//! Projects again and again, on larger bases and points that are drawn afresh, until the leading eigenvalues settle.

use super::answer;
use super::round::Round;
use super::settings::ProjectionJob;
use super::weight::Weight;
use crate::math::worst;
use crate::problem::Invalid;
use crate::solver::job::{Advance, Ending, Progress, SolveError, Status, Stop};
use crate::solver::modes::Modes;
use serde::{Deserialize, Serialize};

/// So many rounds without a better answer show that a larger basis does not help.
const PATIENCE: usize = 4;
/// Relative error bars above this do not tell which of two rounds is better.
const MEANINGLESS: f64 = 0.1;

#[derive(Clone, Serialize, Deserialize)]
pub struct Rounds {
    weight: Weight,
    last: Option<Round>,
    /// The round with the least error bars.
    best: Option<Round>,
}

fn progress(round: &Round, accuracy: f64) -> Progress {
    let residual = worst(round.selection.leading.iter().map(|level| level.residual));
    let share_of_digits = round.selection.error().ln() / accuracy.ln();
    Progress {
        stage: format!("{} waves", round.waves.0.len()),
        step: round.number,
        fraction: if share_of_digits > 0.0 { share_of_digits.min(1.0) } else { 0.0 },
        cost: residual * residual,
        residual,
    }
}

impl Rounds {
    pub fn start(job: ProjectionJob) -> Result<Self, Invalid> {
        Ok(Self {
            weight: Weight::new(&job.plan.question.generator, job.seed)?,
            last: None,
            best: None,
        })
    }

    pub fn parameters(&self) -> usize {
        self.best.as_ref().map_or(0, |best| best.waves.functions())
    }

    fn ending(
        &self,
        job: ProjectionJob,
        status: Status,
    ) -> Result<Advance<Box<Modes>>, SolveError> {
        let cause = "the projection failed: are the coefficients finite wherever paths go?";
        let (best, last) =
            self.best.as_ref().zip(self.last.as_ref()).ok_or(Invalid::new("problem", cause))?;
        let (modes, mut notes) = answer::modes(
            job,
            &self.weight.for_round(best.number),
            best,
            status != Status::Stopped,
        );
        notes.extend(best.faults.iter().filter(|_| status == Status::NotConverged).cloned());
        Ok(Advance::Done(Ending { status, notes, steps: last.number, found: Box::new(modes) }))
    }

    /// The best modes so far.
    pub fn modes(&self, job: ProjectionJob) -> Option<Modes> {
        let best = self.best.as_ref()?;
        Some(answer::modes(job, &self.weight.for_round(best.number), best, false).0)
    }

    pub fn advance(
        &mut self,
        job: ProjectionJob,
        stop: Stop,
    ) -> Result<Advance<Box<Modes>>, SolveError> {
        match self.best.as_ref().zip(self.last.as_ref()) {
            Some((best, _)) if best.faults.is_empty() => {
                return self.ending(job, Status::Converged);
            }
            Some((best, last)) if last.number >= best.number + PATIENCE => {
                return self.ending(job, Status::NotConverged);
            }
            Some((_, last)) if stop(last.number) => return self.ending(job, Status::Stopped),
            _ => {}
        }
        let Some(round) = Round::after(self.last.as_ref(), job, &self.weight) else {
            return self.ending(job, Status::NotConverged);
        };
        let is_better = |best: &Round| {
            let [own, other] = [&round, best].map(|round| round.selection.error());
            round.faults.is_empty() || own <= other || other.is_nan() || other > MEANINGLESS
        };
        if self.best.as_ref().is_none_or(is_better) {
            self.best = Some(round.clone());
        }
        Ok(Advance::Going(vec![progress(self.last.insert(round), job.plan.accuracy())]))
    }
}
