//! Σ ∂ᵢ∂ⱼ(Qᵢⱼp) − ∇·(Fp) = λp

use crate::problem::coefficient::Coefficient;
use crate::problem::diffusion::Diffusion;
use crate::problem::find::Find;
use crate::problem::invalid::Invalid;
use crate::problem::operator::Operator;
use crate::problem::region::Region;
use crate::problem::scope::Scope;

pub fn operator(
    region: Region,
    scope: &Scope,
    diffusion: &Diffusion,
    drift: &[Coefficient],
    find: &Find,
) -> Result<Operator, Invalid> {
    let spreading = Operator::second_order(region, 1.0, scope.matrix("diffusion", diffusion)?);
    let backward = Operator { drift: scope.drift(drift)?, ..spreading };
    let forward = backward.adjoint();
    Ok(Operator {
        backward: Some(Box::new(backward)),
        stationary: matches!(find, Find::Stationary),
        ..forward
    })
}
