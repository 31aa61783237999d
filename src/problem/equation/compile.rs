//! The list of equations.

use super::gauge::gauged;
use super::gelfand::Nonlinearity;
use super::passage::Passage;
use super::{fokker_planck, gross_pitaevskii, kolmogorov, langevin, schrodinger, sturm_liouville};
use crate::expression::Field;
use crate::problem::invalid::Invalid;
use crate::problem::operator::Operator;
use crate::problem::region::Region;
use crate::problem::scope::Scope;
use crate::problem::statement::Problem;
use crate::problem::task::Task;

impl Operator {
    /// The task's operator when a `fraction` of its annealing, if any, is behind.
    pub fn new(task: &Task, fraction: f64) -> Result<Self, Invalid> {
        Self::in_scope(task, &task.scope(fraction)?)
    }

    /// The same at every fraction: the annealed constant is the variable after the coordinates.
    pub fn while_annealing(task: &Task) -> Result<Self, Invalid> {
        Self::in_scope(task, &task.scope_while_annealing()?)
    }

    fn in_scope(task: &Task, scope: &Scope) -> Result<Self, Invalid> {
        let region = Region::new(task.problem.domain(), scope)?;
        let operator = match &task.problem {
            Problem::Kolmogorov { diffusion, drift, reaction, .. } => {
                kolmogorov::operator(region, scope, diffusion, drift, reaction)
            }
            Problem::Schrodinger { diffusion, potential, .. }
            | Problem::Magnetic { diffusion, potential, .. } => {
                schrodinger::operator(region, scope, diffusion, potential)
            }
            Problem::SturmLiouville { stiffness, potential, weight, .. } => {
                sturm_liouville::operator(region, scope, stiffness, potential, weight)
            }
            Problem::FokkerPlanck { diffusion, drift, find, .. } => {
                fokker_planck::operator(region, scope, diffusion, drift, find)
            }
            Problem::Langevin { potential, temperature, .. } => {
                langevin::operator(region, scope, potential, temperature)
            }
            Problem::GrossPitaevskii { diffusion, potential, interaction, .. } => {
                gross_pitaevskii::operator(region, scope, diffusion, potential, interaction)
            }
            Problem::Passage { diffusion, drift, .. } => {
                kolmogorov::operator(region, scope, diffusion, drift, &0.0.into())
            }
            Problem::Gelfand { .. } | Problem::Semilinear { .. } | Problem::Flow { .. } => {
                Err(Invalid::new("problem", "is not a linear eigenvalue problem"))
            }
        };
        gauged(operator?, &task.problem, scope)
    }
}

impl Passage {
    pub fn new(task: &Task) -> Result<Self, Invalid> {
        let Problem::Passage { target, avoid, .. } = &task.problem else {
            return Err(Invalid::new("problem", "is not a Passage"));
        };
        Self::of(Operator::new(task, 0.0)?, &task.scope(0.0)?, target, avoid.as_ref())
    }
}

impl Nonlinearity {
    pub fn new(task: &Task) -> Result<Self, Invalid> {
        task.scope(0.0)?.field("nonlinearity", task.branch()?.nonlinearity).map(Self)
    }
}

impl Task {
    /// The V of a branch's equation.
    pub fn linear_term(&self) -> Result<Field, Invalid> {
        let (scope, Some(written)) = (self.scope(0.0)?, self.branch()?.potential) else {
            return Ok(0.0.into());
        };
        let (field, dim) = (scope.field("potential", written)?, scope.dim());
        // A function is handed u whether it wants that or not.
        let cause = "cannot depend on `u`. Put such a term into `nonlinearity`";
        Invalid::unless(field.is_closure() || !field.uses(dim), "potential", cause)?;
        Ok(field.substitute(&|axis| if axis < dim { Field::variable(axis) } else { 0.0.into() }))
    }
}
