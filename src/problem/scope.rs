//! Turns coefficients into fields.

use super::coefficient::{Coefficient, Form};
use super::diffusion::Diffusion;
use super::invalid::Invalid;
use super::names::{Lookup, Meaning, Vocabulary};
use crate::expression::{Curve, Field, MAX_STEPS, compile};
use std::collections::BTreeMap;

#[derive(Clone, Debug)]
pub struct Scope {
    pub(super) vocabulary: Vocabulary,
    /// The constants that are single numbers.
    pub(super) values: BTreeMap<String, f64>,
}

/// Collects fields, and stops as soon as together they are over the limit of one expression.
pub fn within_limit(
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

/// In these methods, `field` is the name of the place where a coefficient stands, for errors.
impl Scope {
    /// The built-in names alone. With `has_unknown`, `u` is the variable after the coordinates.
    pub fn new(dim: usize, has_unknown: bool) -> Self {
        Self {
            vocabulary: Vocabulary { dim, has_unknown, own: BTreeMap::new() },
            values: BTreeMap::new(),
        }
    }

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

    pub(super) fn compile(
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
        let cause = "expected one value, or `Complex(re: …, im: …)` with those names";
        Invalid::unless(!matches!(coefficient.0, Form::List(_)), field, cause)?;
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

    pub fn drift(&self, drift: &[Coefficient]) -> Result<Vec<Field>, Invalid> {
        self.vector("drift", drift)
    }

    /// One entry per dimension.
    pub fn vector(&self, field: &str, entries: &[Coefficient]) -> Result<Vec<Field>, Invalid> {
        let dim = self.dim();
        if let [Coefficient(Form::Each(entry))] = entries {
            return within_limit(field, (0..dim).map(|axis| self.along(axis, field, entry)));
        }
        let cause = format!("has {} entries, but the domain has {dim} dimension(s)", entries.len());
        Invalid::unless(entries.len() == dim, field, cause)?;
        within_limit(field, entries.iter().map(|entry| self.field(field, entry)))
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
