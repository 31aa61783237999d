//! Steps along the branch, with shorter steps after a failure.

use super::corrector::Corrector;
use super::halt::{Failure, Halt};
use super::point::{Branch, BranchPoint};
use super::settings::BranchJob;
use super::source::{Source, question};
use super::stride::{Stride, first_amplitude};
use super::{continuity, landmarks, notes};
use crate::engine::Engine;
use crate::problem::Amplitudes;
use crate::solver::job::{Advance, Ending, Progress, SolveError, Status, Stop};
use serde::{Deserialize, Serialize};

/// How often a step may be halved for a poor solution, whose fit has used all its iterations…
const MAX_HALVINGS: u32 = 3;
/// …and how often more for a good one that leaves a gap, which is cheap.
const MAX_GAP_HALVINGS: u32 = 8;

/// The state of a continuation.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Continuation {
    /// Those below the range asked for are kept too, until the end.
    pub(in crate::solver) points: Branch,
    halvings: u32,
    #[serde(default)]
    gap_halvings: u32,
    steps: usize,
}

impl Continuation {
    pub(in crate::solver) fn advance(
        &mut self,
        job: BranchJob,
        engine: &mut dyn Engine<f64>,
        stop: Stop,
    ) -> Result<Advance<Branch>, SolveError> {
        let (range, wanted) = question(job.task)?;
        if self.points.last().is_some_and(|last| last.amplitude >= range.to) {
            return Ok(self.ending(range, Status::Converged, None, self.steps));
        }
        let region = job.task.region()?;
        let source = Source::new(job.task)?;
        let mut corrector = Corrector { job, region, source, engine, stop, steps: self.steps };
        match self.attempt(&mut corrector, range, wanted) {
            Ok(points) => self.keep(points),
            Err(Halt::Engine(error)) => return Err(error.into()),
            Err(Halt::Stopped) => {
                return Ok(self.ending(range, Status::Stopped, None, corrector.steps));
            }
            Err(Halt::Failed(failure)) => {
                if !self.halve(failure) {
                    let note =
                        notes::dead_end(self.points.last(), failure, &corrector.source, range);
                    return Ok(self.ending(
                        range,
                        Status::NotConverged,
                        Some(note),
                        corrector.steps,
                    ));
                }
            }
        }
        self.steps = corrector.steps;
        Ok(Advance::Going(vec![self.progress(range)]))
    }

    /// The points that one more step adds.
    fn attempt(
        &self,
        corrector: &mut Corrector,
        range: &Amplitudes,
        wanted: &[f64],
    ) -> Result<Branch, Halt> {
        let source = &corrector.source;
        let Some(last) = self.points.last() else {
            let amplitude =
                first_amplitude(source, &corrector.region.middle(), range, self.halvings);
            return Ok(vec![corrector.first(amplitude)?]);
        };
        let stride =
            Stride { last, source, range, amplitude_step: corrector.job.plan.amplitude_step };
        let next =
            corrector.next(last, stride.next_amplitude(self.halvings + self.gap_halvings))?;
        continuity::check(last, &next)?;
        let mut points = landmarks::find(corrector, &self.points, &next, wanted)?;
        points.push(next);
        Ok(points)
    }

    fn keep(&mut self, points: Branch) {
        self.points.extend(points);
        self.points.sort_by(|a, b| a.amplitude.total_cmp(&b.amplitude));
        self.points.iter_mut().rev().skip(1).for_each(|point| point.tangent = None);
        self.halvings = self.halvings.saturating_sub(1);
        self.gap_halvings = self.gap_halvings.saturating_sub(1);
    }

    /// False if the step is as short as it may be.
    fn halve(&mut self, failure: Failure) -> bool {
        let (halvings, most) = match failure.is_a_gap() {
            true => (&mut self.gap_halvings, MAX_GAP_HALVINGS),
            false => (&mut self.halvings, MAX_HALVINGS),
        };
        let may = *halvings < most;
        *halvings += u32::from(may);
        may
    }

    fn progress(&self, range: &Amplitudes) -> Progress {
        let (amplitude, residual) =
            self.points.last().map_or((0.0, f64::NAN), |last| (last.amplitude, last.residual));
        Progress {
            stage: format!("max u = {amplitude}"),
            step: self.steps,
            fraction: amplitude / range.to,
            cost: residual * residual,
            residual,
        }
    }

    fn ending(
        &self,
        range: &Amplitudes,
        status: Status,
        cause: Option<String>,
        steps: usize,
    ) -> Advance<Branch> {
        let is_asked = |point: &&BranchPoint| point.amplitude >= range.from;
        let found: Branch = self.points.iter().filter(is_asked).cloned().collect();
        let notes = cause.into_iter().chain(notes::level_stretch(&found)).collect();
        Advance::Done(Ending { status, notes, steps, found })
    }
}
