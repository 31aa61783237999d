//! A mode that the suite gives as a formula. It is verified, not trusted: the operator is applied to it, and
//! the eigenvalue is read off. On a periodic box only the principal mode has one sign (Krein and Rutman), so
//! a positive solution is the ground state, or the stationary density.

use super::formula::{MISS, agree, is_smooth_and_periodic, largest, mean_and_spread};
use super::formula::{quotient, restricted, scaled};
use super::needs::unsuited;
use super::{Answer, ModeShape, Spectral};
use crate::math::quadrature::gauss_legendre;
use crate::problem::{Field, Find, Invalid, Operator, Region, Task};

/// Nodes along one axis for a mode's norm. Too few would show as a miss of the equation.
const NODES: usize = 256;

/// ∫ψ² from ln ψ, if ψ is a product over the axes.
fn squared_norm(logarithm: &Field, region: &Region) -> Option<f64> {
    let (axes, middle) = (0..region.dim(), region.middle());
    let at_middle = logarithm.at(&middle);
    let parts: Vec<Field> = axes
        .clone()
        .map(|axis| restricted(logarithm, &[axis], region) - at_middle.into())
        .collect();
    let integral = |axis: usize| {
        let (from, to) = region.bounds(axis);
        let term =
            |(x, weight): (f64, f64)| weight * (2.0 * parts[axis].at(&vec![x; region.dim()])).exp();
        gauss_legendre(NODES, from, to).into_iter().map(term).sum::<f64>()
    };
    agree(logarithm, &(Field::sum(parts.clone()) + at_middle.into()), region)
        .then(|| (2.0 * at_middle).exp() * axes.map(integral).product::<f64>())
}

/// gψ², with ψ scaled so that ∫ψ² = 1.
fn interaction(operator: &Operator, logarithm: &Field) -> Result<Field, Invalid> {
    let Some(g) = operator.interaction.filter(|g| *g != 0.0) else { return Ok(0.0.into()) };
    if g < 0.0 {
        return Err(unsuited(
            "with a negative `interaction`, a positive solution need not be the ground state",
        ));
    }
    let norm = squared_norm(logarithm, &operator.region).ok_or_else(|| {
        unsuited("with an `interaction`, the `mode` must be a product over the axes")
    })?;
    Ok((logarithm.clone() * 2.0.into()).exp() * (g / norm).into())
}

fn asks_for_the_principal_mode(task: &Task, operator: &Operator) -> bool {
    let is_lowest = matches!(task.problem.find(), Some(Find::Lowest(1))) && operator.sign < 0.0;
    operator.is_real() && (is_lowest || operator.stationary)
}

/// The error is the most that Aψ/ψ strays from λ.
pub fn solve(task: &Task, mode: &str) -> Result<(Answer, f64), Invalid> {
    let operator = Operator::new(task, 1.0)?;
    let region = &operator.region;
    // A sample could miss the small part of the box where a condition holds.
    let is_smooth = operator.fields().all(|field| field.switches().is_empty());
    if !(asks_for_the_principal_mode(task, &operator) && region.is_periodic() && is_smooth) {
        return Err(unsuited(
            "`ClosedForm` needs `Lowest(1)` or `Stationary`, a periodic box, and real coefficients without a jump or a kink",
        ));
    }
    let mode = task.scope(1.0)?.field("mode", &mode.into())?;
    let logarithm = mode.ln();
    if !is_smooth_and_periodic(&logarithm, region) {
        return Err(unsuited("the `mode` must be positive, smooth and periodic"));
    }
    let local = quotient(&operator, &logarithm) + interaction(&operator, &logarithm)?;
    let (mean, spread) = mean_and_spread(&local, region);
    let size = mean.abs() + largest(&operator.multiplier, region);
    let cause = format!("the `mode` does not solve the equation: Aψ/ψ varies by {spread:.1e}");
    Invalid::unless(spread.is_finite() && spread <= MISS * size, "baseline", cause)?;
    // What rounding leaves of zero would differ from machine to machine.
    let eigenvalue = if mean.abs() <= spread { 0.0 } else { mean };
    let shapes = vec![ModeShape::Formula(scaled(&mode, region))];
    Ok((Answer::Modes(Spectral { shapes, ..Spectral::lowest(vec![eigenvalue]) }), spread))
}
