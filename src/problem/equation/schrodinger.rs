//! −Tr(Q D²ψ) + Vψ = λψ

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
    potential: &Coefficient,
) -> Result<Operator, Invalid> {
    let (multiplier, imaginary) = scope.complex("potential", potential)?;
    let kinetic = Operator::second_order(region, -1.0, scope.matrix("diffusion", diffusion)?);
    Ok(Operator { multiplier, imaginary, ..kinetic })
}
