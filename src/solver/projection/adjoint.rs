//! The adjoint modes as functions.
//!
//! The left eigenvectors of the projection pair rightly with every function of the basis, but carry the noise of its
//! points. So the adjoint equation is projected too, and they start an inverse iteration there.

use super::galerkin::Projected;
use super::levels::{Level, joined, parts};
use crate::math::product::product;
use faer::Mat;
use faer::linalg::solvers::{DenseSolveCore, Solve};
use num_complex::Complex64;

/// The shift misses the eigenvalue by this share of the levels' span, so that the matrix can be factorised.
const MISS: f64 = 1e-7;

/// Replaces each level's adjoint by the nearest eigenvector of the `forward` projection, and makes the two sets dual.
/// Each level stands for one eigenvalue, and the lower of a pair follows the upper.
pub fn refine(levels: &mut [Level], forward: &Projected, span: f64) {
    let size = forward.generator.nrows();
    let in_basis = |vectors: Mat<f64>| {
        let parts = product(
            forward.orthonormal.transpose(),
            product(forward.gram.as_ref(), vectors.as_ref()).as_ref(),
        );
        Mat::from_fn(size, levels.len(), |i, j| {
            Complex64::new(parts[(i, 2 * j)], parts[(i, 2 * j + 1)])
        })
    };
    let modes = in_basis(parts(levels.iter().map(|level| &level.mode)));
    let mut adjoints = in_basis(parts(levels.iter().map(|level| &level.adjoint)));
    for (at, level) in levels.iter().enumerate() {
        let shift = level.value + MISS * span;
        let entry = |i: usize, j: usize| forward.generator[(i, j)] - shift * f64::from(i == j);
        let solution = match level.value.im < 0.0 {
            true => adjoints.subcols(at - 1, 1).conjugate().to_owned(),
            false => {
                Mat::from_fn(size, size, entry).partial_piv_lu().solve(adjoints.subcols(at, 1))
            }
        };
        adjoints.subcols_mut(at, 1).copy_from(&solution);
    }
    let dual = &adjoints * (modes.transpose() * &adjoints).partial_piv_lu().inverse();
    let part = |i: usize, j: usize| [dual[(i, j / 2)].re, dual[(i, j / 2)].im][j % 2];
    let coefficients = &forward.orthonormal * Mat::from_fn(size, 2 * levels.len(), part);
    for (at, level) in levels.iter_mut().enumerate() {
        level.adjoint = joined(coefficients.as_ref(), at).collect();
    }
}
