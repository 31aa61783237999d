//! Steps along the branch, with shorter steps after a failure.

use super::corrector::Corrector;
use super::halt::{Failure, Halt};
use super::point::{Branch, BranchPoint, Role};
use super::settings::BranchJob;
use super::source::Source;
use super::spectrum::Stability;
use super::stride::{Stride, first_amplitude};
use super::{bifurcations, continuity, landmarks, notes, stability, switching};
use crate::engine::{Engine, EngineError};
use crate::problem::{Amplitudes, BranchQuestion};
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

/// Gives the points that lack it their stability, starting from what was needed `before`.
fn measure(
    points: &mut [BranchPoint],
    source: &Source,
    before: Option<&Stability>,
) -> Result<(), EngineError> {
    for point in points.iter_mut().filter(|point| point.stability.is_none()) {
        point.stability = stability::measured(point, source, before)?;
    }
    Ok(())
}

/// The places of the bifurcations at which the new branch is taken.
fn turns(points: &[BranchPoint], question: BranchQuestion) -> Vec<usize> {
    let counts = |at: &usize| {
        matches!(points[*at].role, Role::Bifurcation(_))
            && points[*at].amplitude >= question.amplitude.from
    };
    let numbered = (0..points.len()).filter(counts).zip(1..);
    numbered.filter(|(_, number)| question.follow.contains(number)).map(|(at, _)| at).collect()
}

impl Continuation {
    pub(in crate::solver) fn advance(
        &mut self,
        job: BranchJob,
        engine: &mut dyn Engine<f64>,
        stop: Stop,
    ) -> Result<Advance<Branch>, SolveError> {
        let question = job.task.branch()?;
        let range = question.amplitude;
        if self.points.last().is_some_and(|last| last.amplitude >= range.to) {
            return Ok(self.ending(question, Status::Converged, None, self.steps));
        }
        let region = job.task.region()?;
        let source = Source::new(job.task)?;
        let mut corrector = Corrector { job, region, source, engine, stop, steps: self.steps };
        // A checkpoint of an earlier release holds no stability.
        measure(&mut self.points, &corrector.source, None)?;
        match self.attempt(&mut corrector, question) {
            Ok(points) => self.keep(points, question),
            Err(Halt::Engine(error)) => return Err(error.into()),
            Err(Halt::Stopped) => {
                return Ok(self.ending(question, Status::Stopped, None, corrector.steps));
            }
            Err(Halt::Failed(failure)) => {
                if !self.halve(failure) {
                    let note =
                        notes::dead_end(self.points.last(), failure, &corrector.source, range);
                    return Ok(self.ending(
                        question,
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
    fn attempt(&self, corrector: &mut Corrector, question: BranchQuestion) -> Result<Branch, Halt> {
        let (source, range) = (&corrector.source, question.amplitude);
        let Some(last) = self.points.last() else {
            let amplitude =
                first_amplitude(source, &corrector.region.middle(), range, self.halvings);
            return Ok(vec![corrector.first(amplitude)?]);
        };
        let turn = turns(&self.points, question).last().copied();
        if turn == Some(self.points.len() - 1) {
            return Ok(vec![switching::turn_off(corrector, last)?]);
        }
        let stride =
            Stride { last, source, range, amplitude_step: corrector.job.plan.amplitude_step };
        let next =
            corrector.next(last, stride.next_amplitude(self.halvings + self.gap_halvings))?;
        continuity::check(last, &next)?;
        let this_branch = &self.points[turn.map_or(0, |at| at + 1)..];
        let mut points = landmarks::find(corrector, this_branch, &next, question.solutions_at)?;
        points.push(next);
        measure(&mut points, &corrector.source, last.stability.as_ref())?;
        points.extend(bifurcations::between(corrector, this_branch, &points[points.len() - 1])?);
        Ok(points)
    }

    /// What lies beyond a new bifurcation that is to be followed belongs to the old branch, and is dropped.
    fn keep(&mut self, points: Branch, question: BranchQuestion) {
        let turned = turns(&self.points, question).len();
        self.points.extend(points);
        self.points.sort_by(|a, b| a.amplitude.total_cmp(&b.amplitude));
        if let Some(at) = turns(&self.points, question).get(turned) {
            self.points.truncate(at + 1);
        }
        self.points.iter_mut().rev().skip(1).for_each(|point| point.tangent = None);
        self.halvings = self.halvings.saturating_sub(1);
        self.gap_halvings = self.gap_halvings.saturating_sub(1);
    }

    /// False if the step is as short as it may be.
    fn halve(&mut self, failure: Failure) -> bool {
        let (halvings, most) = match failure.is_a_gap() {
            _ if failure == Failure::NoNewBranch => return false,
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
        question: BranchQuestion,
        status: Status,
        cause: Option<String>,
        steps: usize,
    ) -> Advance<Branch> {
        let is_asked = |point: &&BranchPoint| point.amplitude >= question.amplitude.from;
        let found: Branch = self.points.iter().filter(is_asked).cloned().collect();
        let turns = notes::turns(&found, question.follow)
            .into_iter()
            .filter(|_| status == Status::Converged);
        let notes = cause.into_iter().chain(turns).chain(notes::level_stretch(&found)).collect();
        Advance::Done(Ending { status, notes, steps, found })
    }
}
