//! A problem together with the names that it uses.

use super::domain::MAX_DIM;
use super::find::Find;
use super::invalid::Invalid;
use super::names::{Constants, Definitions, Tables};
use super::region::Region;
use super::scope::Scope;
use super::statement::{BranchQuestion, Problem};
use super::table::Table;
use crate::expression::Field;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// A constant that moves during training, on a log scale, from its stated value to another.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Anneal {
    pub constant: String,
    pub to: f64,
}

/// All that the solver learns about what is to be solved.
#[derive(Clone, Debug, Serialize)]
pub struct Task {
    pub problem: Problem,
    pub constants: Constants,
    pub anneal: Option<Anneal>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub define: Definitions,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub tables: Tables,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub observables: Definitions,
}

impl Task {
    /// A problem that uses no names of its own.
    #[cfg(test)]
    pub fn new(problem: Problem) -> Self {
        Self {
            problem,
            constants: Constants::new(),
            anneal: None,
            define: Definitions::new(),
            tables: Tables::new(),
            observables: Definitions::new(),
        }
    }

    /// Which eigenvalues are wanted, if this is an eigenvalue problem. The methods count from the slow end of the
    /// spectrum, whichever end that is, so to them `Leading` is `Lowest`.
    pub fn find(&self) -> Option<Find> {
        self.problem.find().map(|find| match find {
            Find::Leading(count) => Find::Lowest(*count),
            other => other.clone(),
        })
    }

    pub fn branch(&self) -> Result<BranchQuestion<'_>, Invalid> {
        self.problem.branch().ok_or(Invalid::new("problem", "is not a Gelfand problem"))
    }

    /// The observables, each with its name.
    pub fn observed(&self) -> Result<Vec<(String, Field)>, Invalid> {
        let scope = self.scope(1.0)?;
        let compiled =
            |(name, value): (&String, _)| Ok((name.clone(), scope.field("observables", value)?));
        self.observables.iter().map(compiled).collect()
    }

    pub fn region(&self) -> Result<Region, Invalid> {
        Region::new(self.problem.domain(), &self.scope_with(&self.constants)?)
    }

    /// The annealed constant's value when a `fraction` of the way is behind.
    pub fn annealed_value(&self, fraction: f64) -> Result<Option<f64>, Invalid> {
        let Some(Anneal { constant, to }) = &self.anneal else { return Ok(None) };
        let from = self.scope_with(&self.constants)?.values().get(constant).copied();
        let from = from
            .ok_or(Invalid::new("anneal", format!("no constant number is named `{constant}`")))?;
        let cause = "a log scale needs two finite ends of the same sign, neither of them zero";
        Invalid::unless(from * to > 0.0 && from.is_finite() && to.is_finite(), "anneal", cause)?;
        Ok(Some(if fraction >= 1.0 { *to } else { from * (to / from).powf(fraction) }))
    }

    /// The names, coordinates included, when a `fraction` of the annealing is behind.
    pub fn scope(&self, fraction: f64) -> Result<Scope, Invalid> {
        let mut constants = self.constants.clone();
        if let (Some(anneal), Some(value)) = (&self.anneal, self.annealed_value(fraction)?) {
            constants.insert(anneal.constant.clone(), value.into());
        }
        self.scope_with(&constants)
    }

    /// The names, with the annealed constant as the variable after the coordinates. The other constants may depend on
    /// it, so they become definitions.
    pub fn scope_while_annealing(&self) -> Result<Scope, Invalid> {
        let (mut scope, mut names) = (self.axes_and_tables()?, self.constants.clone());
        if let Some(Anneal { constant, .. }) = &self.anneal {
            names.remove(constant);
            scope.name_variable("anneal", scope.dim(), constant)?;
        }
        names.extend(self.define.clone());
        scope.add_names(&Constants::new(), &names)?;
        Ok(scope)
    }

    fn scope_with(&self, constants: &Constants) -> Result<Scope, Invalid> {
        let mut scope = self.axes_and_tables()?;
        scope.add_names(constants, &self.define)?;
        Ok(scope)
    }

    fn axes_and_tables(&self) -> Result<Scope, Invalid> {
        let domain = self.problem.domain();
        Invalid::outside(1..=MAX_DIM, "dim", domain.dim())?;
        let mut scope = Scope::new(domain.dim(), self.problem.is_branch());
        for axis in 0..domain.dim() {
            domain.axis_name(axis).map_or(Ok(()), |name| scope.name_axis(axis, name))?;
        }
        let rows: usize = self.tables.values().map(Table::row_count).sum();
        let cause = format!("have {rows} rows in all, over the limit of {}", Table::MAX_ROWS);
        Invalid::unless(rows <= Table::MAX_ROWS, "tables", cause)?;
        self.tables.iter().try_for_each(|(name, table)| scope.add_table(name, table))?;
        Ok(scope)
    }
}
