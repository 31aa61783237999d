//! Where a run's progress and warnings go.

use crate::solver::Progress;

/// Whoever is waiting for a run.
pub trait Audience: Sync {
    fn progress(&self, _: &Progress) {}
    fn warn(&self, _: &str) {}
    fn interrupted(&self) -> bool {
        false
    }
}

pub struct Silent;

impl Audience for Silent {}

/// How long a run has, after a signal, to save itself and write its result.
pub const TIME_TO_STOP: std::time::Duration = std::time::Duration::from_secs(10);
