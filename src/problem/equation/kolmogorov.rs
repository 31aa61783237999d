//! Tr(Q D²φ) + F·∇φ + cφ = λφ

use crate::problem::coefficient::Coefficient;
use crate::problem::diffusion::Diffusion;
use crate::problem::invalid::Invalid;
use crate::problem::operator::Operator;
use crate::problem::region::Region;
use crate::problem::scope::Scope;

pub fn operator(
    region: Region,
    scope: &Scope,
    diffusion: &Diffusion,
    drift: &[Coefficient],
    reaction: &Coefficient,
) -> Result<Operator, Invalid> {
    let drift = scope.drift(drift)?;
    let (multiplier, imaginary) = scope.complex("reaction", reaction)?;
    let spreading = Operator::second_order(region, 1.0, scope.matrix("diffusion", diffusion)?);
    Ok(Operator { drift, multiplier, imaginary, ..spreading })
}
