//! Where a term is least, or an exponent largest. That finds a narrow well even where no sample falls into it.

use crate::expression::Field;
use crate::math::{dot, norm};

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

/// Where an exponent has a maximum, by gradient steps of Barzilai and Borwein's length. Unlike intervals, that works in
/// any coordinates. `None` if it is not concave along the way.
pub fn summit(exponent: &Field, start: &[f64]) -> Option<Vec<f64>> {
    const STEPS: usize = 200;
    /// The first step raises the exponent by about this much, and the last by less than that.
    const RISES: (f64, f64) = (1e-2, 1e-8);
    let slopes: Vec<Field> = (0..start.len()).map(|axis| exponent.derivative(axis)).collect();
    let gradient_at =
        |point: &[f64]| slopes.iter().map(|slope| slope.at(point)).collect::<Vec<f64>>();
    let (mut point, mut gradient) = (start.to_vec(), gradient_at(start));
    let mut rate = RISES.0 / dot(&gradient, &gradient);
    for _ in 0..STEPS {
        point.iter_mut().zip(&gradient).for_each(|(x, slope)| *x += rate * slope);
        let next = gradient_at(&point);
        let squared = dot(&gradient, &gradient);
        rate = Some(rate * squared / (squared - dot(&gradient, &next)))
            .filter(|rate| rate.is_normal() && *rate > 0.0)?;
        gradient = next;
        if rate * norm(&gradient).powi(2) < RISES.1 {
            return Some(point);
        }
    }
    None
}
