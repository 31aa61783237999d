//! Functions that are given by numbers.

use serde::de::value::SeqAccessDeserializer;
use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use std::fmt;
use std::marker::PhantomData;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Table {
    /// Points (x, y) of a smooth function of one argument.
    Curve(Rows<(f64, f64)>),
    /// Monomials: the axes whose coordinates are multiplied, counted from 1, and the coefficient.
    Polynomial(Rows<(Vec<usize>, f64)>),
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Rows<T> {
    /// The path of a CSV file that is yet to be read.
    File(String),
    Given(Vec<T>),
}

impl Table {
    /// The most rows of all of a suite's tables together.
    pub const MAX_ROWS: usize = 100_000;
    /// The most factors of a monomial.
    pub const MAX_DEGREE: usize = 16;

    /// The number of rows that have been read.
    pub fn row_count(&self) -> usize {
        match self {
            Self::Curve(Rows::Given(rows)) => rows.len(),
            Self::Polynomial(Rows::Given(rows)) => rows.len(),
            _ => 0,
        }
    }
}

struct PathOrList<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for PathOrList<T> {
    type Value = Rows<T>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("the path of a CSV file in double quotes, or a list of rows")
    }

    fn visit_str<E: Error>(self, path: &str) -> Result<Rows<T>, E> {
        Ok(Rows::File(path.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Rows<T>, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(list)).map(Rows::Given)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Rows<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(PathOrList(PhantomData))
    }
}
