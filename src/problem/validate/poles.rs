//! A potential may have poles, but not ones so attractive that the spectrum has no bottom.

use super::probes::{Probes, length_of, place};
use crate::problem::invalid::Invalid;
use crate::problem::operator::Operator;

/// The two distances from a pole at which its order is measured, relative to the axis.
const DISTANCES: [f64; 2] = [1e-7, 1e-9];
/// How far a measured order may be from the true one.
const ORDER_SLACK: f64 = 0.02;
/// So many poles are examined.
const MAX_POLES: usize = 16;

/// The n of −1/distanceⁿ, as a point comes to `pole` along an axis from this `side`, if that lies in the
/// domain and the pole attracts.
fn attracting_order(operator: &Operator, pole: &[f64], axis: usize, side: f64) -> Option<f64> {
    let [far, near] = DISTANCES.map(|distance| {
        let mut point = pole.to_vec();
        point[axis] += side * distance * length_of(&operator.region, axis);
        let depth = operator.sign * operator.multiplier.at(&point);
        (operator.region.contains(&point) && depth > 0.0).then_some(depth)
    });
    Some((near? / far?).ln() / (DISTANCES[0] / DISTANCES[1]).ln())
}

/// Whether `pole` lies on a plane of poles across `axis` that has the domain on both sides.
fn is_on_inner_plane(operator: &Operator, pole: &[f64], axis: usize) -> bool {
    let region = &operator.region;
    let moved = |along: usize, side: f64| {
        let mut point = pole.to_vec();
        point[along] += side * DISTANCES[0] * length_of(region, along);
        point
    };
    let still_a_pole = |other| !operator.multiplier.at(&moved(other, 1.0)).is_finite();
    [-1.0, 1.0].iter().all(|side| region.contains(&moved(axis, *side)))
        && (0..pole.len()).filter(|other| *other != axis).all(still_a_pole)
}

/// The kinetic energy holds up a pole of order up to 2, and one across a plane only below order 1.
fn is_bottomless(operator: &Operator, pole: &[f64]) -> bool {
    (0..pole.len()).any(|axis| {
        let mut orders =
            [-1.0, 1.0].into_iter().filter_map(|side| attracting_order(operator, pole, axis, side));
        orders.any(|order| {
            order > 2.0 + ORDER_SLACK
                || (order > 1.0 - ORDER_SLACK && is_on_inner_plane(operator, pole, axis))
        })
    })
}

/// A drift may make up for a pole, so only an operator without one is judged.
pub fn check(name: &str, operator: &Operator, probes: &Probes) -> Result<(), Invalid> {
    if operator.has_drift() {
        return Ok(());
    }
    let poles = probes.round.iter().filter(|point| !operator.multiplier.at(point).is_finite());
    match poles.take(MAX_POLES).find(|pole| is_bottomless(operator, pole)) {
        Some(pole) => Err(Invalid::new(
            name,
            format!(
                "is undefined at {}, with a pole so attractive that the spectrum is unbounded. \
                 Soften it, or end the domain there if it is no steeper than 1/x²",
                place(pole)
            ),
        )),
        None => Ok(()),
    }
}
