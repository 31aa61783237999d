//! The weak form of an axis's operator on some functions n, each of which stands for u = n/p^γ:
//!
//! ```text
//! ⟨v, Bu⟩ = ∫ p v′u′ + ρ V v u  +  Σ a p v u at Robin ends  −  ∫ b v u′ on a driven ring
//! ```
//!
//! It asks for no second derivative, and meets Neumann, Robin and natural conditions by itself.

use super::nodes::Nodes;
use crate::problem::Condition;
use faer::Mat;

/// Functions as matrices of nodes by functions.
pub struct Sampled {
    pub values: Mat<f64>,
    pub slopes: Mat<f64>,
}

/// The same, scaled so that plain sums over the rows are the integrals of the weak form.
pub struct Weighted {
    /// √(wρ) u and √(wp) u′ at the inner nodes.
    pub values: Mat<f64>,
    pub slopes: Mat<f64>,
    /// √p u at the two ends, and 0 at one that adds no term.
    pub ends: Mat<f64>,
}

/// The a of each end's term.
pub fn robin(faces: [Condition; 2]) -> [f64; 2] {
    faces.map(|face| face.robin().unwrap_or(0.0))
}

impl Sampled {
    /// `gauge` is γ.
    pub fn weighted(&self, nodes: &Nodes, faces: [Condition; 2], gauge: f64) -> Weighted {
        let (rows, count) = (nodes.inner().len(), self.values.ncols());
        let size = |node: usize| ((0.5 - gauge) * nodes.log_stiffness[node]).exp();
        let on_slope: Vec<f64> =
            nodes.inner().map(|node| size(node) * nodes.weights[node].sqrt()).collect();
        let on_value: Vec<f64> =
            nodes.inner().map(|node| on_slope[node - 1] / nodes.diffusion[node].sqrt()).collect();
        let slope = |node: usize, j: usize| {
            self.slopes[(node, j)] - gauge * nodes.growth[node] * self.values[(node, j)]
        };
        let end = |side: usize, j: usize| match robin(faces)[side] {
            0.0 => 0.0,
            _ => size(nodes.ends()[side]) * self.values[(nodes.ends()[side], j)],
        };
        Weighted {
            values: Mat::from_fn(rows, count, |i, j| on_value[i] * self.values[(i + 1, j)]),
            slopes: Mat::from_fn(rows, count, |i, j| on_slope[i] * slope(i + 1, j)),
            ends: Mat::from_fn(2, count, end),
        }
    }
}

/// The matrix with each row multiplied by a function of its inner node.
pub fn scaled(matrix: &Mat<f64>, by: impl Fn(usize) -> f64) -> Mat<f64> {
    let factors: Vec<f64> = (1..=matrix.nrows()).map(by).collect();
    Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, j| factors[i] * matrix[(i, j)])
}

impl Weighted {
    pub fn combined(&self, mixing: &Mat<f64>) -> Self {
        Self {
            values: &self.values * mixing,
            slopes: &self.slopes * mixing,
            ends: &self.ends * mixing,
        }
    }

    /// ⟨v, u⟩.
    pub fn mass(&self) -> Mat<f64> {
        self.values.transpose() * &self.values
    }

    /// The real part of ⟨v, Bu⟩.
    pub fn stiffness(&self, nodes: &Nodes, faces: [Condition; 2]) -> Mat<f64> {
        let mut image = scaled(&self.values, |node| nodes.potential[node].re);
        if nodes.driven {
            image -= scaled(&self.slopes, |node| nodes.growth[node] * nodes.diffusion[node].sqrt());
        }
        self.slopes.transpose() * &self.slopes
            + self.values.transpose() * image
            + self.ends.transpose() * scaled(&self.ends, |side| robin(faces)[side - 1])
    }

    /// Its imaginary part.
    pub fn loss(&self, nodes: &Nodes) -> Mat<f64> {
        self.values.transpose() * scaled(&self.values, |node| nodes.potential[node].im)
    }
}
