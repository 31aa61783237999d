//! Where a term is least, by interval arithmetic. That finds a narrow well even where no sample falls into it.

use crate::expression::Field;

/// Halves the box so many times along each of the term's axes, and keeps the half whose enclosure reaches lower.
/// Of two equal halves it keeps the one nearer to `preferred`.
pub fn box_of_minimum(
    term: &Field,
    mut bounds: Vec<(f64, f64)>,
    preferred: &[f64],
    halvings: usize,
) -> Vec<(f64, f64)> {
    let axes = term.variables();
    for &axis in axes.iter().cycle().take(axes.len() * halvings) {
        let (from, to) = bounds[axis];
        let halves = [(from, 0.5 * (from + to)), (0.5 * (from + to), to)];
        let [low, high] = halves.map(|half| {
            bounds[axis] = half;
            term.interval(&bounds).0
        });
        let is_nearer = (from - preferred[axis]).abs() < (to - preferred[axis]).abs();
        bounds[axis] = halves[usize::from(high < low || (high == low && !is_nearer))];
    }
    bounds
}
