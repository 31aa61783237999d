//! An operator A = exp(−g) K exp(g), where Fourier–Galerkin can solve K. The two have the same eigenvalues,
//! and A's modes are exp(−g) times K's. K is derived from A and g, so a wrong g is refused.

use super::formula::{MISS, agree, flux, is_smooth_and_periodic, largest};
use super::formula::{quotient, restricted, scaled};
use super::fourier::{self, Resolution};
use super::needs::{linear, unsuited};
use super::{Answer, ModeShape};
use crate::problem::{Field, Invalid, Operator, Task};

/// K = exp(g) A exp(−g), as it acts on functions of two axes. Its drift is F − 2Q∇g, and its multiplier
/// A exp(−g)/exp(−g).
fn conjugate(operator: Operator, g: &Field, axes: [usize; 2]) -> Result<Operator, Invalid> {
    let region = &operator.region;
    // The other axes cancel only up to rounding, so they are taken out.
    let on_two_axes = |field: Field| {
        let own = restricted(&field, &axes, region);
        let is_closed = field.switches().is_empty() && agree(&field, &own, region);
        is_closed.then_some(own).ok_or_else(|| {
            unsuited("with this `exponent`, the equation on the two axes depends on a third")
        })
    };
    let mut drift = operator.drift.clone();
    drift.resize(region.dim(), 0.0.into());
    for axis in axes {
        drift[axis] = on_two_axes(drift[axis].clone() - flux(&operator, g, axis) * 2.0.into())?;
    }
    let multiplier = on_two_axes(quotient(&operator, &-g.clone()))?;
    let cancels = largest(&multiplier, region) <= MISS * largest(&operator.multiplier, region);
    let multiplier = if cancels { 0.0.into() } else { multiplier };
    Ok(Operator { drift, multiplier, log_weight: None, ..operator })
}

pub fn solve(
    task: &Task,
    exponent: &str,
    resolution: Resolution,
) -> Result<(Answer, f64), Invalid> {
    let region = task.region()?;
    let exponent_at = |fraction: f64| {
        let g = task.scope(fraction)?.field("exponent", &exponent.into())?;
        let cause = "the `exponent` must be smooth, and periodic on a periodic box";
        Invalid::unless(is_smooth_and_periodic(&g, &region), "baseline", cause).map(|()| g)
    };
    let factor = scaled(&(-exponent_at(1.0)?).exp(), &region);
    let operator_at =
        |fraction, axes| conjugate(linear(task, fraction)?, &exponent_at(fraction)?, axes);
    let (mut modes, error) = fourier::modes(task, &operator_at, resolution)?;
    for shape in modes.shapes.iter_mut().chain(modes.partners.iter_mut().map(|(_, shape)| shape)) {
        *shape = ModeShape::Times(factor.clone(), Box::new(shape.clone()));
    }
    Ok((Answer::Modes(modes), error))
}
