//! Observables need a stationary density, and a question that gives it.

use super::defined;
use super::probes::Probes;
use crate::problem::find::Find;
use crate::problem::invalid::Invalid;
use crate::problem::operator::Operator;
use crate::problem::statement::{Problem, Written};
use crate::problem::task::Task;

const MAX_OBSERVABLES: usize = 64;

pub fn check(task: &Task, probes: &Probes) -> Result<(), Invalid> {
    if task.observables.is_empty() {
        return Ok(());
    }
    let require = |holds: bool, cause: &str| Invalid::unless(holds, "observables", cause);
    Invalid::outside(1..=MAX_OBSERVABLES, "observables", task.observables.len())?;
    require(
        matches!(
            task.problem,
            Problem::Kolmogorov { .. } | Problem::FokkerPlanck { .. } | Problem::Langevin { .. }
        ),
        "are for a diffusion: a Kolmogorov, FokkerPlanck or Langevin problem",
    )?;
    require(matches!(task.find(), Some(Find::Lowest(_))), "need `find: Leading(k)`")?;
    let stated = Operator::new(task, 0.0)?;
    let generator = stated.backward.as_deref().unwrap_or(&stated);
    require(
        generator.multiplier.constant() == Some(0.0)
            && stated.region.faces.iter().flatten().all(|face| face.conserves()),
        "need a stationary density, which a reaction or an absorbing wall does not leave. A wall that reflects is `NoFlux`",
    )?;
    let scope = task.scope(0.0)?;
    let defined = |value| {
        defined::check("observables", Written::Scalar(value), &scope, &stated.region, probes)
    };
    task.observed()?;
    task.observables.values().try_for_each(defined)
}
