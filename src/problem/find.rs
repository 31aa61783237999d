//! Which eigenvalues are wanted.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// Which eigenvalues are wanted.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Find {
    /// One near each target.
    Near(Vec<Target>),
    /// Whatever `count` random targets in a rectangle lead to, with duplicates merged.
    Explore {
        count: usize,
        re: (f64, f64),
        #[serde(default)]
        im: (f64, f64),
    },
    /// The lowest k, ascending.
    Lowest(usize),
    /// The k-th, counted from 1.
    Index(usize),
    /// The eigenvalue 0 of a Fokker–Planck equation, with the density whose integral is 1.
    Stationary,
    /// The k at the slow end of the spectrum, in order and with their multiplicity: of largest real part for
    /// `Kolmogorov` and `FokkerPlanck`, and of least for the others. A conjugate pair is never split.
    Leading(usize),
}

/// A point of the complex plane.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Target {
    pub re: f64,
    #[serde(default)]
    pub im: f64,
}

impl From<Target> for Complex64 {
    fn from(target: Target) -> Self {
        Self::new(target.re, target.im)
    }
}

impl From<Complex64> for Target {
    fn from(value: Complex64) -> Self {
        Self { re: value.re, im: value.im }
    }
}
