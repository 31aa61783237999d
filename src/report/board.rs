//! The board: the errors and times of several solvers, suite by suite.

use super::claims::L2;
use super::table::TextTable;
use super::{Run, tables};
use crate::figure::{Chart, Figure, Mark, Panel, PlotAxis, Series};
use crate::math::worst;
use crate::solver::Status;
use crate::store::result::{Check, RunResult};
use crate::text::error::Error;
use crate::text::numbers::brief;
use crate::text::spreadsheet::{text_cell, to_csv};
use std::collections::BTreeMap;

const CAPTION: &str = "Error against time, so the lower left is best. A dot passed the suite's checks, and a cross failed them. \
    The dashed line is the mark that every solver must pass. Each time is that of a whole run, from reading the problem to \
    the answer. The table names the machine of each time, and who measured it.";
const HEADER: [&str; 10] = [
    "suite", "solver", "profile", "measure", "error", "L2 error", "seconds", "verdict", "machine",
    "method",
];
/// Where an error of zero is drawn on a log axis.
pub const LEAST_ERROR: f64 = 1e-16;
/// What fits into a legend.
const LEGEND_LETTERS: usize = 20;

/// One result, by its main measure.
struct Standing<'a> {
    result: &'a RunResult,
    solver: String,
    main: Option<&'a Check>,
    l2: Option<&'a Check>,
}

impl<'a> Standing<'a> {
    fn of(run: &'a Run) -> Self {
        let (result, checks) = (&run.result, &run.result.checks);
        Self {
            result,
            solver: run.solver(),
            main: Check::main(checks),
            l2: Check::worst_of(checks, L2),
        }
    }

    /// An entry is timed as a whole process, so ours must be too, where the result has that time.
    fn seconds(&self) -> f64 {
        self.result.wall_seconds.unwrap_or(self.result.seconds)
    }

    fn row(&self, number: fn(f64) -> String, text: fn(&str) -> String) -> Vec<String> {
        let value =
            |check: Option<&Check>| check.map(|check| number(check.value)).unwrap_or_default();
        let (RunResult { suite, profile, .. }, seconds) = (self.result, self.seconds());
        vec![
            text(suite),
            text(&self.solver),
            profile.to_string(),
            text(self.main.map_or("", Check::kind)),
            value(self.main),
            value(self.l2),
            if seconds.is_nan() { String::new() } else { format!("{seconds:.2}") },
            self.result.verdict(),
            text(&self.result.machine()),
            tables::method(self.result),
        ]
    }

    fn point(&self) -> Option<(f64, f64)> {
        let error = self.main?.value;
        let is_drawn = self.seconds() > 0.0 && error.is_finite();
        is_drawn.then(|| (self.seconds(), error.max(LEAST_ERROR)))
    }
}

pub struct Board<'a> {
    standings: Vec<Standing<'a>>,
    /// Each has its own colour.
    solvers: Vec<String>,
}

impl<'a> Board<'a> {
    /// None unless the runs are by more than one solver. It holds the suites that have an entry.
    pub fn of(runs: &[&'a Run]) -> Option<Self> {
        let has_entry = |suite: &str| {
            runs.iter().any(|run| run.result.entry.is_some() && run.result.suite == suite)
        };
        let finished = runs
            .iter()
            .filter(|run| run.result.status != Status::Stopped && has_entry(&run.result.suite));
        let standings: Vec<Standing> = finished.map(|run| Standing::of(run)).collect();
        let mut solvers: Vec<(bool, String)> =
            standings.iter().map(|own| (own.result.entry.is_some(), own.solver.clone())).collect();
        solvers.sort();
        solvers.dedup();
        let solvers: Vec<String> = solvers.into_iter().map(|(_, name)| name).collect();
        (solvers.len() > 1).then_some(Self { standings, solvers })
    }

    pub fn table(&self) -> TextTable {
        TextTable::new(&HEADER, self.standings.iter().map(|own| own.row(brief, str::to_string)))
    }

    pub fn to_csv(&self) -> Result<Vec<u8>, Error> {
        to_csv(&HEADER, self.standings.iter().map(|own| own.row(|x| format!("{x:e}"), text_cell)))
    }

    /// A solver's passes and failures, of which the first that it has stands in the legend.
    fn marks(&self, colour: usize, standings: &[&Standing]) -> [Series; 2] {
        let name = &self.solvers[colour];
        let points = |passed: bool| -> Vec<(f64, f64)> {
            let own =
                standings.iter().filter(|own| own.solver == *name && own.result.passed() == passed);
            own.filter_map(|own| own.point()).collect()
        };
        let label: String = name.chars().take(LEGEND_LETTERS).collect();
        let has_passed = !points(true).is_empty();
        [
            Series::new(&label, Mark::Dots, colour, points(true)),
            Series::new(if has_passed { "" } else { &label }, Mark::Crosses, colour, points(false)),
        ]
    }

    fn panel(&self, suite: &str, measure: &str, standings: &[&Standing]) -> Panel {
        let times = || standings.iter().filter_map(|own| Some(own.point()?.0));
        let ends = [times().fold(f64::INFINITY, f64::min) / 2.0, worst(times()) * 2.0];
        // Our own runs may be held to a tighter gate, which is no mark for the others.
        let entries = standings.iter().filter(|own| own.result.entry.is_some());
        let tolerances = entries.filter_map(|own| Some(own.main?.tolerance));
        let tolerance = tolerances.fold(f64::INFINITY, f64::min);
        let mark = ends.map(|x| (x, tolerance)).into_iter().filter(|_| tolerance.is_finite());
        let line = Series::new("", Mark::Dashed, Series::REFERENCE, mark);
        let marks = (0..self.solvers.len()).flat_map(|colour| self.marks(colour, standings));
        Chart::panel(
            suite,
            PlotAxis::log("seconds"),
            PlotAxis::log(measure),
            [line].into_iter().chain(marks),
        )
    }

    /// A panel for each problem and measure, so that two problems of one name are never compared.
    pub fn figure(&self) -> Figure {
        let mut groups: BTreeMap<_, Vec<&Standing>> = BTreeMap::new();
        for own in self.standings.iter().filter(|own| own.point().is_some()) {
            let key =
                (&own.result.suite, &own.result.problem_hash, own.main.map_or("", Check::kind));
            groups.entry(key).or_default().push(own);
        }
        let panels =
            groups.iter().map(|((suite, _, measure), own)| self.panel(suite, measure, own));
        Figure::new("error-against-time", CAPTION, panels)
    }
}
