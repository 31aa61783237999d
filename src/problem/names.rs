//! What the names in an expression stand for. The author's own hide the built-in ones.

use super::coefficient::Coefficient;
use super::table::Table;
use crate::expression::{Curve, Field, Names, is_function, suggestion};
use std::cell::Cell;
use std::collections::BTreeMap;

/// Named numbers and lists of numbers. Each may use the others.
pub type Constants = BTreeMap<String, Coefficient>;
/// Named expressions, which may use the coordinates and each other.
pub type Definitions = BTreeMap<String, Coefficient>;
pub type Tables = BTreeMap<String, Table>;

const LETTERS: [&str; 3] = ["x", "y", "z"];

#[derive(Clone, Debug)]
pub enum Meaning {
    Value(Field),
    List(Vec<Field>),
    Curve(Curve),
    /// It has not been worked out yet.
    Pending,
}

#[derive(Clone, Debug)]
pub struct Vocabulary {
    pub dim: usize,
    /// Whether `u` is the variable after the coordinates.
    pub has_unknown: bool,
    pub own: BTreeMap<String, Meaning>,
}

/// The number in a name such as `x12`.
fn coordinate(name: &str) -> Option<usize> {
    name.strip_prefix('x')?.parse().ok()
}

impl Vocabulary {
    /// Why the author cannot give a meaning to `name`.
    pub fn objection_to(&self, name: &str) -> Option<&'static str> {
        let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let reserved =
            is_function(name) || coordinate(name).is_some() || ["pi", "π", "u"].contains(&name);
        if reserved || self.own.contains_key(name) {
            Some("already has a meaning")
        } else {
            (!is_word).then_some("is not a single word")
        }
    }

    fn built_in(&self, name: &str) -> Result<Field, String> {
        let letter = LETTERS.iter().position(|letter| *letter == name);
        match (name, coordinate(name).or(letter.map(|axis| axis + 1))) {
            ("pi" | "π", _) => Ok(std::f64::consts::PI.into()),
            ("e", _) => Ok(std::f64::consts::E.into()),
            ("inf", _) => Ok(f64::INFINITY.into()),
            ("dim", _) => Ok((self.dim as f64).into()),
            ("r", _) => Ok(Field::radius(self.dim)),
            ("u", _) if self.has_unknown => Ok(Field::variable(self.dim)),
            ("i", _) => Err(
                "unknown name `i`: it is an index only in `sum`, `prod`, `Each` and `Diagonal`. \
                             For a complex value, write `Complex(re: \"…\", im: \"…\")`"
                    .into(),
            ),
            (_, Some(0)) => Err(format!("unknown name `{name}`: coordinates are counted from x1")),
            _ if letter.is_some() && self.dim > LETTERS.len() => Err(format!(
                "`{name}` names an axis in up to 3 dimensions: write x1 to x{}, or x[i]",
                self.dim
            )),
            (_, Some(axis)) if axis <= self.dim => Ok(Field::variable(axis - 1)),
            (_, Some(_)) => Err(format!("there is no `{name}` in {} dimension(s)", self.dim)),
            _ => Err(self.unknown("constant", name)),
        }
    }

    fn unknown(&self, what: &str, name: &str) -> String {
        let known = self.own.keys().map(String::as_str).chain(["pi", "x1", "x2", "dim", "inf"]);
        format!("unknown {what} `{name}`{}", suggestion(name, known))
    }
}

/// The names as one expression sees them.
pub struct Lookup<'a> {
    vocabulary: &'a Vocabulary,
    /// The axis, counted from 0, that `i` stands for.
    axis: Option<usize>,
    /// The pending name, if any, at which the expression failed.
    pub awaited: Cell<Option<&'a str>>,
}

impl<'a> Lookup<'a> {
    pub fn new(vocabulary: &'a Vocabulary, axis: Option<usize>) -> Self {
        Self { vocabulary, axis, awaited: Cell::new(None) }
    }

    fn own(&self, name: &str) -> Option<&'a Meaning> {
        let (name, meaning) = self.vocabulary.own.get_key_value(name)?;
        if matches!(meaning, Meaning::Pending) {
            self.awaited.set(Some(name));
        }
        Some(meaning)
    }
}

impl Names for Lookup<'_> {
    fn value(&self, name: &str) -> Result<Field, String> {
        if let ("i", Some(axis)) = (name, self.axis) {
            return Ok((axis as f64 + 1.0).into());
        }
        match self.own(name) {
            Some(Meaning::Value(field)) => Ok(field.clone()),
            Some(_) => Err(format!("`{name}` is a list: write `{name}[1]` for its first entry")),
            None => self.vocabulary.built_in(name),
        }
    }

    fn entry(&self, name: &str, index: i64) -> Result<Field, String> {
        let position = |count: usize| {
            let position = usize::try_from(index).ok().filter(|index| (1..=count).contains(index));
            position.map(|index| index - 1).ok_or_else(|| {
                format!("`{name}[{index}]` is out of range: the index must be from 1 to {count}")
            })
        };
        match self.own(name) {
            Some(Meaning::List(entries)) => Ok(entries[position(entries.len())?].clone()),
            // An axis that is named `x` does not hide the list of all coordinates.
            Some(Meaning::Value(field))
                if name == "x" && field.size() == 1 && field.constant().is_none() =>
            {
                position(self.vocabulary.dim).map(Field::variable)
            }
            None if name == "x" => position(self.vocabulary.dim).map(Field::variable),
            Some(_) => Err(format!("`{name}` is not a list")),
            None => Err(self.vocabulary.unknown("list", name)),
        }
    }

    fn curve(&self, name: &str) -> Option<Curve> {
        if let Some(Meaning::Curve(curve)) = self.vocabulary.own.get(name) {
            Some(curve.clone())
        } else {
            None
        }
    }

    fn is_own(&self, name: &str) -> bool {
        self.vocabulary.own.contains_key(name)
    }
}
