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
