//! All the figures of a run.

use super::{Figure, branch, flow, modes, passage, training};
use crate::score::Record;
use crate::solver::{Equilibrium, Found};
use crate::suite::prepared::Prepared;
use crate::text::error::Error;
use serde::{Deserialize, Serialize};

pub const FORMAT: u32 = 1;

/// What `figures.json` holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Figures {
    pub format: u32,
    pub figures: Vec<Figure>,
}

impl Figures {
    pub fn new(figures: Vec<Figure>) -> Self {
        Self { format: FORMAT, figures }
    }
}

pub fn build(
    prepared: &Prepared,
    found: &Found,
    equilibrium: Option<&Equilibrium>,
    history: &[Record],
) -> Result<Figures, Error> {
    Ok(Figures::new(match found {
        Found::Modes(found) => {
            let training = training::figure(history).filter(|_| !prepared.plan.has_rounds());
            modes::figures(prepared, found, equilibrium)?.into_iter().chain(training).collect()
        }
        Found::Branch(found) => branch::figures(prepared, found)?,
        Found::Passage(found) => vec![passage::figure(&prepared.task, found)?],
        Found::Flow(found) => flow::figures(&prepared.task, found),
    }))
}
