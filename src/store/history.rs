//! The course of a training, in a bounded number of records.

use crate::score::Record;
use crate::solver::Progress;
use crate::text::error::Error;
use crate::text::files;
use crate::text::spreadsheet::{text_cell, to_csv};
use serde::{Deserialize, Serialize};
use std::path::Path;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct History {
    pub records: Vec<Record>,
    /// Observations since the last record: their number, and the sums of cost and residual.
    pending: (usize, f64, f64),
}

impl History {
    /// Notes some steps, and says whether a record is due. Records grow sparser, so that their number
    /// grows only as the logarithm of the steps.
    pub fn note(&mut self, steps: &[Progress]) -> bool {
        for progress in steps {
            let (count, cost, residual) = self.pending;
            self.pending = (count + 1, cost + progress.cost, residual + progress.residual);
        }
        steps.last().is_some_and(|last| self.pending.0 >= (last.step / 50).max(50))
    }

    pub fn record(&mut self, progress: &Progress, seconds: f64, error: Option<f64>) {
        let (count, cost, residual) = std::mem::take(&mut self.pending);
        let (cost, residual) = (cost / count as f64, residual / count as f64);
        self.records.push(Record {
            step: progress.step,
            stage: progress.stage.clone(),
            seconds,
            cost,
            residual,
            error,
        });
    }

    pub fn to_csv(&self) -> Result<Vec<u8>, Error> {
        let rows = self.records.iter().map(|record| {
            let error = record.error.map(|error| format!("{error:e}")).unwrap_or_default();
            let Record { step, stage, seconds, cost, residual, .. } = record;
            vec![
                step.to_string(),
                text_cell(stage),
                format!("{seconds:.3}"),
                format!("{cost:e}"),
                format!("{residual:e}"),
                error,
            ]
        });
        to_csv(&["step", "stage", "seconds", "cost", "residual", "error"], rows)
    }
}

/// The seconds and the errors in a saved history. A report does without those that it cannot read.
pub fn read_errors(path: &Path) -> Vec<(f64, f64)> {
    let text = files::read_text(path, 64 << 20).unwrap_or_default();
    let records = csv::Reader::from_reader(text.as_bytes()).into_deserialize::<Record>();
    records.flatten().filter_map(|record| Some((record.seconds, record.error?))).collect()
}
