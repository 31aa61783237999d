//! The weight ρ in which modes are trained and measured, and the operator in it.
//!
//! A density p is written as ρq. With the weight that balances the drift, q obeys the backward equation. With
//! another, it obeys the forward one with 2Q∇ln ρ added to the drift and (Lρ)/ρ to the reaction.

use super::operator::{Factor, WeightedOperator};
use crate::expression::Field;
use crate::problem::{Invalid, Operator};
use crate::solver::analysis::effective_potential::force;
use crate::solver::analysis::singularities::jumps;

#[derive(Default)]
pub enum Weight {
    /// The equation's own, if it has one.
    #[default]
    Stated,
    /// The logarithm of one that makes the operator symmetric.
    Balancing(Field),
    /// That of a Gaussian fitted to the paths of a drift that has no such weight.
    Gaussian(Field),
}

/// `log_peak` is taken from ln ρ, to keep ρ in range.
pub fn weighted(
    stated: &Operator,
    weight: &Weight,
    log_peak: f64,
) -> Result<WeightedOperator, Invalid> {
    let dim = stated.region.dim();
    let log_weight = match weight {
        Weight::Stated => stated.log_weight.clone(),
        Weight::Balancing(log) | Weight::Gaussian(log) => Some(log.clone()),
    };
    let mut weighted = WeightedOperator::plain(stated.clone());
    weighted.log_weight = log_weight.map(|log| log - Field::number(log_peak));
    weighted.symmetric |= matches!(weight, Weight::Balancing(_));
    if stated.log_weight.is_some() {
        weighted.surfaces.interfaces = jumps(stated.diffusion.iter().chain(&stated.log_weight));
    }
    let Some(backward) = stated.backward.as_deref() else { return Ok(weighted) };
    weighted.factor = Factor::Weight;
    let slopes: Vec<Field> = weighted
        .log_weight
        .iter()
        .flat_map(|log| (0..dim).map(|axis| log.derivative(axis)))
        .collect();
    let tilt = |i: usize| {
        Field::sum(
            slopes
                .iter()
                .enumerate()
                .map(|(j, slope)| stated.diffusion_field(i, j) * slope.clone()),
        )
    };
    if let Weight::Balancing(_) = weight {
        weighted.surfaces.tilt = force(backward);
        weighted.operator = Operator { region: stated.region.clone(), ..backward.clone() };
        return Ok(weighted);
    }
    let cause = "makes the density itself jump, which is solved only for a sum over the axes. Smooth it, with tanh for one";
    Invalid::unless(jumps(backward.diffusion.iter()).is_empty(), "diffusion", cause)?;
    weighted.surfaces.tilt = (0..dim).map(tilt).collect();
    weighted.surfaces.current =
        force(backward).into_iter().enumerate().map(|(axis, force)| tilt(axis) - force).collect();
    weighted.surfaces.interfaces = jumps(backward.drift.iter());
    let divergence = stated.diffusion_divergence();
    let gain = |axis: usize| {
        tilt(axis).derivative(axis)
            + (tilt(axis) + stated.drift[axis].clone() - divergence[axis].clone())
                * slopes[axis].clone()
    };
    weighted.operator.multiplier =
        stated.multiplier.clone() + Field::sum((0..slopes.len()).map(gain));
    weighted.operator.drift =
        (0..dim).map(|axis| stated.drift[axis].clone() + Field::number(2.0) * tilt(axis)).collect();
    weighted.symmetric = weighted.operator.is_symmetric() && slopes.is_empty();
    Ok(weighted)
}
