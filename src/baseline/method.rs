//! The list of classical methods.

use super::fourier::Resolution;
use super::needs::unsuited;
use super::polar::Mesh;
use super::{Answer, Curve, axisymmetric, closed_form, conjugated, coulomb, fourier, hermite};
use super::{even, normal_modes, pekeris, polar, radial, round_cycle, separated};
use super::{separated_frame, upwind, valley};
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
    /// For a Schrödinger operator on a box that is a sum of 1-D ones. It lists so many eigenvalues.
    SeparatedAxes { degree: usize, listed: usize },
    /// For f = eᵘ on a ball.
    Radial { step: f64 },
    /// For a ball with one hole.
    Axisymmetric { radial: usize, angular: usize },
    /// Where no classical answer exists: this program's own `full` run with this seed.
    EarlierResult { seed: u64 },
    /// For a positive mode on a periodic box that is known as an expression, up to its scale.
    ClosedForm { mode: String },
    /// For exp(−g) K exp(g), where g is the exponent and `FourierGalerkin` solves K.
    ConjugatedFourier { exponent: String, axes: (usize, usize), wavenumbers: usize, decimals: u8 },
    /// For the potential −Z/r.
    Coulomb,
    /// For a quadratic potential.
    NormalModes,
    /// For a polynomial well at the origin. Couplings below the threshold bring in no state.
    PrunedHermite { threshold: f64 },
    /// For a `Langevin` problem that is harmonic in all axes but the first two.
    PolarElements { radius: f64, rings: usize, sectors: usize, degree: usize },
    /// For the ground state of two electrons around a nucleus.
    Pekeris { degree: usize },
    /// For a potential that is a sum over the coordinates of a frame, each of which is followed up to ±`reach`.
    SeparatedFrame { frame: String, reach: f64, degree: usize },
    /// For a drift that is round in the first two coordinates of a frame, and linear in the others.
    RoundCycle { frame: String, reach: f64, degree: usize },
    /// For a `Langevin` problem that is harmonic across a curve along x1.
    ValleyHermite { reach: f64, sines: usize, degree: usize },
    /// For the leading eigenvalues in up to three dimensions. The grid reaches a `margin` beyond simulated paths.
    UpwindGrid { spacing: f64, margin: f64 },
    /// For a Gelfand problem on a box that is even along every axis.
    EvenLegendre { degree: usize },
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
            Self::ClosedForm { mode } => {
                // The text also heads a stored file, as a comment of one line.
                let mode = mode.split_whitespace().collect::<Vec<_>>().join(" ");
                write!(f, "the closed form {mode}, verified at random points")
            }
            Self::ConjugatedFourier { axes: (a, b), wavenumbers, .. } => write!(
                f,
                "a known factor times Fourier–Galerkin in x{a} and x{b}, wavenumbers up to {wavenumbers}"
            ),
            Self::Coulomb => write!(f, "the closed form of the Coulomb levels"),
            Self::NormalModes => write!(f, "the normal modes of the quadratic potential"),
            Self::PrunedHermite { threshold } => {
                write!(f, "Hermite functions, selected down to couplings of {threshold:e}")
            }
            Self::PolarElements { rings, sectors, degree, .. } => {
                write!(f, "{rings} × {sectors} polar elements of degree {degree} in x1 and x2")
            }
            Self::Pekeris { degree } => write!(f, "Pekeris's basis up to degree {degree}"),
            Self::SeparatedFrame { degree, .. } => {
                write!(f, "Legendre–Galerkin of degree {degree} on each axis of another frame")
            }
            Self::RoundCycle { degree, .. } => {
                write!(
                    f,
                    "Legendre–Galerkin of degree {degree} along the radius of the cycle's plane"
                )
            }
            Self::ValleyHermite { sines, degree, .. } => {
                write!(
                    f,
                    "{sines} sines along the valley, and Hermite polynomials up to degree {degree} across it"
                )
            }
            Self::UpwindGrid { spacing, .. } => {
                write!(f, "upwind differences of order 11, with the spacing {spacing}")
            }
            Self::EvenLegendre { degree } => {
                write!(f, "Legendre–Galerkin of degree {degree}, one symmetry at a time")
            }
        }
    }
}

impl Method {
    /// Whether its answer holds modes, so that an L² error can be measured.
    pub fn gives_modes(&self) -> bool {
        matches!(
            self,
            Self::FourierGalerkin { .. }
                | Self::SeparatedAxes { .. }
                | Self::ClosedForm { .. }
                | Self::ConjugatedFourier { .. }
                | Self::SeparatedFrame { .. }
                | Self::RoundCycle { .. }
        )
    }

    /// The places to which it rounds Fourier coefficients, if it stores any.
    pub fn decimals(&self) -> Option<u8> {
        match self {
            Self::FourierGalerkin { decimals, .. } | Self::ConjugatedFourier { decimals, .. } => {
                Some(*decimals)
            }
            _ => None,
        }
    }

    /// The answer, and its estimated error.
    pub fn solve(&self, task: &Task) -> Result<(Answer, f64), Invalid> {
        let branch = |curve: Curve| (worst(curve.errors.iter().copied()), curve);
        let (error, curve) = match *self {
            Self::FourierGalerkin { axes, wavenumbers, decimals } => {
                return fourier::solve(task, Resolution { axes, wavenumbers, decimals });
            }
            Self::ConjugatedFourier { ref exponent, axes, wavenumbers, decimals } => {
                return conjugated::solve(
                    task,
                    exponent,
                    Resolution { axes, wavenumbers, decimals },
                );
            }
            Self::ClosedForm { ref mode } => return closed_form::solve(task, mode),
            Self::Coulomb => return coulomb::solve(task),
            Self::NormalModes => return normal_modes::solve(task),
            Self::PrunedHermite { threshold } => return hermite::solve(task, threshold),
            Self::PolarElements { radius, rings, sectors, degree } => {
                return polar::solve(task, Mesh { radius, rings, sectors, degree });
            }
            Self::Pekeris { degree } => return pekeris::solve(task, degree),
            Self::SeparatedAxes { degree, listed } => {
                return separated::solve(task, degree, listed);
            }
            Self::SeparatedFrame { ref frame, reach, degree } => {
                return separated_frame::solve(task, frame, reach, degree);
            }
            Self::RoundCycle { ref frame, reach, degree } => {
                return round_cycle::solve(task, frame, reach, degree);
            }
            Self::ValleyHermite { reach, sines, degree } => {
                return valley::solve(task, reach, sines, degree);
            }
            Self::UpwindGrid { spacing, margin } => return upwind::solve(task, spacing, margin),
            Self::EvenLegendre { degree } => {
                even::solve(task, degree).map(|(curve, error)| (error, curve))?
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
