//! An answer's eigenvalues and its targets as levels, whose real parts ascend from the slow end of the spectrum.

use super::comparison::{Claimed, Level, Verdict, ranked};
use super::evidence::{Claim, Finding, Lesson};
use crate::math::worst;
use crate::problem::Find;
use num_complex::Complex64;

pub const TOO_COARSE: &str = "is too coarse to tell";

pub struct Question<'a> {
    pub find: &'a Find,
    pub claims: Vec<Claimed>,
    pub targets: Vec<Complex64>,
    sign: f64,
}

impl<'a> Question<'a> {
    /// A level is an eigenvalue times the `sign`.
    pub fn new(find: &'a Find, claim: &Claim, sign: f64) -> Self {
        let targets = if let Find::Near(targets) = find { &targets[..] } else { &[] };
        Self {
            find,
            sign,
            claims: claim.eigenvalues.iter().map(|(value, bar)| (sign * value, *bar)).collect(),
            targets: targets.iter().map(|target| sign * Complex64::from(*target)).collect(),
        }
    }

    /// The disc in which a level would be better than the claimed one of this number, or be that one.
    pub fn disc(&self, at: usize) -> (Complex64, f64) {
        let level = self.claims[at].0;
        let centre = self.targets.get(at).copied().unwrap_or(level);
        (centre, (level - centre).norm())
    }

    /// No level above this bears on the answer.
    pub fn ceiling(&self) -> f64 {
        worst(
            (0..self.claims.len())
                .map(|at| self.disc(at).0.re + self.disc(at).1 + self.claims[at].1),
        )
    }

    /// `is_known` says whether the `levels` hold all in a claim's disc.
    pub fn by_rank(
        &self,
        levels: &[Level],
        range: f64,
        is_known: impl Fn(usize) -> bool,
    ) -> Verdict {
        ranked(&self.claims, levels, range, |at, level| self.rank(at, level), is_known)
    }

    /// The lower this is, the better a level suits the place of the claimed one of this number.
    pub fn rank(&self, at: usize, level: Complex64) -> f64 {
        self.targets.get(at).map_or(level.re, |target| (level - target).norm())
    }

    pub fn is_better(&self, at: usize, level: &Level) -> bool {
        let (claimed, bar) = self.claims[at];
        self.rank(at, level.value) + level.margin(bar) < self.rank(at, claimed)
    }

    /// What follows the name of a test.
    pub fn in_words(&self, verdict: &Verdict) -> (Finding, String) {
        const REAL: f64 = 1e-6;
        let written = |level: Complex64| match self.sign * level {
            value if value.im.abs() > REAL * value.re.abs() => format!("{value:.5e}"),
            value => format!("{:.5e}", value.re),
        };
        match verdict {
            Verdict::Agrees(distance) => (
                Finding::Confirms,
                format!("gives the same eigenvalues within {distance:.0e}, and no better ones"),
            ),
            Verdict::TooCoarse => (Finding::Undecided, TOO_COARSE.into()),
            Verdict::Differs(at, level) => {
                let (own, claimed) = (written(level.value), written(self.claims[*at].0));
                (
                    Finding::Refutes,
                    format!("gives {own} ± {:.0e} in place of {claimed}", level.error),
                )
            }
        }
    }

    pub fn lesson(&self, verdict: &Verdict) -> Option<Lesson> {
        match verdict {
            Verdict::Differs(at, level) => Some(Lesson::Aim(*at, self.sign * level.value)),
            _ => None,
        }
    }
}
