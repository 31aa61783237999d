//! Whether a height is smooth enough for a harmonic start: it may have kinks, but neither poles nor jumps.

use super::singularities::jumps;
use super::wells::normal_blocks;
use crate::expression::Field;
use crate::math::{BLOCK, Gaussian, bisect};
use crate::problem::Region;

/// The lines on which jumps are looked for end this many times as far out as the Gaussian's own points.
const SPREAD: f64 = 2.5;
/// The two sides of a switch are this share of a line apart.
const SIDES: f64 = 1e-9;
/// They differ by more than this share of the line's ends only at a jump.
const JUMP: f64 = 1e-6;

fn has_pole(height: &Field, window: &Region) -> bool {
    let bounds: Vec<_> = (0..window.dim()).map(|axis| window.bounds(axis)).collect();
    let is_unbounded =
        |term: &Field| matches!(term.interval(&bounds), (from, to) if !(to - from).is_finite());
    height.terms().iter().any(|term| !term.roots().is_empty() && is_unbounded(term))
}

/// An `if` may join its two sides without a step. This looks where the line between two points crosses it.
fn jumps_between(height: &Field, argument: &Field, a: &[f64], b: &[f64]) -> bool {
    let at = |field: &Field, share: f64| {
        field.at(&a.iter().zip(b).map(|(a, b)| a + share * (b - a)).collect::<Vec<_>>())
    };
    if (at(argument, 0.0) < 0.0) == (at(argument, 1.0) < 0.0) {
        return false;
    }
    let crossing = bisect(0.0, 1.0, |share| at(argument, share));
    let step = at(height, crossing + SIDES) - at(height, crossing - SIDES);
    let rise = |end: f64| (at(height, end) - at(height, crossing)).abs();
    step.abs() > JUMP * (rise(0.0) + rise(1.0))
}

pub fn is_smooth(height: &Field, gaussian: &Gaussian, window: &Region) -> bool {
    let normals = normal_blocks(gaussian.dim(), 0, 1).remove(0);
    // Every other point is near the centre, so that some lines start inside a narrow well.
    let place = |p: usize| {
        let spread = if p.is_multiple_of(2) { SPREAD } else { SPREAD.recip() };
        gaussian.point(&normals.iter().map(|row| spread * row[p]).collect::<Vec<_>>())
    };
    let places: Vec<Vec<f64>> = (0..BLOCK).map(place).collect();
    let is_jump = |argument: &Field| {
        places.array_windows().any(|[a, b]| jumps_between(height, argument, a, b))
    };
    !has_pole(height, window) && !jumps([height].into_iter()).iter().any(is_jump)
}
