//! What the methods need of a problem, and their refusal.

use crate::math::Row;
use crate::math::random::{Purpose, Random};
use crate::problem::{Field, Find, Invalid, Nonlinearity, Operator, Problem, Region, Task};
use std::f64::consts::PI;

/// Blocks of points on which a coefficient must show the structure that a method relies on.
const TRIAL_BLOCKS: usize = 32;

pub fn unsuited(cause: impl Into<String>) -> Invalid {
    Invalid::new("baseline", cause)
}

/// The nonlinearity of a Gelfand problem, and the amplitude up to which its curve is needed.
pub fn gelfand(task: &Task) -> Result<(Nonlinearity, f64), Invalid> {
    let Problem::Gelfand { amplitude, .. } = &task.problem else {
        return Err(unsuited(
            "this method is for Gelfand problems without a `potential` or `follow`",
        ));
    };
    let f = Nonlinearity::new(task)?;
    if task.region()?.free_wall().is_some() {
        return Err(unsuited("the boundary must hold u at zero"));
    }
    if f.is_autonomous(task.region()?.dim()) {
        Ok((f, amplitude.to))
    } else {
        Err(unsuited("the nonlinearity may depend on u alone"))
    }
}

/// The operator when a `fraction` of the annealing is behind, if its coefficients are the whole equation.
pub fn linear(task: &Task, fraction: f64) -> Result<Operator, Invalid> {
    let operator = Operator::new(task, fraction)?;
    if operator.interaction.is_some_and(|g| g != 0.0) {
        return Err(unsuited("no classical method here solves an equation with an `interaction`"));
    }
    if operator.magnetic.is_some() {
        return Err(unsuited(
            "no classical method here takes a `vector_potential` or a `Bloch` phase",
        ));
    }
    // Across a jump of the weight a flux is continuous, which no coefficient shows.
    if operator.log_weight.iter().any(|weight| !weight.switches().is_empty()) {
        return Err(unsuited("no classical method here handles a weight that jumps or has a kink"));
    }
    Ok(operator)
}

pub fn is_all_of_space(region: &Region) -> bool {
    let is_line = |axis| region.bounds(axis) == (f64::NEG_INFINITY, f64::INFINITY);
    region.is_box() && (0..region.dim()).all(is_line)
}

/// The D and F of a generator DΔ + F·∇ on all of space, and how many of its leading eigenvalues are wanted.
pub fn free_diffusion(task: &Task, method: &str) -> Result<(f64, Vec<Field>, usize), Invalid> {
    let operator = linear(task, 1.0)?;
    let is_free = matches!(task.problem, Problem::Kolmogorov { .. })
        && is_all_of_space(&operator.region)
        && operator.is_real()
        && operator.has_drift()
        && operator.multiplier.constant() == Some(0.0);
    match (operator.scalar_diffusion().and_then(Field::constant), task.problem.find()) {
        (Some(diffusion), Some(Find::Leading(count))) if is_free => {
            Ok((diffusion, operator.drift, *count))
        }
        _ => Err(unsuited(format!(
            "`{method}` needs `Leading` of a `Kolmogorov` problem on all of space, with one constant diffusion, a drift and no reaction"
        ))),
    }
}

/// Blocks of random points of a box, the same on every call. Where it has no bounds, they are spread over all of
/// space, most of them near the origin.
pub fn trial_points(region: &Region) -> impl Iterator<Item = Vec<Row>> {
    let mut random = Random::new(0, Purpose::Checking, 0);
    (0..TRIAL_BLOCKS).map(move |_| {
        let unit: Vec<Row> =
            (0..region.dim()).map(|_| Row::from_fn(|_| random.uniform())).collect();
        let cauchy = |unit: &Row| unit.map(|share| (PI * (share - 0.5)).tan());
        if region.is_bounded() { region.spread(&unit) } else { unit.iter().map(cauchy).collect() }
    })
}
