//! A claim of the paper, and the verdicts that it can get.

use crate::math::worst;
use crate::store::result::RunResult;

/// Whether runs bear a claim out, from the worst to the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    NotRun,
    /// They fall short of it, which does not make it false.
    Missed,
    Met,
    /// They show it to be false.
    Contradicted,
}

impl Verdict {
    pub fn met_if(holds: bool) -> Self {
        if holds { Self::Met } else { Self::Missed }
    }

    /// NaN misses every bound.
    pub fn within(error: f64, bound: f64) -> Self {
        Self::met_if(error <= bound)
    }
}

pub type Finding = (Verdict, String);

pub struct Claim {
    pub topic: &'static str,
    /// The number of the paper's figure that shows it.
    pub figure: Option<u8>,
    pub says: &'static str,
    /// What a run must reach, and why that.
    pub threshold: &'static str,
    /// Why the paper's method cannot be put to this test, if it cannot.
    pub no_recipe: Option<&'static str>,
    pub suites: &'static [&'static str],
    /// Given one run of each suite, all of one recipe, profile, engine and seed. None if they do not measure it.
    pub judge: fn(&[&RunResult]) -> Option<Finding>,
}

/// The worst of the checks whose names hold `part`, if there is one.
pub fn error(result: &RunResult, part: &str) -> Option<f64> {
    let named = || result.checks.iter().filter(|check| check.name.contains(part));
    named().next().map(|_| worst(named().map(|check| check.value)))
}
