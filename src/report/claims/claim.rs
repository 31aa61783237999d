//! A claim of the paper, and what one seed's runs say of it.

use crate::math::worst;
use crate::solver::Status;
use crate::store::result::RunResult;
use crate::suite::options::TUNED;

/// The name of the recipe that trains as published.
pub const PAPER: &str = "paper";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    NotRun,
    /// The runs fall short of it, which does not make it false.
    Missed,
    Met,
    /// They show it to be false.
    Contradicted,
}

#[derive(Clone, Copy)]
pub struct Finding {
    pub verdict: Verdict,
    /// What the claim measures.
    pub value: f64,
    /// Why it is missed whatever that value, as in "did not converge".
    pub fault: Option<&'static str>,
}

impl Finding {
    pub fn met_if(holds: bool, value: f64) -> Self {
        Self { verdict: if holds { Verdict::Met } else { Verdict::Missed }, value, fault: None }
    }

    /// NaN misses every bound.
    pub fn within(value: f64, bound: f64) -> Self {
        Self::met_if(value <= bound, value)
    }

    /// For a statement of fact, which a run settles either way.
    pub fn true_if(holds: bool, value: f64) -> Self {
        let verdict = if holds { Verdict::Met } else { Verdict::Contradicted };
        Self { verdict, value, fault: None }
    }

    /// The same if a further condition `holds`, and else a miss with this fault.
    pub fn provided(self, holds: bool, fault: &'static str) -> Self {
        if holds { self } else { Self { verdict: Verdict::Missed, fault: Some(fault), ..self } }
    }
}

/// How one column of the table tests a claim.
#[derive(Clone, Copy)]
pub enum Test {
    Recipe(&'static str),
    /// It does not, for this reason.
    None(&'static str),
}

pub struct Claim {
    /// What the paper reports.
    pub says: &'static str,
    /// The number of its figure that shows this, and a word or two for it.
    pub figure: Option<(u8, &'static str)>,
    /// What a run must reach.
    pub asks: &'static str,
    /// What is measured, with `{}` for its value, and the digits of that.
    pub measure: (&'static str, usize),
    pub published: Test,
    pub ours: Test,
    pub suites: &'static [&'static str],
    /// How many of those, from the first, must have converged.
    pub must_converge: usize,
    /// Given one run of each suite, all of one recipe, profile, engine and seed. None if they do not measure it.
    pub judge: fn(&[&RunResult]) -> Option<Finding>,
}

/// What most claims share.
pub const USUAL: Claim = Claim {
    says: "",
    figure: None,
    asks: "",
    measure: ("L² error {}", 2),
    published: Test::Recipe(PAPER),
    ours: Test::Recipe(TUNED),
    suites: &[],
    must_converge: usize::MAX,
    judge: |_| None,
};

impl Claim {
    /// Only a converged run shows anything, and what a network is said to do is not shown without one.
    pub fn finding(&self, results: &[&RunResult]) -> Option<Finding> {
        let mut judged = results.iter().take(self.must_converge);
        let has_converged = judged.all(|result| result.status == Status::Converged);
        let finding = (self.judge)(results)?;
        let is_shown =
            finding.verdict != Verdict::Met || !results.iter().any(|own| own.is_untrained());
        Some(
            finding
                .provided(is_shown, "trained no network")
                .provided(has_converged, "did not converge"),
        )
    }
}

/// The worst of the checks whose names hold `part`, if there is one.
pub fn error(result: &RunResult, part: &str) -> Option<f64> {
    let named = || result.checks.iter().filter(|check| check.name.contains(part));
    named().next().map(|_| worst(named().map(|check| check.value)))
}
