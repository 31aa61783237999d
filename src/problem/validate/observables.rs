//! Observables need a symmetric operator, or a stationary density and a question that gives it.

use super::defined;
use super::probes::Probes;
use crate::problem::find::Find;
use crate::problem::invalid::Invalid;
use crate::problem::operator::Operator;
use crate::problem::statement::Written;
use crate::problem::task::Task;

const MAX_OBSERVABLES: usize = 64;

pub fn check(task: &Task, probes: &Probes) -> Result<(), Invalid> {
    if task.observables.is_empty() {
        return Ok(());
    }
    let require = |holds: bool, cause: &str| Invalid::unless(holds, "observables", cause);
    Invalid::outside(1..=MAX_OBSERVABLES, "observables", task.observables.len())?;
    let find = task.find();
    require(find.is_some(), "are for an eigenvalue problem")?;
    let stated = Operator::new(task, 0.0)?;
    let generator = stated.backward.as_deref().unwrap_or(&stated);
    if task.problem.is_diffusion() {
        require(
            matches!(find, Some(Find::Lowest(_) | Find::Stationary)),
            "of a diffusion need `find: Leading(k)`, or `Stationary`",
        )?;
        require(
            generator.multiplier.constant() == Some(0.0)
                && generator.magnetic.is_none()
                && stated.region.faces.iter().flatten().all(|face| face.conserves()),
            "need a stationary density, which a reaction or an absorbing wall does not leave. A wall that reflects is `NoFlux`",
        )?;
    } else {
        require(
            stated.is_symmetric(),
            "need a symmetric operator: a real potential, and for Schrodinger a constant Q",
        )?;
    }
    let scope = task.scope(0.0)?;
    let defined = |value| {
        defined::check("observables", Written::Scalar(value), &scope, &stated.region, probes)
    };
    task.observed()?;
    task.observables.values().try_for_each(defined)
}
