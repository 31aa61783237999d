//! Calculus on formulas, and tests of identities between them at random points.

use super::needs::trial_points;
use crate::math::worst;
use crate::problem::{Field, Operator, Region};

/// The most that rounding is taken to leave of an identity, relative to the size of its terms.
pub const MISS: f64 = 1e-10;

pub fn samples(field: &Field, region: &Region) -> Vec<f64> {
    trial_points(region).flat_map(|points| field.on(&points).0).collect()
}

/// The largest absolute value among the samples.
pub fn largest(field: &Field, region: &Region) -> f64 {
    worst(samples(field, region).into_iter().map(f64::abs))
}

pub fn agree(a: &Field, b: &Field, region: &Region) -> bool {
    let size = 1.0 + largest(a, region);
    size.is_finite() && largest(&(a.clone() - b.clone()), region) <= MISS * size
}

/// The mean of the samples, and how far any lies from it.
pub fn mean_and_spread(field: &Field, region: &Region) -> (f64, f64) {
    let values = samples(field, region);
    // Summing the differences from one value leaves a constant exact.
    let first = values[0];
    let mean = first + values.iter().map(|value| value - first).sum::<f64>() / values.len() as f64;
    (mean, worst(values.iter().map(|value| (value - mean).abs())))
}

/// Whether a formula has no jump or kink, and repeats along every axis of a periodic box.
pub fn is_smooth_and_periodic(field: &Field, region: &Region) -> bool {
    let repeats_along = |moved: usize| {
        let shift = |axis| if axis == moved { 2.0 * region.half_width(axis) } else { 0.0 };
        agree(field, &field.substitute(&|axis| Field::variable(axis) + shift(axis).into()), region)
    };
    region.is_periodic() && field.switches().is_empty() && (0..region.dim()).all(repeats_along)
}

/// The formula with every axis but those `kept` held at the middle of the box.
pub fn restricted(field: &Field, kept: &[usize], region: &Region) -> Field {
    let middle = region.middle();
    field.substitute(&|axis| match kept.contains(&axis) {
        true => Field::variable(axis),
        false => middle[axis].into(),
    })
}

/// The same function of the coordinates scaled to [−1, 1], as a stored mode has them.
pub fn scaled(field: &Field, region: &Region) -> Field {
    let middle = region.middle();
    field.substitute(&|axis| {
        Field::variable(axis) * region.half_width(axis).into() + middle[axis].into()
    })
}

/// Entry `i` of Q∇f.
pub fn flux(operator: &Operator, f: &Field, i: usize) -> Field {
    let term = |j| operator.diffusion_field(i, j) * f.derivative(j);
    Field::sum(f.variables().into_iter().map(term))
}

/// The real part of A exp(f) / exp(f), which is sign × (Tr(Q D²f) + ∇f·Q∇f + F·∇f) + c.
pub fn quotient(operator: &Operator, f: &Field) -> Field {
    let along = |i: usize| {
        let slope = f.derivative(i);
        let drift = operator.drift.get(i).cloned().unwrap_or_else(|| 0.0.into());
        flux(operator, &slope, i) + (flux(operator, f, i) + drift) * slope
    };
    let derivatives = Field::sum(f.variables().into_iter().map(along));
    derivatives * operator.sign.into() + operator.multiplier.clone()
}
