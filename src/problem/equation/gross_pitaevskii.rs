//! −Tr(Q D²ψ) + Vψ + gψ³ = λψ, with ∫ψ² = 1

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
    interaction: &Coefficient,
) -> Result<Operator, Invalid> {
    let kinetic = Operator::second_order(region, -1.0, scope.matrix("diffusion", diffusion)?);
    let cause = "must be constant in a GrossPitaevskii problem";
    Invalid::unless(kinetic.is_symmetric(), "diffusion", cause)?;
    Ok(Operator {
        multiplier: scope.field("potential", potential)?,
        interaction: Some(scope.number("interaction", interaction)?),
        ..kinetic
    })
}
