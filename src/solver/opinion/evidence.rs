//! What is put to the test, and what a test finds.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// All that a test may know of an answer.
pub struct Claim<'a> {
    /// Each with its error bar.
    pub eigenvalues: Vec<(Complex64, f64)>,
    /// The relative accuracy that was asked for.
    pub accuracy: f64,
    /// Points that cover the modes. A test looks at least there.
    pub places: Vec<Vec<f64>>,
    /// The first mode's values at points of the domain.
    pub first_mode: &'a (dyn Fn(&[Vec<f64>]) -> Vec<f64> + Sync),
    /// About the integral of its square.
    pub first_square: f64,
}

/// What a test says of an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Finding {
    /// It is the answer that was asked for.
    Confirms,
    /// The test does not apply, is too coarse, or could only have refuted it.
    Undecided,
    /// It is wrong.
    Refutes,
}

impl std::fmt::Display for Finding {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            Self::Confirms => "confirms",
            Self::Undecided => "undecided",
            Self::Refutes => "refutes",
        })
    }
}

/// A test of the answer that the solver had no part in.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Evidence {
    /// Its name.
    pub test: String,
    pub finding: Finding,
    /// What it found, in words.
    pub detail: String,
}

impl Evidence {
    pub(crate) fn new(test: &str, finding: Finding, detail: impl Into<String>) -> Self {
        Self { test: test.into(), finding, detail: detail.into() }
    }
}

/// What a test has learned of the right answer, for another try.
pub enum Lesson {
    /// The mode is the right one, but too rough.
    Sharpen,
    /// The ground state is another: about this, at some points.
    StartFrom(Vec<Sketched>),
    /// The eigenvalue of this number is another: about this one.
    Aim(usize, Complex64),
}

/// A point of a ground state, its value there, and the share of its square that the point stands for.
pub struct Sketched {
    pub point: Vec<f64>,
    pub value: f64,
    pub mass: f64,
}

/// A place where a coefficient varies on a scale far below the answer's.
pub struct Spot {
    pub centre: Vec<f64>,
    pub radius: f64,
}

/// Why a test has nothing to say.
pub type Obstacle = &'static str;

/// A point in words.
pub fn place(point: &[f64]) -> String {
    let coordinates: Vec<String> = point.iter().map(|x| format!("{x:.3e}")).collect();
    format!("({})", coordinates.join(", "))
}
