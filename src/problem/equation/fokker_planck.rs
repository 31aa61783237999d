//! Σ ∂ᵢ∂ⱼ(Qᵢⱼp) − ∇·(Fp) = λp

use crate::expression::Field;
use crate::problem::coefficient::Coefficient;
use crate::problem::diffusion::Diffusion;
use crate::problem::find::Find;
use crate::problem::invalid::Invalid;
use crate::problem::operator::Operator;
use crate::problem::region::Region;
use crate::problem::scope::Scope;

fn divergence(vector: &[Field]) -> Field {
    Field::sum(vector.iter().enumerate().map(|(axis, entry)| entry.derivative(axis)))
}

/// Written out, it is Tr(Q D²p) + (2 div Q − F)·∇p + (div div Q − div F)p.
pub fn operator(
    region: Region,
    scope: &Scope,
    diffusion: &Diffusion,
    drift: &[Coefficient],
    find: &Find,
) -> Result<Operator, Invalid> {
    let spreading = Operator::second_order(region, 1.0, scope.matrix("diffusion", diffusion)?);
    let backward = Operator { drift: scope.drift(drift)?, ..spreading.clone() };
    let div_q = spreading.diffusion_divergence();
    let forward_drift =
        |(div_q, f): (&Field, &Field)| Field::number(2.0) * div_q.clone() - f.clone();
    Ok(Operator {
        drift: div_q.iter().zip(&backward.drift).map(forward_drift).collect(),
        multiplier: divergence(&div_q) - divergence(&backward.drift),
        backward: Some(Box::new(backward)),
        stationary: matches!(find, Find::Stationary),
        ..spreading
    })
}
