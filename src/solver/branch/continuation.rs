//! Steps along the branch, and solves for the folds and crossings between the steps.

use super::corrector::Corrector;
use super::halt::Halt;
use super::point::{Branch, BranchPoint, Role};
use super::settings::Job;
use crate::engine::Engine;
use crate::math::{bisect, significant};
use crate::problem::{Amplitudes, Invalid, Nonlinearity, Problem};
use crate::solver::job::{Advance, Ending, Progress, SolveError, Status, Stop};
use serde::{Deserialize, Serialize};

/// A branch is begun no higher than this, where the boundary factor is a fair guess.
const LOWEST_AMPLITUDE: f64 = 0.25;
/// How often a failed step may be halved.
const MAX_HALVINGS: u32 = 3;
/// The most solves spent on one fold or crossing.
const REFINEMENTS: usize = 4;

/// The state of a continuation.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Continuation {
    /// Those below the range asked for are kept too, until the end.
    pub(in crate::solver) points: Branch,
    halvings: u32,
    steps: usize,
}

/// The cubic through two points with their slopes: λ and dλ/dA at an amplitude.
fn hermite(a: &BranchPoint, b: &BranchPoint, amplitude: f64) -> (f64, f64) {
    let (span, x) = (b.amplitude - a.amplitude, amplitude - a.amplitude);
    let secant = (b.lambda - a.lambda) / span;
    let (square, cube) = (
        (3.0 * secant - 2.0 * a.slope - b.slope) / span,
        (a.slope + b.slope - 2.0 * secant) / (span * span),
    );
    (
        a.lambda + x * (a.slope + x * (square + x * cube)),
        a.slope + x * (2.0 * square + 3.0 * x * cube),
    )
}

/// The largest of 1, 2 and 5 times a power of ten that is not above `step`, give or take rounding.
fn round_step(step: f64) -> f64 {
    let unit = 10f64.powf((step * 1.001).log10().floor());
    [5.0, 2.0, 1.0]
        .map(|digit| digit * unit)
        .into_iter()
        .find(|round| *round <= step * 1.001)
        .unwrap_or(unit)
}

/// Solves for the point between `a` and `b` at which `miss(λ, dλ/dA)` is zero. The cubic gives the first
/// guess, and Newton's method, with the cubic's derivative, the rest.
fn locate(
    corrector: &mut Corrector,
    a: &BranchPoint,
    b: &BranchPoint,
    tolerance: f64,
    miss: impl Fn((f64, f64)) -> f64,
) -> Result<BranchPoint, Halt> {
    let span = b.amplitude - a.amplitude;
    let mut amplitude = bisect(a.amplitude, b.amplitude, |at| miss(hermite(a, b, at)));
    let rate = (miss(hermite(a, b, amplitude + 1e-4 * span))
        - miss(hermite(a, b, amplitude - 1e-4 * span)))
        / (2e-4 * span);
    let mut point =
        corrector.next(if amplitude - a.amplitude < 0.5 * span { a } else { b }, amplitude)?;
    for _ in 1..REFINEMENTS {
        let correction = -miss((point.lambda, point.slope)) / rate;
        if correction.abs() <= tolerance * span || !correction.is_finite() {
            break;
        }
        amplitude =
            (amplitude + correction).clamp(a.amplitude + 1e-9 * span, b.amplitude - 1e-9 * span);
        point = corrector.next(&point, amplitude)?;
    }
    Ok(point)
}

/// The points that follow `last`, up to and including the one at `amplitude`.
fn extend(
    corrector: &mut Corrector,
    last: &BranchPoint,
    amplitude: f64,
    wanted: &[f64],
) -> Result<Branch, Halt> {
    let next = corrector.next(last, amplitude)?;
    let mut monotone = vec![last.clone()];
    // Where λ has levelled off, its slope changes sign by error alone.
    let noise =
        0.1 * last.residual.max(next.residual).max(1e-6) * last.lambda.abs() / last.amplitude;
    if (last.slope > 0.0) != (next.slope > 0.0) && (last.slope - next.slope).abs() > noise {
        monotone.push(BranchPoint {
            role: Role::Fold,
            ..locate(corrector, last, &next, 2e-4, |(_, slope)| slope)?
        });
    }
    monotone.push(next);
    let mut points = monotone[1..].to_vec();
    for pair in monotone.windows(2) {
        for wanted in wanted
            .iter()
            .filter(|wanted| (pair[0].lambda > **wanted) != (pair[1].lambda > **wanted))
        {
            points.push(BranchPoint {
                role: Role::Crossing,
                ..locate(corrector, &pair[0], &pair[1], 2e-6, |(lambda, _)| lambda - wanted)?
            });
        }
    }
    points.sort_by(|a, b| a.amplitude.total_cmp(&b.amplitude));
    Ok(points)
}

