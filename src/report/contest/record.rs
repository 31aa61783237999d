//! One solver's runs on one suite, and their medians.

use crate::report::claims::L2;
use crate::store::result::{Check, Entry, RunResult, Trial, TrialEnd};
use crate::text::numbers::brief;

/// One run of a board.
pub struct Outing {
    pub solver: String,
    pub result: RunResult,
}

impl Outing {
    pub(super) fn entry(&self) -> Option<&Entry> {
        self.result.entry.as_ref()
    }

    pub(super) fn trial(&self) -> Option<&Trial> {
        self.entry()?.trial.as_ref()
    }

    pub(super) fn time_to(&self, mark: usize) -> Option<f64> {
        self.result.marks.get(mark)?.seconds
    }

    pub(super) fn errors(&self) -> [Option<f64>; 2] {
        let checks = &self.result.checks;
        [Check::main(checks), Check::worst_of(checks, L2)]
            .map(|check| Some(check?.value).filter(|own| own.is_finite()))
    }

    /// What went wrong, if anything did.
    pub(super) fn mishap(&self) -> Option<&'static str> {
        let has_answer = self.errors()[0].is_some();
        match self.trial()?.end {
            TrialEnd::Crashed => Some("crashed"),
            TrialEnd::OutOfMemory => Some("out of memory"),
            TrialEnd::OutOfTime if has_answer => Some("ended at the limit"),
            TrialEnd::OutOfTime => Some("out of time"),
            TrialEnd::Finished => (!has_answer).then_some("no whole answer"),
        }
    }
}

pub struct Record<'a> {
    pub solver: &'a str,
    pub outings: Vec<&'a Outing>,
}

pub fn seconds(time: f64) -> String {
    format!("{time:.*} s", usize::from(time < 9.95))
}

impl Record<'_> {
    /// A missing value is the worst. Of two middle ones it takes the worse, so more than half must have one.
    fn median(&self, value: impl Fn(&Outing) -> Option<f64>) -> Option<f64> {
        let mut values: Vec<f64> = self.outings.iter().filter_map(|own| value(own)).collect();
        values.sort_by(f64::total_cmp);
        values.get(self.outings.len() / 2).copied()
    }

    pub fn time_to(&self, mark: usize) -> Option<f64> {
        self.median(|own| own.time_to(mark))
    }

    /// By the suite's first measure.
    pub fn error(&self) -> Option<f64> {
        self.median(|own| own.errors()[0])
    }

    pub fn marks(&self) -> usize {
        self.outings[0].result.marks.len()
    }

    pub fn lacks_modes(&self) -> bool {
        self.outings.iter().filter_map(|own| own.entry()).any(|entry| entry.without_modes)
    }

    fn share(&self, holds: impl Fn(&Outing) -> bool) -> Option<String> {
        let count = self.outings.iter().filter(|own| holds(own)).count();
        (1..self.outings.len())
            .contains(&count)
            .then(|| format!(" ({count} of {})", self.outings.len()))
    }

    fn mishaps(&self) -> String {
        let mut kinds: Vec<&str> = self.outings.iter().filter_map(|own| own.mishap()).collect();
        kinds.sort_unstable();
        kinds.dedup();
        let counted = |kind: &&str| {
            kind.to_string() + &self.share(|own| own.mishap() == Some(kind)).unwrap_or_default()
        };
        kinds.iter().map(counted).collect::<Vec<_>>().join(", ")
    }

    /// The times to so many `marks`, the two errors, and the mishaps.
    pub fn cells(&self, marks: usize) -> Vec<String> {
        let time = |mark: usize| match mark < self.marks() {
            true => {
                let share = self.share(|own| own.time_to(mark).is_some()).unwrap_or_default();
                self.time_to(mark).map_or("–".into(), seconds) + &share
            }
            false => String::new(),
        };
        let errors =
            [0, 1].map(|at| self.median(|own| own.errors()[at]).map(brief).unwrap_or_default());
        (0..marks).map(time).chain(errors).chain([self.mishaps()]).collect()
    }
}
