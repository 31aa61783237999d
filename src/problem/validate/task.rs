//! Which checks each kind of problem gets.

use super::probes::Probes;
use super::{defined, edge, faces, find, flow, gelfand, observables, poles, signs};
use crate::math::linspace;
use crate::problem::equation::Passage;
use crate::problem::invalid::Invalid;
use crate::problem::operator::Operator;
use crate::problem::region::Region;
use crate::problem::scope::Scope;
use crate::problem::statement::{Problem, Written};
use crate::problem::task::Task;

/// An annealed problem is checked at so many stages of its way.
const ANNEALING_STAGES: usize = 5;

impl Task {
    /// Checks everything that can be checked without solving.
    pub fn validate(&self) -> Result<(), Invalid> {
        let region = self.region()?;
        let probes = Probes::new(&region);
        Invalid::unless(!probes.scattered.is_empty(), "domain", "is all but empty")?;
        edge::check(&region, &probes)?;
        let cause = "only eigenvalue problems can be annealed";
        Invalid::unless(self.anneal.is_none() || self.find().is_some(), "anneal", cause)?;
        let scope = self.scope(0.0)?;
        observables::check(self, &probes)?;
        match &self.problem {
            Problem::Gelfand { .. } | Problem::Semilinear { .. } => {
                gelfand::check(self, &region, &scope, &probes)
            }
            Problem::Flow { noise, start, duration, time_step, .. } => {
                flow::check(
                    &region,
                    scope.number("noise", noise)?,
                    start.as_deref(),
                    *duration,
                    *time_step,
                )?;
                self.check_defined(&scope, &region, &probes)
            }
            Problem::Passage { .. } => {
                self.check_operator(0.0, &region, &probes)?;
                Passage::new(self).map(drop)
            }
            _ => linspace(0.0, 1.0, if self.anneal.is_some() { ANNEALING_STAGES } else { 1 })
                .into_iter()
                .try_for_each(|fraction| self.check_operator(fraction, &region, &probes)),
        }
    }

    fn check_defined(
        &self,
        scope: &Scope,
        region: &Region,
        probes: &Probes,
    ) -> Result<(), Invalid> {
        let mut coefficients = self.problem.coefficients().into_iter();
        coefficients
            .try_for_each(|(_, name, written)| defined::check(name, written, scope, region, probes))
    }

    fn check_operator(
        &self,
        fraction: f64,
        region: &Region,
        probes: &Probes,
    ) -> Result<(), Invalid> {
        let scope = self.scope(fraction)?;
        let operator = Operator::new(self, fraction)?;
        let cause = "the domain cannot depend on the annealed constant";
        Invalid::unless(operator.region == *region, "anneal", cause)?;
        self.check_defined(&scope, region, probes)?;
        // An equation with a stiffness is judged by that, not by its quotient with the weight.
        let mut stiff = operator.clone();
        for (symbol, name, written) in self.problem.coefficients() {
            match (name, written) {
                (_, Written::Matrix(matrix)) => {
                    stiff.diffusion = scope.matrix(name, matrix)?;
                    signs::check_matrix(symbol, name, &stiff, probes)?;
                }
                ("weight", Written::Scalar(weight)) => {
                    signs::check_weight(&scope.field(name, weight)?, probes)?
                }
                ("potential" | "reaction", _) => poles::check(name, &operator, probes)?,
                _ => {}
            }
        }
        faces::check_natural(&stiff, probes)?;
        if let (Problem::Langevin { .. }, Some(log_weight)) = (&self.problem, &operator.log_weight)
        {
            faces::check_gibbs_weight(log_weight, region, probes)?;
        }
        self.problem.find().map_or(Ok(()), |wanted| find::check(wanted, &operator))
    }
}
