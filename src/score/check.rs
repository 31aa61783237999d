//! One check of an answer.

use crate::text::numbers::null_as_nan;
use serde::{Deserialize, Serialize};

/// An error, held against its tolerance.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Check {
    pub name: String,
    /// NaN if it could not be measured.
    #[serde(deserialize_with = "null_as_nan")]
    pub value: f64,
    pub tolerance: f64,
    pub passed: bool,
    /// For display: the right value, ours, and what the paper reports.
    pub baseline: Option<String>,
    pub found: Option<String>,
    pub paper: Option<String>,
}

impl Check {
    /// NaN fails.
    pub(crate) fn new(name: impl Into<String>, value: f64, tolerance: f64) -> Self {
        Self {
            name: name.into(),
            value,
            tolerance,
            passed: value <= tolerance,
            baseline: None,
            found: None,
            paper: None,
        }
    }

    /// What is measured. The name ends in it, as in "mode 2: eigenvalue error".
    pub(crate) fn kind(&self) -> &str {
        self.name.rsplit(": ").next().unwrap_or(&self.name)
    }

    /// The worst of those that measure this. NaN is the worst.
    pub(crate) fn worst_of<'a>(checks: &'a [Self], kind: &str) -> Option<&'a Self> {
        let own = checks.iter().filter(|check| check.kind() == kind);
        own.max_by(|a, b| a.value.abs().total_cmp(&b.value.abs()))
    }

    /// The worst of the first kind of error, which is that of λ where there is one.
    pub(crate) fn main(checks: &[Self]) -> Option<&Self> {
        Self::worst_of(checks, checks.iter().find(|check| check.kind().contains("error"))?.kind())
    }

    /// Two counts that must be equal.
    pub(crate) fn count(name: impl Into<String>, expected: usize, found: usize) -> Self {
        Self::new(name, expected.abs_diff(found) as f64, 0.0).showing(expected, Some(found))
    }

    pub(crate) fn showing(self, baseline: impl ToString, found: Option<impl ToString>) -> Self {
        Self {
            baseline: Some(baseline.to_string()),
            found: found.map(|found| found.to_string()),
            ..self
        }
    }

    pub(crate) fn beside(self, paper: &Option<String>) -> Self {
        Self { paper: paper.clone(), ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nan_fails_a_check_and_survives_the_file() {
        let check = Check::new("error", f64::NAN, 1.0);
        let read: Check = serde_json::from_str(&serde_json::to_string(&check).unwrap()).unwrap();
        assert!(!check.passed && !read.passed && read.value.is_nan());
    }
}
