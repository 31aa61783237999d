//! The tables of a board.

use super::record::{Outing, Record, seconds};
use crate::report::table::TextTable;
use crate::store::result::Entry;
use crate::text::error::Error;
use crate::text::numbers::brief;
use crate::text::spreadsheet::{text_cell, to_csv};

/// A solver is level with the first if it takes less than this multiple of its time.
const LEVEL: f64 = 1.2;

pub struct Contest<'a> {
    pub(super) outings: &'a [Outing],
    pub(super) solvers: Vec<&'a str>,
    pub(super) suites: Vec<(&'a str, Vec<Record<'a>>)>,
    /// The most of any suite.
    marks: usize,
}

/// Each once, in the order of first appearance.
pub fn distinct<T: PartialEq>(values: impl IntoIterator<Item = T>) -> Vec<T> {
    values.into_iter().fold(Vec::new(), |mut seen, value| {
        if !seen.contains(&value) {
            seen.push(value);
        }
        seen
    })
}

/// The solvers that gave all that is checked, by rising `value`.
fn ranked<'a>(
    records: &[Record<'a>],
    value: impl Fn(&Record) -> Option<f64>,
) -> Vec<(&'a str, f64)> {
    let whole = records.iter().filter(|own| !own.lacks_modes());
    let mut ranked: Vec<_> = whole.filter_map(|own| Some((own.solver, value(own)?))).collect();
    ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
    ranked
}

fn first_to(records: &[Record], mark: usize) -> String {
    let ranked = ranked(records, |own| own.time_to(mark));
    let level = ranked.iter().take_while(|own| own.1 <= LEVEL * ranked[0].1);
    let names: Vec<String> =
        level.map(|(solver, time)| format!("{solver}, {}", seconds(*time))).collect();
    match mark < records[0].marks() {
        true if names.is_empty() => "nobody".into(),
        _ => names.join("; "),
    }
}

impl<'a> Contest<'a> {
    pub fn new(outings: &'a [Outing]) -> Self {
        let solvers = distinct(outings.iter().map(|own| own.solver.as_str()));
        let records = |suite: &'a str| {
            let record = |solver: &&'a str| {
                let own =
                    outings.iter().filter(|own| own.solver == *solver && own.result.suite == suite);
                Some(Record { solver, outings: own.collect() })
                    .filter(|own| !own.outings.is_empty())
            };
            (suite, solvers.iter().filter_map(record).collect())
        };
        let suites = distinct(outings.iter().map(|own| own.result.suite.as_str()))
            .into_iter()
            .map(records)
            .collect();
        let marks = outings.iter().map(|own| own.result.marks.len()).max().unwrap_or(0);
        Self { outings, solvers, suites, marks }
    }

    /// A header with a column for each mark in its middle.
    fn header(&self, before: &[&str], each: &str, after: &[&str]) -> Vec<String> {
        let [before, after] =
            [before, after].map(|names| names.iter().map(|name| name.to_string()));
        before.chain((1..=self.marks).map(|mark| format!("{each} {mark}"))).chain(after).collect()
    }

    fn table(header: &[String], rows: impl IntoIterator<Item = Vec<String>>) -> TextTable {
        TextTable::new(&header.iter().map(String::as_str).collect::<Vec<_>>(), rows)
    }

    pub fn winners(&self) -> TextTable {
        let row = |(suite, records): &(&str, Vec<Record>)| {
            let best = ranked(records, |own| own.error())
                .first()
                .map(|(solver, error)| format!("{solver}, {}", brief(*error)));
            let firsts = (0..self.marks).map(|mark| first_to(records, mark));
            [suite.to_string()]
                .into_iter()
                .chain(firsts)
                .chain([best.unwrap_or("nobody".into())])
                .collect()
        };
        Self::table(
            &self.header(&["suite"], "first to mark", &["least error"]),
            self.suites.iter().map(row),
        )
    }

    /// Of the solvers that gave the modes that are checked, or of those that did not.
    pub(super) fn times(&self, lacks_modes: bool) -> TextTable {
        let rows = self.suites.iter().flat_map(|(suite, records)| {
            let own = records.iter().filter(move |own| own.lacks_modes() == lacks_modes);
            own.map(|own| {
                [vec![suite.to_string(), own.solver.into()], own.cells(self.marks)].concat()
            })
        });
        Self::table(&self.header(&["suite", "solver"], "mark", &["error", "L2 error", "end"]), rows)
    }

    pub(super) fn entrants(&self) -> TextTable {
        let row = |solver: &&str| {
            let entries = || {
                self.outings.iter().filter(|own| own.solver == *solver).filter_map(Outing::entry)
            };
            let stated =
                |of: fn(&Entry) -> Option<String>| distinct(entries().filter_map(of)).join("; ");
            vec![
                solver.to_string(),
                stated(|own| own.version.clone()),
                stated(|own| own.settings.clone()),
            ]
        };
        TextTable::new(&["solver", "version", "settings"], self.solvers.iter().map(row))
    }

    /// A row for each run.
    pub(super) fn to_csv(&self) -> Result<Vec<u8>, Error> {
        let number = |value: Option<f64>| value.map(|own| format!("{own:.3e}")).unwrap_or_default();
        let row = |own: &Outing| {
            let names =
                [text_cell(&own.result.suite), text_cell(&own.solver), own.result.seed.to_string()];
            let times = (0..self.marks).map(|mark| own.time_to(mark));
            let numbers = times
                .chain(own.errors())
                .chain([own.trial().map(|trial| trial.memory)])
                .map(number);
            let lacks_modes = own.entry().is_some_and(|entry| entry.without_modes);
            names
                .into_iter()
                .chain(numbers)
                .chain([lacks_modes.to_string(), own.mishap().unwrap_or("").into()])
                .collect()
        };
        let after = ["error", "L2 error", "gigabytes", "without modes", "end"];
        let header = self.header(&["suite", "solver", "instance"], "seconds to mark", &after);
        to_csv(&header.iter().map(String::as_str).collect::<Vec<_>>(), self.outings.iter().map(row))
    }
}
