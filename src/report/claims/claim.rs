//! A claim of the paper, and the verdicts that it can get.

use crate::math::worst;
use crate::store::result::RunResult;
use serde::Serialize;

/// From the worst to the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub enum Verdict {
    #[serde(rename = "not run")]
    NotRun,
    #[serde(rename = "not reproduced")]
    NotReproduced,
    #[serde(rename = "reproduced")]
    Reproduced,
    #[serde(rename = "exceeded")]
    Exceeded,
    /// A result that shows a claim to be false outranks any other.
    #[serde(rename = "contradicted")]
    Contradicted,
}

impl Verdict {
    pub fn reproduced_if(holds: bool) -> Self {
        if holds { Self::Reproduced } else { Self::NotReproduced }
    }

    /// For an error that the paper puts at `bound`. A tenth of that exceeds it, and NaN fails.
    pub fn graded(error: f64, bound: f64) -> Self {
        if error <= 0.1 * bound { Self::Exceeded } else { Self::reproduced_if(error <= bound) }
    }
}

pub type Finding = (Verdict, String);

pub struct Claim {
    pub topic: &'static str,
    pub says: &'static str,
    pub suites: &'static [&'static str],
    /// Given one run of each suite, all of one recipe, profile and seed. None if they do not measure it.
    pub judge: fn(&[&RunResult]) -> Option<Finding>,
}

/// The worst of the checks whose names hold `part`, if there is one.
pub fn error(result: &RunResult, part: &str) -> Option<f64> {
    let named = || result.checks.iter().filter(|check| check.name.contains(part));
    named().next().map(|_| worst(named().map(|check| check.value)))
}
