//! Values that a file may give in more than one form. They are read by a hand-written visitor,
//! because `#[serde(untagged)]` would hide the cause of an error.

use super::invalid::Invalid;
use crate::expression::Closure;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;
use std::sync::Arc;

/// A number, an expression or a Rust closure. Make one with `.into()` or [`Coefficient::from_fn`].
#[derive(Clone)]
pub struct Coefficient(pub(super) Form);

#[derive(Clone)]
pub(super) enum Form {
    Number(f64),
    Text(String),
    Closure(Closure),
    List(Vec<Coefficient>),
    Complex(Box<Complex>),
    /// One expression for every axis `i` of a vector.
    Each(Box<Coefficient>),
    /// The diagonal of a matrix, which `Diffusion` takes over as it is read.
    Diagonal(Box<Coefficient>),
}

#[derive(Clone, Serialize)]
pub(super) struct Complex {
    pub re: Coefficient,
    pub im: Coefficient,
}

impl Coefficient {
    /// A function of the point: `x[0]` is `x1`. In a Gelfand problem it gets `u` as one more,
    /// last, entry.
    pub fn from_fn(function: impl Fn(&[f64]) -> f64 + Send + Sync + 'static) -> Self {
        Self::from_batch_fn(move |points, dim| Ok(points.chunks(dim).map(&function).collect()))
    }

    /// The same for many points in one call, which may fail. It is given the points one after another and the
    /// number of entries in each, and gives one value per point. An error ends the run by unwinding, and is returned
    /// from [`solve`](crate::solve).
    pub fn from_batch_fn(
        function: impl Fn(&[f64], usize) -> Result<Vec<f64>, String> + Send + Sync + 'static,
    ) -> Self {
        Self(Form::Closure(Closure { values: Arc::new(function), gradient: None }))
    }

    /// Gives a function its exact gradient, in place of differences: for each point in turn, the derivative by each
    /// of its entries. An expression has its own, and stays as it is.
    pub fn with_gradient(
        mut self,
        gradient: impl Fn(&[f64], usize) -> Result<Vec<f64>, String> + Send + Sync + 'static,
    ) -> Self {
        if let Form::Closure(closure) = &mut self.0 {
            closure.gradient = Some(Arc::new(gradient));
        }
        self
    }

    /// A complex potential or reaction.
    pub fn complex(re: impl Into<Self>, im: impl Into<Self>) -> Self {
        Self(Form::Complex(Box::new(Complex { re: re.into(), im: im.into() })))
    }

    /// One expression for every axis `i`, as the only entry of a drift: `vec![Coefficient::each("-x[i]")]`.
    pub fn each(expression: impl Into<Self>) -> Self {
        Self(Form::Each(Box::new(expression.into())))
    }

    pub(crate) fn list(entries: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self(Form::List(entries.into_iter().map(Into::into).collect()))
    }

    /// The expression, by which an error finds its line.
    pub(crate) fn text(&self) -> Option<String> {
        match &self.0 {
            Form::Text(text) => Some(text.clone()),
            Form::Each(inner) => inner.text(),
            _ => None,
        }
    }

    /// Whether this stands for every axis.
    pub(crate) fn is_each(&self) -> bool {
        matches!(self.0, Form::Each(_))
    }
}

impl Default for Coefficient {
    fn default() -> Self {
        0.0.into()
    }
}

impl From<f64> for Coefficient {
    fn from(value: f64) -> Self {
        Self(Form::Number(value))
    }
}

impl From<&str> for Coefficient {
    fn from(text: &str) -> Self {
        Self(Form::Text(text.into()))
    }
}

impl fmt::Display for Coefficient {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.0 {
            Form::Number(value) => write!(f, "{value}"),
            Form::Text(text) => f.write_str(text),
            Form::Closure(_) => f.write_str("<a function>"),
            Form::List(entries) => write!(f, "{entries:?}"),
            Form::Complex(parts) => write!(f, "({}) + ({}) i", parts.re, parts.im),
            Form::Each(inner) | Form::Diagonal(inner) => inner.fmt(f),
        }
    }
}

impl fmt::Debug for Coefficient {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Serialize for Coefficient {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Form::Number(value) if value.is_finite() => serializer.serialize_f64(*value),
            Form::Number(_) | Form::Text(_) | Form::Closure(_) => serializer.collect_str(self),
            Form::List(entries) => entries.serialize(serializer),
            Form::Complex(parts) => parts.serialize(serializer),
            Form::Each(inner) => {
                serializer.serialize_newtype_variant("Coefficient", 0, "Each", inner)
            }
            Form::Diagonal(inner) => {
                serializer.serialize_newtype_variant("Coefficient", 1, "Diagonal", inner)
            }
        }
    }
}

/// The forms with a name. `Each(…)` arrives as `(Each: …)`, and `Complex(…)` as its fields.
#[derive(Deserialize)]
#[serde(rename = "Complex", deny_unknown_fields)]
struct Named {
    re: Option<Coefficient>,
    im: Option<Coefficient>,
    #[serde(rename = "Each")]
    each: Option<Coefficient>,
    #[serde(rename = "Diagonal")]
    diagonal: Option<Coefficient>,
}

struct AnyForm;

impl<'de> Visitor<'de> for AnyForm {
    type Value = Coefficient;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a number or an expression in double quotes")
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<Coefficient, E> {
        if value.is_nan() { Err(E::custom("NaN is not a finite number")) } else { Ok(value.into()) }
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<Coefficient, E> {
        self.visit_f64(value as f64)
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<Coefficient, E> {
        self.visit_f64(value as f64)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Coefficient, E> {
        Ok(text.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Coefficient, A::Error> {
        Ok(Coefficient(Form::List(Vec::deserialize(SeqAccessDeserializer::new(list))?)))
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<Coefficient, A::Error> {
        match Named::deserialize(MapAccessDeserializer::new(fields))? {
            Named { re: None, im: None, each: Some(each), diagonal: None } => {
                Ok(Coefficient::each(each))
            }
            Named { re: None, im: None, each: None, diagonal: Some(diagonal) } => {
                Ok(Coefficient(Form::Diagonal(diagonal.into())))
            }
            Named { re, im, each: None, diagonal: None } if re.is_some() || im.is_some() => {
                Ok(Coefficient::complex(re.unwrap_or_default(), im.unwrap_or_default()))
            }
            _ => Err(Error::custom("expected `Complex(re: …, im: …)`, `Each(…)` or `Diagonal(…)`")),
        }
    }
}

impl<'de> Deserialize<'de> for Coefficient {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(AnyForm)
    }
}

/// A bound of a box, or the diagonal of a matrix.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged, from = "Coefficient")]
#[non_exhaustive]
pub enum PerAxis {
    /// The same on every axis.
    All(Coefficient),
    /// One for each axis.
    Each(Vec<Coefficient>),
}

impl From<Coefficient> for PerAxis {
    fn from(value: Coefficient) -> Self {
        if let Form::List(entries) = value.0 { Self::Each(entries) } else { Self::All(value) }
    }
}

impl PerAxis {
    pub(super) fn for_each_axis(
        &self,
        field: &str,
        dim: usize,
    ) -> Result<Vec<&Coefficient>, Invalid> {
        match self {
            Self::All(value) => Ok(vec![value; dim]),
            Self::Each(values) if values.len() == dim => Ok(values.iter().collect()),
            Self::Each(values) => Err(Invalid::new(
                field,
                format!("has {} entries for {dim} dimension(s)", values.len()),
            )),
        }
    }
}
