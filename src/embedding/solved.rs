//! A result, for a program that shows and evaluates it.

use super::packing::{pack, unpack};
use crate::campaign::scan::Scan;
use crate::figure::{Figure, Panel};
use crate::report::table::TextTable;
use crate::report::{self, inline, tables};
use crate::run::on_threads;
use crate::store::folder;
use crate::store::outcome::Outcome;
use crate::text::error::Error;
use serde::{Deserialize, Serialize};
use std::path::Path;

/// A caller may ask for a few points many times, and should not pay for a thread on every core each time.
const FEW_POINTS: usize = 256;

/// What a terminal or a notebook shows.
#[derive(Clone, Serialize, Deserialize)]
pub struct Display {
    heading: String,
    notes: Vec<String>,
    tables: Vec<TextTable>,
    figures: Vec<Figure>,
}

impl Display {
    pub(super) fn of_scan(scan: &Scan) -> Self {
        let charts = report::scan::charts(scan).into_iter().map(Panel::Chart);
        Self {
            heading: format!("A scan along {}", scan.constant),
            notes: Vec::new(),
            tables: vec![report::scan::table(scan)],
            figures: vec![Figure::new("scan", "", charts)],
        }
    }

    pub fn pack(&self) -> Result<Vec<u8>, Error> {
        pack(self)
    }

    pub fn unpack(bytes: &[u8]) -> Result<Self, Error> {
        unpack(bytes)
    }

    pub fn plain(&self) -> String {
        let tables = self.tables.iter().map(TextTable::plain).filter(|table| !table.is_empty());
        let notes = self.notes.iter().map(|note| format!("note: {note}\n"));
        let parts: Vec<String> = tables.chain(notes).collect();
        format!("{}\n\n{}", self.heading, parts.join("\n")).trim_end().into()
    }

    pub fn html(&self) -> Result<String, Error> {
        on_threads(Some(1), || {
            inline::html(&self.heading, &self.notes, &self.tables, &self.figures)
        })
    }
}

pub struct Solved {
    outcome: Outcome,
    pub display: Display,
}

impl Solved {
    pub(super) fn new(outcome: Outcome, figures: Vec<Figure>) -> Self {
        let result = &outcome.result;
        let display = Display {
            heading: tables::heading(result),
            notes: result.notes.clone(),
            tables: tables::answer(result).into_iter().chain([tables::errors(result)]).collect(),
            figures,
        };
        Self { outcome, display }
    }

    /// The run that was saved in `OUT/<name>`.
    pub fn read(run: &Path) -> Result<Self, Error> {
        on_threads(Some(1), || {
            let result = folder::read_result(run)?;
            let outcome = match result.entry {
                Some(_) => Outcome { result, models: Vec::new() },
                None => Outcome::read(run)?,
            };
            Ok(Self::new(outcome, folder::read_figures(run)?.figures))
        })
    }

    /// All of it, with the trained models, so that it needs no folder.
    pub fn pack(&self) -> Result<Vec<u8>, Error> {
        on_threads(Some(1), || pack(&(&self.outcome.result, &self.outcome.models, &self.display)))
    }

    pub fn unpack(bytes: &[u8]) -> Result<Self, Error> {
        let (result, models, display) = on_threads(Some(1), || unpack(bytes))?;
        Ok(Self { outcome: Outcome { result, models }, display })
    }

    /// The text of `result.json`.
    pub fn result(&self) -> Result<String, Error> {
        serde_json::to_string(&self.outcome.result).map_err(|error| Error::Other(error.to_string()))
    }

    /// The number of columns that `eval` would print beside the points, and their values row by row: of the
    /// modes or their `adjoint`s, or of the solution at an `amplitude`. Outside the domain they are NaN.
    pub fn values(
        &self,
        points: &[Vec<f64>],
        amplitude: Option<f64>,
        adjoint: bool,
    ) -> Result<(usize, Vec<f64>), Error> {
        let functions = match amplitude {
            Some(amplitude) => self.outcome.solution(amplitude)?,
            None if adjoint => self.outcome.adjoint_modes()?,
            None => self.outcome.modes()?,
        };
        let columns = functions.names().len();
        let threads = (points.len() <= FEW_POINTS).then_some(1);
        let rows = on_threads(threads, || functions.at(points))?.into_iter();
        Ok((columns, rows.flat_map(|row| row.unwrap_or_else(|| vec![f64::NAN; columns])).collect()))
    }
}
