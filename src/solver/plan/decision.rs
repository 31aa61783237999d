//! A choice, with its reason.

use serde::{Deserialize, Serialize};

/// One choice that was made before a run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Decision {
    /// What it is about, such as `method`, `network` or `points`.
    pub subject: String,
    pub choice: String,
    pub reason: String,
}

pub const BY_THE_RECIPE: &str = "the recipe says so";

#[derive(Default)]
pub struct Decisions(pub Vec<Decision>);

impl Decisions {
    pub fn note(&mut self, subject: &str, choice: impl ToString, reason: impl ToString) {
        let (choice, reason) = (choice.to_string(), reason.to_string());
        self.0.push(Decision { subject: subject.into(), choice, reason });
    }
}
