//! The stationary density of a line's drift and diffusion.

use super::elements::{gauss, mesh};
use super::line::Line;

const POINTS_PER_ELEMENT: usize = 24;

/// With integral 1. It is exp(−U(x)), times ∫ exp(U(x + s)) ds over one turn on a ring, where a
/// current may flow.
pub fn stationary(line: &Line) -> impl Fn(f64) -> f64 {
    let rule = gauss(POINTS_PER_ELEMENT);
    let mut points = Vec::new();
    for element in mesh(line, line.ends).windows(2) {
        let half = 0.5 * (element[1] - element[0]);
        points.extend(rule.iter().map(|(t, w)| (element[0] + half * (1.0 + t), half * w)));
    }
    let turn = points.clone();
    let unscaled = move |x: f64| {
        let rise = |to: f64| (line.landscape.at(to) - line.landscape.at(x)).exp();
        match line.is_ring() {
            true => turn.iter().map(|(s, weight)| weight * rise(x + s - line.ends[0])).sum(),
            false => (-line.landscape.at(x)).exp(),
        }
    };
    let total: f64 = points.iter().map(|(x, weight)| weight * unscaled(*x)).sum();
    move |x| unscaled(x) / total
}
