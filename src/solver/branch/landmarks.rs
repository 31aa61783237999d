//! Solves for the folds, and for the crossings of given values of λ, between the steps.

use super::corrector::Corrector;
use super::cubic::Cubic;
use super::halt::{Failure, Halt};
use super::point::{Branch, BranchPoint, Role};
use crate::math::bisect;

/// The most solves spent on one fold or crossing.
const REFINEMENTS: usize = 4;
/// As shares of the step: the corrections of the amplitude at which Newton's method ends…
const FOLD_TOLERANCE: f64 = 2e-4;
const CROSSING_TOLERANCE: f64 = 2e-6;
/// …the difference that gives it a derivative…
const DIFFERENCE: f64 = 1e-4;
/// …and how far it stays from the two ends.
const MARGIN: f64 = 1e-9;
/// The relative error of λ that the last correction may still stand for, beyond the point's own.
const LAMBDA_LEFT: f64 = 1e-5;

/// The folds and crossings that `next` brings to light, beyond the `earlier` points.
pub fn find(
    corrector: &mut Corrector,
    earlier: &[BranchPoint],
    next: &BranchPoint,
    wanted: &[f64],
) -> Result<Branch, Halt> {
    let mut found = Branch::new();
    if let Some([a, b]) = fold_bracket(earlier, next) {
        let fold = locate(corrector, [a, b], FOLD_TOLERANCE, |(_, slope)| slope)?;
        found.push(BranchPoint { role: Role::Fold, ..fold });
    }
    let Some(last) = earlier.last() else { return Ok(found) };
    let fold = found.first().filter(|fold| fold.amplitude > last.amplitude).cloned();
    let monotone: Vec<&BranchPoint> = [last].into_iter().chain(&fold).chain([next]).collect();
    for &[a, b] in monotone.array_windows() {
        for wanted in wanted.iter().filter(|wanted| (a.lambda > **wanted) != (b.lambda > **wanted))
        {
            let miss = |(lambda, _)| lambda - wanted;
            let crossing = locate(corrector, [a, b], CROSSING_TOLERANCE, miss)?;
            found.push(BranchPoint { role: Role::Crossing, ..crossing });
        }
    }
    Ok(found)
}

/// The two neighbours around a fold that is now certain. Where λ has levelled off, its slope changes
/// sign by error alone, so a fold needs a clear slope of each sign, though they may be steps apart.
fn fold_bracket<'a>(
    earlier: &'a [BranchPoint],
    next: &'a BranchPoint,
) -> Option<[&'a BranchPoint; 2]> {
    let rises = |point: &BranchPoint| point.slope > 0.0;
    let is_clear = |point: &BranchPoint| point.exponent().abs() > point.noise();
    let last_fold = earlier.iter().rposition(|point| point.role == Role::Fold);
    let before = &earlier[..last_fold.unwrap_or(earlier.len())];
    // The way that λ went is that of the first clear slope, reversed by every fold since.
    let folds = earlier.iter().filter(|point| point.role == Role::Fold).count();
    let was_rising = rises(before.iter().find(|point| is_clear(point))?) != (folds % 2 == 1);
    if !is_clear(next) || rises(next) == was_rising {
        return None;
    }
    let since = &earlier[last_fold.map_or(0, |at| at + 1)..];
    let at = since.iter().rposition(|point| rises(point) == was_rising)?;
    Some([&since[at], since.get(at + 1).unwrap_or(next)])
}

/// Solves for the point between `a` and `b` at which `miss(λ, dλ/dA)` is zero. The cubic gives the first
/// guess, and Newton's method, with the cubic's derivative, the rest.
fn locate(
    corrector: &mut Corrector,
    [a, b]: [&BranchPoint; 2],
    tolerance: f64,
    miss: impl Fn((f64, f64)) -> f64,
) -> Result<BranchPoint, Halt> {
    let cubic =
        Cubic::through([a.amplitude, b.amplitude], [a, b].map(|end| (end.lambda, end.slope)));
    let span = b.amplitude - a.amplitude;
    let guess = bisect(a.amplitude, b.amplitude, |at| miss(cubic.at(at)));
    let rate = (miss(cubic.at(guess + DIFFERENCE * span))
        - miss(cubic.at(guess - DIFFERENCE * span)))
        / (2.0 * DIFFERENCE * span);
    let correction = |point: &BranchPoint| -miss((point.lambda, point.slope)) / rate;
    let mut point = corrector.next(if guess - a.amplitude < 0.5 * span { a } else { b }, guess)?;
    for _ in 1..REFINEMENTS {
        let by = correction(&point);
        if by.abs() <= tolerance * span || !by.is_finite() {
            break;
        }
        let amplitude =
            (point.amplitude + by).clamp(a.amplitude + MARGIN * span, b.amplitude - MARGIN * span);
        point = corrector.next(&point, amplitude)?;
    }
    let left = (correction(&point) * point.slope / point.lambda).abs();
    if left <= LAMBDA_LEFT + point.noise() {
        Ok(point)
    } else {
        Err(Failure::LandmarkMissed.into())
    }
}
