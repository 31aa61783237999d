//! Constants that a call changes.

use crate::problem::{Constants, Invalid, suggestion};
use crate::suite::file::{FORMAT, Suite};
use crate::text::syntax;
use std::fmt;

/// `NAME=VALUE`. The value is a number, an expression or a list, as in a file but without quotes.
#[derive(Clone, Debug, PartialEq)]
pub struct Override {
    name: String,
    value: String,
}

impl std::str::FromStr for Override {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once('=').map(|(name, value)| (name.trim(), value.trim())) {
            Some((name, value)) if !name.is_empty() && !value.is_empty() => {
                let own = Self { name: name.into(), value: value.into() };
                own.constant().map(|_| own)
            }
            _ => Err("write NAME=VALUE, such as g=0.5 or length=2*pi".into()),
        }
    }
}

impl fmt::Display for Override {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}={}", self.name, self.value)
    }
}

impl Override {
    pub fn number(name: &str, value: f64) -> Self {
        Self { name: name.into(), value: format!("{value:?}") }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The one constant, read as a file's would be.
    fn constant(&self) -> Result<Constants, String> {
        let value = match self.value.parse::<f64>() {
            Ok(number) if number.is_finite() => format!("{number:?}"),
            _ if self.value.starts_with(['[', '"']) => self.value.clone(),
            _ => format!("{:?}", self.value),
        };
        syntax::parse("the value", &format!("{{{:?}: {value}}}", self.name), FORMAT)
            .map_err(|error| error.to_string())
    }

    /// Only a constant that the suite has can be changed, so that a misspelt name is not ignored.
    pub fn apply(&self, suite: &mut Suite) -> Result<(), Invalid> {
        let names: Vec<&str> = suite.constants.keys().map(String::as_str).collect();
        if !names.contains(&self.name()) {
            let hint = suggestion(&self.name, names.iter().copied());
            let known = if names.is_empty() { "none".into() } else { names.join(", ") };
            let cause = format!("`{}` is not among them (this suite has {known}){hint}", self.name);
            return Err(Invalid::new("constants", cause));
        }
        suite.constants.extend(self.constant().map_err(|cause| Invalid::new("constants", cause))?);
        Ok(())
    }
}