impl Continuation {
    /// The next multiple of the step, or the next amplitude that must be landed on.
    fn next_amplitude(&self, last: &BranchPoint, corrector: &Corrector, range: &Amplitudes) -> f64 {
        // f/f′ is the change of u over which f changes by its own size.
        let (f, slope) = corrector.f.at(&last.peak, last.amplitude);
        let natural = (corrector.job.plan.amplitude_step * (f / slope).abs())
            .min(range.to / 7.5)
            .max(range.to / 400.0);
        let step = round_step(natural.min(5.0 * last.amplitude)) / f64::from(1 << self.halvings);
        let multiple = ((last.amplitude / step + 0.01).floor() + 1.0) * step;
        // So that 3 × 0.1 is the 0.3 that a user would type.
        let multiple = significant(multiple, 13);
        let stops =
            range.at.iter().chain([&range.from, &range.to]).filter(|stop| **stop > last.amplitude);
        let stop = stops.copied().fold(f64::INFINITY, f64::min);
        if stop < multiple + 0.01 * step { stop } else { multiple }
    }

    fn solution(
        &self,
        range: &Amplitudes,
        status: Status,
        notes: Vec<String>,
        steps: usize,
    ) -> Advance<Branch> {
        let points =
            self.points.iter().filter(|point| point.amplitude >= range.from).cloned().collect();
        Advance::Done(Ending { status, notes, steps, found: points })
    }

    pub(in crate::solver) fn advance(
        &mut self,
        job: Job,
        engine: &mut dyn Engine<f64>,
        stop: Stop,
    ) -> Result<Advance<Branch>, SolveError> {
        let Problem::Gelfand { amplitude: range, solutions_at, .. } = &job.task.problem else {
            return Err(Invalid::new("problem", "is not a Gelfand problem").into());
        };
        let mut corrector = Corrector {
            job,
            region: job.task.region()?,
            f: Nonlinearity::new(job.task)?,
            engine,
            stop,
            steps: self.steps,
        };
        let outcome = match self.points.last() {
            None => corrector.first(range.from.min(LOWEST_AMPLITUDE)).map(|point| vec![point]),
            Some(last) if last.amplitude >= range.to => {
                return Ok(self.solution(range, Status::Converged, Vec::new(), self.steps));
            }
            Some(last) => {
                let amplitude = self.next_amplitude(last, &corrector, range);
                extend(&mut corrector, last, amplitude, solutions_at)
            }
        };
        match outcome {
            Ok(points) => {
                self.points.extend(points);
                self.halvings = self.halvings.saturating_sub(1);
            }
            Err(Halt::Engine(error)) => return Err(error.into()),
            Err(Halt::Stopped) => {
                return Ok(self.solution(range, Status::Stopped, Vec::new(), corrector.steps));
            }
            Err(Halt::Failed(_)) if self.halvings < MAX_HALVINGS => self.halvings += 1,
            Err(Halt::Failed(cause)) => {
                let place =
                    self.points.last().map_or("no first solution was found".into(), |last| {
                        format!(
                            "the branch ends at max u = {}, because even a short step fails",
                            last.amplitude
                        )
                    });
                let note = format!(
                    "{place}: {cause}. Use `--profile full`, raise `width` or `batch` in the recipe, or end the range earlier"
                );
                return Ok(self.solution(range, Status::NotConverged, vec![note], corrector.steps));
            }
        }
        self.steps = corrector.steps;
        let (amplitude, residual) =
            self.points.last().map_or((0.0, f64::NAN), |last| (last.amplitude, last.residual));
        Ok(Advance::Going(Progress {
            stage: format!("max u = {amplitude}"),
            step: self.steps,
            fraction: amplitude / range.to,
            cost: residual * residual,
            residual,
        }))
    }
}
