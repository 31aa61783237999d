//! What the names in an expression stand for.

use super::coefficient::Form;
use super::{Coefficient, Invalid, suggestion};
use crate::expression::{Field, Names, compile, is_function};
use std::collections::BTreeMap;

/// Named values. Each may use `pi` and the others.
pub type Constants = BTreeMap<String, Coefficient>;

const MAX_CONSTANTS: usize = 256;

/// The constants and variables that an expression may use.
#[derive(Clone, Debug)]
pub struct Scope {
    values: BTreeMap<String, f64>,
    dim: usize,
    has_unknown: bool,
}

/// The number in a name such as `x12`.
fn coordinate(name: &str) -> Option<usize> {
    name.strip_prefix('x')?.parse().ok()
}

impl Scope {
    /// Works out the constants, in whatever order they depend on each other.
    pub fn new(constants: &Constants) -> Result<Self, Invalid> {
        Invalid::outside(0..=MAX_CONSTANTS, "constants", constants.len())?;
        let mut scope = Self { values: BTreeMap::new(), dim: 0, has_unknown: false };
        for name in constants.keys() {
            let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
                && name.chars().all(|c| c.is_alphanumeric() || c == '_');
            let taken = is_function(name)
                || coordinate(name).is_some()
                || ["pi", "π", "u"].contains(&name.as_str());
            if taken || !is_word {
                let why = if taken { "already has a meaning" } else { "is not a single word" };
                let error = Invalid::new("constants", format!("the name {name:?} {why}"));
                return Err(Invalid { text: Some(name.clone()), ..error });
            }
            scope.values.insert(name.clone(), f64::NAN);
        }
        // A constant that is still NaN poisons those that use it, until a later pass.
        let mut pending: Vec<_> = constants.iter().collect();
        while let Some(&(first, written)) = pending.first() {
            let mut waiting = Vec::new();
            for &(name, coefficient) in &pending {
                let value = scope.field("constants", coefficient)?.constant().unwrap_or(f64::NAN);
                if value.is_finite() {
                    scope.values.insert(name.clone(), value);
                } else {
                    waiting.push((name, coefficient));
                }
            }
            if waiting.len() == pending.len() {
                let cause = format!("`{first}` is not a finite number, or is defined in a circle");
                return Err(Invalid { text: written.text(), ..Invalid::new("constants", cause) });
            }
            pending = waiting;
        }
        Ok(scope)
    }

    /// Allows `x1` to `x<dim>`.
    pub fn with_coordinates(self, dim: usize) -> Self {
        Self { dim, ..self }
    }

    /// Allows `u`, as the variable after the coordinates.
    pub fn with_unknown(self) -> Self {
        Self { has_unknown: true, ..self }
    }

    /// The constants' values.
    pub fn values(&self) -> &BTreeMap<String, f64> {
        &self.values
    }

    fn resolve(&self, name: &str) -> Result<Field, String> {
        if let Some(value) = self.values.get(name) {
            return Ok(Field::number(*value));
        }
        match (name, coordinate(name)) {
            ("pi" | "π", _) => Ok(Field::number(std::f64::consts::PI)),
            ("e", _) => Ok(Field::number(std::f64::consts::E)),
            ("u", _) if self.has_unknown => Ok(Field::variable(self.dim)),
            (_, Some(_)) if self.dim == 0 => Err(format!("this cannot depend on `{name}`")),
            (_, Some(0)) | ("x" | "y" | "z", _) => {
                Err(format!("unknown name `{name}`: coordinates are counted from x1"))
            }
            (_, Some(axis)) if axis <= self.dim => Ok(Field::variable(axis - 1)),
            (_, Some(_)) => Err(format!("there is no `{name}` in {} dimension(s)", self.dim)),
            _ => {
                let known = self.values.keys().map(String::as_str).chain(["pi", "x1", "x2"]);
                Err(format!("unknown constant `{name}`{}", suggestion(name, known)))
            }
        }
    }

    /// Compiles the coefficient that stands in `field`.
    pub fn field(&self, field: &str, coefficient: &Coefficient) -> Result<Field, Invalid> {
        match &coefficient.0 {
            Form::Number(value) => Ok(Field::number(*value)),
            Form::Closure(function) => {
                Ok(Field::closure(function.clone(), self.dim + usize::from(self.has_unknown)))
            }
            Form::Text(text) => compile(text, self).map_err(|cause| Invalid {
                text: Some(text.clone()),
                ..Invalid::new(field, cause)
            }),
        }
    }

    /// The value of a coefficient that must be one finite number.
    pub fn number(&self, field: &str, coefficient: &Coefficient) -> Result<f64, Invalid> {
        let value = self.field(field, coefficient)?.constant().filter(|value| value.is_finite());
        value.ok_or_else(|| Invalid {
            text: coefficient.text(),
            ..Invalid::new(field, format!("`{coefficient}` is not one finite number"))
        })
    }
}

impl Names for Scope {
    fn value(&self, name: &str) -> Result<Field, String> {
        self.resolve(name)
    }

    fn is_own(&self, name: &str) -> bool {
        self.values.contains_key(name)
    }
}
