//! −∇·(P∇u) + Vu = λwu

use crate::expression::Field;
use crate::problem::coefficient::Coefficient;
use crate::problem::diffusion::Diffusion;
use crate::problem::invalid::Invalid;
use crate::problem::operator::Operator;
use crate::problem::region::{Region, Search};
use crate::problem::scope::Scope;

/// Where a weight vanishes, it is given this share of its largest value. That moves an eigenvalue by about as much.
const LEAST_WEIGHT: f64 = 1e-13;

/// The weight, made positive if it vanishes on a part of the domain.
fn lifted(weight: Field, region: &Region) -> Field {
    if weight.switches().is_empty() && !weight.is_closure() {
        return weight;
    }
    // A further variable stands for an annealed constant.
    let fixed = weight
        .substitute(&|axis| if axis < region.dim() { Field::variable(axis) } else { 1.0.into() });
    let in_part = |search: &Search| search.best.1 > 0.0 && search.spread.contains(&0.0);
    let search = Search::outwards(&fixed, region.all_bounds()).find(in_part);
    search.map_or(weight.clone(), |search| weight + (LEAST_WEIGHT * search.best.1).into())
}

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
    let weight = lifted(scope.field("weight", weight)?, &unweighted.region);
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
