//! Which of a suite's marks an answer has reached.

use super::Check;
use crate::suite::prepared::Prepared;
use crate::text::error::Error;
use serde::{Deserialize, Serialize};

/// How a solver fared at one mark of accuracy.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MarkResult {
    pub reached: bool,
    /// For a command that was timed, when it handed in the first answer from which on all reach the mark.
    pub seconds: Option<f64>,
}

/// `judge` gives the checks of one answer under any tolerances.
pub fn judge(
    prepared: &Prepared,
    judge: impl Fn(&Prepared) -> Result<Vec<Check>, Error>,
) -> Result<Vec<MarkResult>, Error> {
    let result = |checks: Vec<Check>| MarkResult {
        reached: !checks.is_empty() && checks.iter().all(|check| check.passed),
        seconds: None,
    };
    prepared.at_marks().map(|own| judge(&own).map(result)).collect()
}
