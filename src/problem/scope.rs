//! Turns coefficients into fields, once the author's names have been worked out.

use super::coefficient::{Coefficient, Form};
use super::diffusion::Diffusion;
use super::invalid::Invalid;
use super::names::{Constants, Definitions, Lookup, Meaning, Vocabulary};
use super::table::{Rows, Table};
use crate::expression::{Curve, Field, MAX_STEPS, compile};
use std::collections::BTreeMap;

/// The most constants, and the most definitions.
const MAX_NAMES: usize = 256;

#[derive(Clone, Debug)]
pub struct Scope {
    vocabulary: Vocabulary,
    /// The constants that are single numbers.
    values: BTreeMap<String, f64>,
}

/// Collects fields, and stops as soon as together they are over the limit of one expression.
fn within_limit(
    field: &str,
    fields: impl Iterator<Item = Result<Field, Invalid>>,
) -> Result<Vec<Field>, Invalid> {
    let mut steps = 0;
    let counted = |compiled: Result<Field, Invalid>| {
        steps += compiled.as_ref().map_or(0, Field::size);
        if steps > MAX_STEPS {
            return Err(Invalid::new(
                field,
                format!("written out, it is over the limit of {MAX_STEPS} steps"),
            ));
        }
        compiled
    };
    fields.map(counted).collect()
}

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

/// Giving names their meaning.
impl Scope {
    /// The built-in names alone. With `has_unknown`, `u` is the variable after the coordinates.
    pub fn new(dim: usize, has_unknown: bool) -> Self {
        Self {
            vocabulary: Vocabulary { dim, has_unknown, own: BTreeMap::new() },
            values: BTreeMap::new(),
        }
    }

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
        self.declare("domain", name, Meaning::Value(Field::variable(axis)))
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

/// Compiling. `field` is the name of the place where a coefficient stands, for errors.
impl Scope {
    pub fn dim(&self) -> usize {
        self.vocabulary.dim
    }

    /// The constants that are single numbers.
    pub fn values(&self) -> &BTreeMap<String, f64> {
        &self.values
    }

    /// The name of a table's curve.
    pub fn name_of(&self, curve: &Curve) -> Option<&str> {
        let is_it = |meaning: &Meaning| matches!(meaning, Meaning::Curve(own) if own == curve);
        self.vocabulary
            .own
            .iter()
            .find(|(_, meaning)| is_it(meaning))
            .map(|(name, _)| name.as_str())
    }

    fn compile(
        &self,
        field: &str,
        coefficient: &Coefficient,
        lookup: &Lookup,
    ) -> Result<Field, Invalid> {
        let variables = self.dim() + usize::from(self.vocabulary.has_unknown);
        let compiled = match &coefficient.0 {
            Form::Number(value) => Ok(Field::number(*value)),
            Form::Closure(function) => Ok(Field::closure(function.clone(), variables)),
            Form::Text(text) => compile(text, lookup),
            Form::List(_) => {
                Err("expected one number or expression in double quotes, not a list".into())
            }
            Form::Complex(_) => {
                Err("must be real: only a linear problem's potential or reaction may be `Complex`"
                    .into())
            }
            Form::Each(_) => Err("`Each` stands for a whole drift, and for nothing else".into()),
            Form::Diagonal(_) => Err("`Diagonal` is for a diffusion or a stiffness".into()),
        };
        compiled.map_err(|cause| Invalid::new(field, cause).about(coefficient.text()))
    }

    /// One real function.
    pub fn field(&self, field: &str, coefficient: &Coefficient) -> Result<Field, Invalid> {
        self.compile(field, coefficient, &Lookup::new(&self.vocabulary, None))
    }

    /// One real function, in which `i` is the number of `axis`.
    fn along(&self, axis: usize, field: &str, coefficient: &Coefficient) -> Result<Field, Invalid> {
        self.compile(field, coefficient, &Lookup::new(&self.vocabulary, Some(axis)))
    }

    /// The real part, and the imaginary one unless it is zero.
    pub fn complex(
        &self,
        field: &str,
        coefficient: &Coefficient,
    ) -> Result<(Field, Option<Field>), Invalid> {
        let Form::Complex(parts) = &coefficient.0 else {
            return Ok((self.field(field, coefficient)?, None));
        };
        let real = self.field(field, &parts.re)?;
        Ok((real, Some(self.field(field, &parts.im)?).filter(|im| im.constant() != Some(0.0))))
    }

    /// A number that may be infinite.
    pub fn bound(&self, field: &str, coefficient: &Coefficient) -> Result<f64, Invalid> {
        let fault = match self.field(field, coefficient)?.constant() {
            Some(value) if !value.is_nan() => return Ok(value),
            Some(_) => "is not a number",
            None => "must be one number, which cannot depend on the coordinates",
        };
        Err(Invalid::new(field, format!("`{coefficient}` {fault}")).about(coefficient.text()))
    }

    /// One finite number.
    pub fn number(&self, field: &str, coefficient: &Coefficient) -> Result<f64, Invalid> {
        let value = self.bound(field, coefficient)?;
        Invalid::unless(
            value.is_finite(),
            field,
            format!("`{coefficient}` is not one finite number"),
        )
        .map_err(|invalid| invalid.about(coefficient.text()))?;
        Ok(value)
    }

    /// One entry per dimension.
    pub fn drift(&self, drift: &[Coefficient]) -> Result<Vec<Field>, Invalid> {
        let dim = self.dim();
        if let [Coefficient(Form::Each(entry))] = drift {
            return within_limit("drift", (0..dim).map(|axis| self.along(axis, "drift", entry)));
        }
        let cause = format!("has {} entries, but the domain has {dim} dimension(s)", drift.len());
        Invalid::unless(drift.len() == dim, "drift", cause)?;
        within_limit("drift", drift.iter().map(|entry| self.field("drift", entry)))
    }

    /// One entry for a multiple of the identity, and otherwise all of them, by rows.
    pub fn matrix(&self, field: &str, matrix: &Diffusion) -> Result<Vec<Field>, Invalid> {
        let dim = self.dim();
        match matrix {
            Diffusion::Scalar(value) => Ok(vec![self.field(field, value)?]),
            Diffusion::Matrix(rows) => {
                let square = rows.len() == dim && rows.iter().all(|row| row.len() == dim);
                Invalid::unless(square, field, format!("must be {dim} rows of {dim} entries"))?;
                within_limit(field, rows.iter().flatten().map(|entry| self.field(field, entry)))
            }
            Diffusion::Diagonal(entries) => {
                let entries = entries.for_each_axis(field, dim)?.into_iter().enumerate();
                within_limit(field, entries.map(|(axis, entry)| self.along(axis, field, entry)))
                    .map(diagonal_matrix)
            }
        }
    }
}

fn diagonal_matrix(mut diagonal: Vec<Field>) -> Vec<Field> {
    let dim = diagonal.len();
    if diagonal.iter().all(|entry| *entry == diagonal[0]) {
        diagonal.truncate(1);
        return diagonal;
    }
    let mut entries = vec![Field::number(0.0); dim * dim];
    entries.iter_mut().step_by(dim + 1).zip(diagonal).for_each(|(place, entry)| *place = entry);
    entries
}
