//! The data of a run's figures. It is saved with the result, so that a report needs no weights.

mod branch;
mod eigenvalues;
mod flow;
mod marginals;
mod modes;
mod panel;
pub mod raster;
mod scene;
mod section;

pub use panel::{Axis, Chart, Figure, Map, Mark, Panel, Series};

use crate::solver::Found;
use crate::store::history::{History, Record};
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

/// The cost, the residual and the error against the step.
fn training(history: &History) -> Option<Figure> {
    let stages: Vec<&[Record]> = history.records.chunk_by(|a, b| a.stage == b.stage).collect();
    let by_stage = |(colour, stage): (usize, &&[Record])| {
        Series::new(
            &stage[0].stage,
            Mark::Line,
            colour,
            stage.iter().map(|record| (record.step as f64, record.cost)),
        )
    };
    let cost = Chart::panel(
        "Cost",
        Axis::linear("step"),
        Axis::log("cost"),
        stages.iter().enumerate().map(by_stage),
    );
    let over_steps = |label: &str, colour: usize, value: fn(&Record) -> Option<f64>| {
        Series::new(
            label,
            Mark::Line,
            colour,
            history.records.iter().filter_map(|record| Some((record.step as f64, value(record)?))),
        )
    };
    let series = [
        over_steps("residual", 0, |record| Some(record.residual)),
        over_steps("relative L² error", 1, |record| record.error),
    ];
    let error = Chart::panel(
        "Residual and error",
        Axis::linear("step"),
        Axis::log("worst over the modes"),
        series,
    );
    let caption = "The course of training. Cost and residual are means over the batches since the point before. \
                   Where there is a baseline, the error is measured on fresh points and never reaches the solver.";
    (history.records.len() > 1).then(|| Figure::new("training", caption, [cost, error]))
}

pub fn build(prepared: &Prepared, found: &Found, history: &History) -> Result<Figures, Error> {
    Ok(Figures::new(match found {
        Found::Modes(found) => {
            modes::figures(prepared, found)?.into_iter().chain(training(history)).collect()
        }
        Found::Branch(found) => branch::figures(prepared, found)?,
        Found::Flow(found) => flow::figures(found),
    }))
}
