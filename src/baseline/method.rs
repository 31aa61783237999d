//! The list of classical methods.

use super::needs::unsuited;
use super::{Answer, Curve, axisymmetric, fourier, radial, separated};
use crate::math::worst;
use crate::problem::{Invalid, Task};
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
