//! −∇·(P∇u) + Vu = λwu

use crate::expression::Field;
use crate::problem::coefficient::Coefficient;
use crate::problem::diffusion::Diffusion;
use crate::problem::invalid::Invalid;
use crate::problem::operator::Operator;
use crate::problem::region::Region;
use crate::problem::scope::Scope;

/// Divided by w, it is −(Tr(P D²) + div P·∇)u/w + Vu/w = λu, which is symmetric under the weight w.
pub fn operator(
    region: Region,
    scope: &Scope,
    stiffness: &Diffusion,
    potential: &Coefficient,
    weight: &Coefficient,
) -> Result<Operator, Invalid> {
    let unweighted = Operator::second_order(region, -1.0, scope.matrix("stiffness", stiffness)?);
    let (potential, imaginary) = scope.complex("potential", potential)?;
    let weight = scope.field("weight", weight)?;
    let over_weight = |field: Field| match field.constant() {
        Some(0.0) => field,
        _ if field == weight => Field::number(1.0),
        _ => field / weight.clone(),
    };
    Ok(Operator {
        drift: unweighted.diffusion_divergence().into_iter().map(over_weight).collect(),
        diffusion: unweighted.diffusion.iter().cloned().map(over_weight).collect(),
        multiplier: over_weight(potential),
        imaginary: imaginary.map(over_weight),
        log_weight: Some(weight.ln()),
        ..unweighted
    })
}
