//! Values that a file may give in more than one form. They are read by hand-written visitors,
//! because `#[serde(untagged)]` would hide the cause of an error.

use serde::de::value::SeqAccessDeserializer;
use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

pub(super) type Closure = Arc<dyn Fn(&[f64]) -> f64 + Send + Sync>;

/// A number, an expression or a Rust closure. Make one with `.into()` or [`Coefficient::from_fn`].
#[derive(Clone)]
pub struct Coefficient(pub(super) Form);

#[derive(Clone)]
pub(super) enum Form {
    Number(f64),
    Text(String),
    Closure(Closure),
}

impl Coefficient {
    /// A function of the point: `x[0]` is `x1`. A Gelfand nonlinearity gets `u` as one more,
    /// last, entry.
    pub fn from_fn(function: impl Fn(&[f64]) -> f64 + Send + Sync + 'static) -> Self {
        Self(Form::Closure(Arc::new(function)))
    }

    pub(crate) fn text(&self) -> Option<String> {
        match &self.0 {
            Form::Text(text) => Some(text.clone()),
            _ => None,
        }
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
            Form::Closure(_) => f.write_str("<a Rust closure>"),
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
        match self.0 {
            Form::Number(value) => serializer.serialize_f64(value),
            _ => serializer.collect_str(self),
        }
    }
}

/// A bound of a box.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum PerAxis {
    /// The same on every axis.
    All(Coefficient),
    /// One for each axis.
    Each(Vec<Coefficient>),
}

/// The matrix Q of Tr(Q D²).
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Diffusion {
    /// This value times the identity.
    Scalar(Coefficient),
    /// The rows of a symmetric non-negative matrix.
    Matrix(Vec<Vec<Coefficient>>),
}

/// Reads one coefficient, or else a list of type `L`.
struct OneOr<L>(&'static str, PhantomData<L>);

impl<'de, L: Deserialize<'de>> Visitor<'de> for OneOr<L> {
    type Value = Result<Coefficient, L>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "a number or an expression in double quotes{}", self.0)
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<Self::Value, E> {
        if value.is_finite() {
            Ok(Ok(value.into()))
        } else {
            Err(E::custom(format!("{value} is not a finite number")))
        }
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<Self::Value, E> {
        self.visit_f64(value as f64)
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<Self::Value, E> {
        self.visit_f64(value as f64)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
        Ok(Ok(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
        if self.0.is_empty() {
            return Err(Error::custom("expected one number or expression in double quotes"));
        }
        L::deserialize(SeqAccessDeserializer::new(list)).map(Err)
    }
}

impl<'de> Deserialize<'de> for Coefficient {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let read = deserializer.deserialize_any(OneOr::<()>("", PhantomData))?;
        read.map_err(|()| Error::custom("expected one value"))
    }
}

impl<'de> Deserialize<'de> for PerAxis {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let read = deserializer.deserialize_any(OneOr(", or a list of them", PhantomData))?;
        Ok(read.map_or_else(Self::Each, Self::All))
    }
}

impl<'de> Deserialize<'de> for Diffusion {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let read = deserializer.deserialize_any(OneOr(", or a list of rows", PhantomData))?;
        Ok(read.map_or_else(Self::Matrix, Self::Scalar))
    }
}
