//! How a drift stands in a file: a list, or `Each(…)`, which in Rust is a list of that one entry.

use super::coefficient::{Coefficient, Form};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub fn serialize<S: Serializer>(drift: &[Coefficient], serializer: S) -> Result<S::Ok, S::Error> {
    match drift {
        [only] if only.is_each() => only.serialize(serializer),
        _ => drift.serialize(serializer),
    }
}

pub fn deserialize<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<Coefficient>, D::Error> {
    match Coefficient::deserialize(deserializer)? {
        Coefficient(Form::List(entries)) => Ok(entries),
        each if each.is_each() => Ok(vec![each]),
        _ => Err(Error::custom(
            "a drift or a vector potential is a list with an entry for each axis, or `Each(\"…\")`",
        )),
    }
}
