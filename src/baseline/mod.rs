//! Classical solvers, and the answers that they store. Imports only `math` and `problem`.
//!
//! These solvers may use any structure of a problem, and check that it is really there.

mod axisymmetric;
mod chebyshev;
mod curve;
mod fourier;
mod radial;
mod separated;
mod shape;
#[cfg(test)]
mod tests;

pub use curve::Curve;
pub use separated::wells;
pub use shape::ModeShape;

use crate::math::worst;
use crate::problem::{Invalid, Nonlinearity, Problem, Task};
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// A classical method and its resolution.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Method {
    /// For the modes that depend on two periodic axes alone, counted from 1. Their Fourier
    /// coefficients are stored to so many decimal places.
    FourierGalerkin { axes: (usize, usize), wavenumbers: usize, decimals: u8 },
    /// For a periodic Schrödinger operator that is a sum of 1-D ones. It lists so many eigenvalues.
    SeparatedAxes { degree: usize, listed: usize },
    /// For f = eᵘ on a ball.
    Radial { step: f64 },
    /// For a ball with one hole.
    Axisymmetric { radial: usize, angular: usize },
    /// Where no classical answer exists: this program's own `full` run with this seed.
    EarlierResult { seed: u64 },
}

impl std::fmt::Display for Method {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::FourierGalerkin { axes: (a, b), wavenumbers, .. } => {
                write!(f, "Fourier–Galerkin in x{a} and x{b}, wavenumbers up to {wavenumbers}")
            }
            Self::SeparatedAxes { degree, .. } => {
                write!(f, "Legendre–Galerkin of degree {degree} on each axis")
            }
            Self::Radial { step } => {
                write!(f, "the radial equation, by Runge–Kutta with step {step} in log-radius")
            }
            Self::Axisymmetric { radial, angular } => {
                write!(f, "axisymmetric collocation on {radial} × {angular} nodes")
            }
            Self::EarlierResult { seed } => {
                write!(f, "our own earlier result, from seed {seed}; no classical answer exists")
            }
        }
    }
}

/// The modes that a problem asks for.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spectral {
    pub eigenvalues: Vec<Complex64>,
    /// The lowest eigenvalues in order, where they have one.
    pub spectrum: Vec<f64>,
    /// An annealed constant, and the eigenvalues there.
    pub path: Vec<(f64, Vec<Complex64>)>,
    pub shapes: Vec<ModeShape>,
}

impl Spectral {
    /// The place in the spectrum, counted from 1, that is nearest to `value`. None above all that are listed.
    pub fn nearest_index(&self, value: f64) -> Option<usize> {
        let distance = |place: &usize| (self.spectrum[*place] - value).abs();
        let nearest =
            (0..self.spectrum.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        // An eigenvalue's own small error must not take it past the end of the list.
        let span = self.spectrum[self.spectrum.len() - 1] - self.spectrum[0];
        let listed = self.spectrum.len() == 1 || value <= self.spectrum[0] + 1.01 * span + 1e-3;
        (listed && value.is_finite()).then_some(nearest + 1)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Answer {
    Modes(Spectral),
    Branch(Curve),
}

/// What a file in `baselines/` holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Baseline {
    pub format: u32,
    /// Identifies the problem that this answers.
    pub problem_hash: String,
    pub method: Method,
    /// The largest change of an eigenvalue, or relative change of λ, against a coarser resolution.
    pub estimated_error: f64,
    pub answer: Answer,
}

fn unsuited(cause: impl Into<String>) -> Invalid {
    Invalid::new("baseline", cause)
}

/// The nonlinearity of a Gelfand problem, and the amplitude up to which its curve is needed.
fn gelfand(task: &Task) -> Result<(Nonlinearity, f64), Invalid> {
    let Problem::Gelfand { amplitude, .. } = &task.problem else {
        return Err(unsuited("this method is for Gelfand problems"));
    };
    let f = Nonlinearity::new(task)?;
    if f.is_autonomous(task.region()?.dim()) {
        Ok((f, amplitude.to))
    } else {
        Err(unsuited("the nonlinearity may depend on u alone"))
    }
}

impl Method {
    /// The answer, and its estimated error.
    pub fn solve(&self, task: &Task) -> Result<(Answer, f64), Invalid> {
        let branch = |curve: Curve| (worst(curve.errors.iter().copied()), curve);
        let (error, curve) = match *self {
            Self::FourierGalerkin { axes, wavenumbers, decimals } => {
                return fourier::solve(task, axes, wavenumbers, decimals);
            }
            Self::SeparatedAxes { degree, listed } => {
                return separated::solve(task, degree, listed);
            }
            Self::Radial { step } => branch(radial::solve(task, step)?),
            Self::Axisymmetric { radial, angular } => {
                branch(axisymmetric::solve(task, radial, angular)?)
            }
            Self::EarlierResult { .. } => {
                return Err(unsuited("an earlier result comes from training"));
            }
        };
        Ok((Answer::Branch(curve), error))
    }
}

impl Answer {
    /// The largest difference from another answer to the same problem. Infinite if their sizes differ.
    pub fn difference(&self, other: &Self) -> f64 {
        let (own, other) = (self.numbers(), other.numbers());
        if own.len() == other.len() {
            worst(own.iter().zip(other).map(|(a, b)| (a - b).norm()))
        } else {
            f64::INFINITY
        }
    }

    fn numbers(&self) -> Vec<Complex64> {
        match self {
            Self::Branch(curve) => {
                curve.lambdas.iter().chain([&curve.step]).map(Complex64::from).collect()
            }
            Self::Modes(modes) => (modes
                .eigenvalues
                .iter()
                .chain(modes.path.iter().flat_map(|(_, values)| values))
                .copied())
            .chain(modes.spectrum.iter().map(Complex64::from))
            .chain(modes.shapes.iter().flat_map(ModeShape::signature))
            .collect(),
        }
    }
}
