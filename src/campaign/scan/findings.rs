//! What a scan found, and its table.

use crate::solver::Status;
use crate::store::outcome::Outcome;
use crate::store::result::RunResult;
use crate::text::error::Error;
use crate::text::spreadsheet::to_csv;

pub const TABLE: &str = "scan.csv";

/// A suite's answers along one constant.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scan {
    /// The constant's name.
    pub constant: String,
    /// In the order of the values. If a run was stopped, it is the last.
    pub points: Vec<ScanPoint>,
}

/// The run at one value of a scan's constant.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScanPoint {
    pub value: f64,
    pub outcome: Outcome,
}

impl ScanPoint {
    pub(crate) fn converged(&self) -> bool {
        self.outcome.result.status == Status::Converged
    }
}

/// A result's numbers, under the names of their columns. Those that every run has come first.
fn numbers(result: &RunResult) -> Vec<(String, f64)> {
    let end = result.branch.last().into_iter().flat_map(|end| {
        [("end_lambda".into(), end.lambda), ("end_amplitude".into(), end.amplitude)]
    });
    let folds = result.folds.iter().zip(1..).flat_map(|(fold, at)| {
        [(format!("fold_lambda{at}"), fold.lambda), (format!("fold_amplitude{at}"), fold.amplitude)]
    });
    let eigenvalues = result.eigenvalues.iter().zip(1..).flat_map(|(value, at)| {
        [("re", value.re), ("im", value.im), ("error_bar", value.error_bar)]
            .map(|(name, number)| (format!("{name}{at}"), number))
    });
    end.chain(folds).chain(eigenvalues).collect()
}

impl Scan {
    /// One row per value. A number that a run lacks has an empty cell.
    pub(crate) fn to_csv(&self) -> Result<Vec<u8>, Error> {
        let numbers: Vec<_> =
            self.points.iter().map(|point| numbers(&point.outcome.result)).collect();
        let longest = numbers.iter().max_by_key(|numbers| numbers.len());
        let names: Vec<&str> =
            longest.into_iter().flatten().map(|(name, _)| name.as_str()).collect();
        let rows = self.points.iter().zip(&numbers).map(|(point, numbers)| {
            let cell = |column: usize| {
                let number = numbers.get(column).filter(|(_, number)| !number.is_nan());
                number.map(|(_, number)| format!("{number:?}")).unwrap_or_default()
            };
            let cells =
                [format!("{:?}", point.value)].into_iter().chain((0..names.len()).map(cell));
            cells.chain([point.outcome.result.status.to_string()]).collect()
        });
        to_csv(&[&[self.constant.as_str()], &names[..], &["status"]].concat(), rows)
    }
}
