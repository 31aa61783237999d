//! Settings by name: what passes between a file's recipe and the method that it is for.

use crate::problem::Invalid;
use ciborium::Value;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// Any number of named settings. They are held as CBOR values, which keep a NaN for the method to refuse.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Choices(std::collections::BTreeMap<String, Value>);

fn converted<T: DeserializeOwned>(value: &impl Serialize) -> Result<T, Invalid> {
    let converted = Value::serialized(value).and_then(|value| value.deserialized());
    converted.map_err(|error| Invalid::new("recipe", error.to_string()))
}

impl Choices {
    /// The fields of a struct.
    pub fn of(settings: &impl Serialize) -> Self {
        converted(settings).unwrap_or_default()
    }

    /// A struct with these fields.
    pub fn to<T: DeserializeOwned>(&self) -> Result<T, Invalid> {
        converted(self)
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// All but one.
    pub fn without(&self, name: &str) -> Self {
        let mut rest = self.clone();
        rest.0.remove(name);
        rest
    }

    /// How many settings the two do not have alike.
    pub fn distance(&self, other: &Self) -> usize {
        let changed = self.0.iter().filter(|(name, value)| other.0.get(*name) != Some(value));
        changed.count() + other.0.keys().filter(|name| !self.has(name)).count()
    }

    /// One choice, if it has been made.
    pub fn get<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        self.0.get(name)?.deserialized().ok()
    }

    /// A method's `defaults`, with these choices in their places. A choice that it does not know is refused.
    pub fn over<T: Serialize + DeserializeOwned>(&self, defaults: &T) -> Result<T, Invalid> {
        let mut all = Self::of(defaults);
        for (name, value) in &self.0 {
            let known = all.0.insert(name.clone(), value.clone()).is_some();
            Invalid::unless(known, name, "has no meaning for this kind of problem")?;
        }
        all.to()
    }
}
