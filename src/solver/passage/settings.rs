//! What the collocation is asked.

use crate::problem::{Invalid, Passage, Task};
use crate::solver::choices::Choices;
use crate::solver::limits;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

pub type PassageJob<'a> = crate::solver::job::Job<'a, PassageSettings>;

#[derive(Clone, Serialize)]
pub struct PassageSettings {
    #[serde(flatten)]
    asked: Asked,
    #[serde(skip)]
    pub(super) passage: Arc<Passage>,
}

/// The choices that the method takes.
#[derive(Clone, Serialize, Deserialize)]
struct Asked {
    accuracy: f64,
}

impl PassageSettings {
    pub fn new(task: &Task, choices: &Choices) -> Result<Self, Invalid> {
        let asked = choices.over(&Asked { accuracy: 1e-3 }).map_err(|error| Invalid {
            cause: "has no meaning for a Passage, which takes `accuracy` alone".into(),
            ..error
        })?;
        limits::check_accuracy(asked.accuracy)?;
        Ok(Self { asked, passage: Arc::new(Passage::new(task)?) })
    }

    pub fn accuracy(&self) -> f64 {
        self.asked.accuracy
    }
}
