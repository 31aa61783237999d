//! −TΔφ + ∇V·∇φ = λφ

use crate::expression::Field;
use crate::problem::coefficient::Coefficient;
use crate::problem::invalid::Invalid;
use crate::problem::operator::Operator;
use crate::problem::region::Region;
use crate::problem::scope::Scope;

/// It is symmetric under the Gibbs weight exp(−V/T).
pub fn operator(
    region: Region,
    scope: &Scope,
    potential: &Coefficient,
    temperature: &Coefficient,
) -> Result<Operator, Invalid> {
    let potential = scope.field("potential", potential)?;
    let temperature = scope.number("temperature", temperature)?;
    Invalid::unless(
        temperature > 0.0,
        "temperature",
        format!("must be positive, not {temperature}"),
    )?;
    Ok(Operator {
        drift: (0..region.dim()).map(|axis| -potential.derivative(axis)).collect(),
        log_weight: Some(potential / Field::number(-temperature)),
        ..Operator::second_order(region, -1.0, vec![Field::number(temperature)])
    })
}
