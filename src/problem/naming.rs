//! Gives the author's names their meaning.

use super::coefficient::{Coefficient, Form};
use super::invalid::Invalid;
use super::names::{Constants, Definitions, Lookup, Meaning};
use super::scope::{Scope, within_limit};
use super::table::{Rows, Table};
use crate::expression::{Curve, Field};
use std::collections::BTreeMap;

/// The most constants, and the most definitions.
const MAX_NAMES: usize = 256;

fn polynomial(monomials: &[(Vec<usize>, f64)], dim: usize) -> Result<Field, String> {
    for (number, (axes, coefficient)) in (1..).zip(monomials) {
        if let Some(axis) = axes.iter().find(|axis| !(1..=dim).contains(axis)) {
            return Err(format!(
                "monomial {number} has the index {axis}, which must be from 1 to {dim}"
            ));
        }
        if axes.len() > Table::MAX_DEGREE || !coefficient.is_finite() {
            let limit = Table::MAX_DEGREE;
            return Err(format!(
                "monomial {number} needs a finite coefficient, and at most {limit} indices"
            ));
        }
    }
    let from_zero =
        |(axes, c): &(Vec<usize>, f64)| (axes.iter().map(|axis| axis - 1).collect(), *c);
    Ok(Field::polynomial(monomials.iter().map(from_zero)))
}

impl Scope {
    fn declare(&mut self, field: &str, name: &str, meaning: Meaning) -> Result<(), Invalid> {
        if let Some(objection) = self.vocabulary.objection_to(name) {
            return Err(Invalid::new(field, format!("the name {name:?} {objection}"))
                .about(name.to_string()));
        }
        self.vocabulary.own.insert(name.into(), meaning);
        Ok(())
    }

    pub fn name_axis(&mut self, axis: usize, name: &str) -> Result<(), Invalid> {
        if name == format!("x{}", axis + 1) {
            return Ok(());
        }
        self.name_variable("domain", axis, name)
    }

    pub fn name_variable(&mut self, field: &str, index: usize, name: &str) -> Result<(), Invalid> {
        self.declare(field, name, Meaning::Value(Field::variable(index)))
    }

    pub fn add_table(&mut self, name: &str, table: &Table) -> Result<(), Invalid> {
        let meaning = match table {
            Table::Curve(Rows::Given(points)) => {
                Curve::try_from(points.clone()).map(Meaning::Curve)
            }
            Table::Polynomial(Rows::Given(monomials)) => {
                polynomial(monomials, self.dim()).map(Meaning::Value)
            }
            Table::Curve(Rows::File(path)) | Table::Polynomial(Rows::File(path)) => {
                Err(format!("{path} has not been read: open the suite with `Suite::read`"))
            }
        };
        let fail =
            |cause| Invalid::new("tables", format!("`{name}`: {cause}")).about(name.to_string());
        self.declare("tables", name, meaning.map_err(fail)?)
    }

    /// Works out constants and definitions, in whatever order they depend on each other.
    pub fn add_names(
        &mut self,
        constants: &Constants,
        define: &Definitions,
    ) -> Result<(), Invalid> {
        let mut written = BTreeMap::new();
        for (field, entries) in [("constants", constants), ("define", define)] {
            Invalid::outside(0..=MAX_NAMES, field, entries.len())?;
            for (name, value) in entries {
                self.declare(field, name, Meaning::Pending)?;
                written.insert(name.as_str(), (field, value));
            }
        }
        written.keys().try_for_each(|name| self.work_out(name, &written))
    }

    /// Gives `name` its meaning, and first to the names that it waits for.
    fn work_out(
        &mut self,
        name: &str,
        written: &BTreeMap<&str, (&str, &Coefficient)>,
    ) -> Result<(), Invalid> {
        let mut waiting = vec![name.to_string()];
        while let Some(name) =
            waiting.last().filter(|name| matches!(self.vocabulary.own[*name], Meaning::Pending))
        {
            let (field, value) = written[name.as_str()];
            let lookup = Lookup::new(&self.vocabulary, None);
            let meaning = self.meaning(field, name, value, &lookup);
            let Some(awaited) = lookup.awaited.get() else {
                self.settle(field, name, meaning?);
                waiting.pop();
                continue;
            };
            if let Some(start) = waiting.iter().position(|name| name == awaited) {
                let circle = waiting[start..].join(" → ");
                let cause = format!("`{awaited}` is defined in a circle: {circle} → {awaited}");
                return Err(Invalid::new(field, cause).about(value.text()));
            }
            waiting.push(awaited.into());
        }
        Ok(())
    }

    fn meaning(
        &self,
        field: &str,
        name: &str,
        value: &Coefficient,
        lookup: &Lookup,
    ) -> Result<Meaning, Invalid> {
        let entry = |entry: &Coefficient| {
            let compiled = self.compile(field, entry, lookup)?;
            let fault = match compiled.constant() {
                _ if field != "constants" => return Ok(compiled),
                Some(number) if !number.is_nan() => return Ok(compiled),
                Some(_) => "is not a number",
                None => "depends on the coordinates, so it belongs in `define`",
            };
            Err(Invalid::new(field, format!("`{name}` {fault}")).about(entry.text()))
        };
        match &value.0 {
            Form::List(entries) => {
                within_limit(field, entries.iter().map(entry)).map(Meaning::List)
            }
            _ => entry(value).map(Meaning::Value),
        }
    }

    fn settle(&mut self, field: &str, name: &str, meaning: Meaning) {
        if let ("constants", Meaning::Value(value)) = (field, &meaning) {
            self.values.extend(value.constant().map(|value| (name.to_string(), value)));
        }
        self.vocabulary.own.insert(name.into(), meaning);
    }
}
