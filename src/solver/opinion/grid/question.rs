//! An answer's eigenvalues and its targets as levels, whose real parts ascend from the slow end of the spectrum.

use super::comparison::{Claimed, Level, Verdict, ranked};
use crate::math::worst;
use crate::problem::Find;
use crate::solver::opinion::evidence::Claim;
use num_complex::Complex64;

pub struct Question<'a> {
    pub find: &'a Find,
    pub claims: Vec<Claimed>,
    pub targets: Vec<Complex64>,
}

impl<'a> Question<'a> {
    /// A level is an eigenvalue times the `sign`.
    pub fn new(find: &'a Find, claim: &Claim, sign: f64) -> Self {
        let targets = if let Find::Near(targets) = find { &targets[..] } else { &[] };
        Self {
            find,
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
        let rank = |at: usize, level: Complex64| {
            self.targets.get(at).map_or(level.re, |target| (level - target).norm())
        };
        ranked(&self.claims, levels, range, rank, is_known)
    }
}
