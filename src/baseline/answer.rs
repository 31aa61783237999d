//! What a classical method finds.

use super::{Curve, ModeShape, Spectral};
use crate::math::worst;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Answer {
    Modes(Spectral),
    Branch(Curve),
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
            Self::Branch(curve) => curve
                .lambdas
                .iter()
                .chain([&curve.step])
                .chain(&curve.bifurcations)
                .map(Complex64::from)
                .collect(),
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
