//! Small dense linear algebra on faer, which is built without threads so that it rounds
//! the same way on every run.

use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, MatRef, Side};

/// Eigenvalues in ascending order, and orthonormal eigenvectors as columns.
pub fn symmetric_eigen(matrix: MatRef<f64>) -> Option<(Vec<f64>, Mat<f64>)> {
    if !matrix.is_all_finite() {
        return None;
    }
    let eigen = matrix.self_adjoint_eigen(Side::Lower).ok()?;
    let values = eigen.S().column_vector().iter().copied().collect();
    Some((values, eigen.U().to_owned()))
}

/// The inverse of a positive definite matrix.
pub fn positive_inverse(matrix: MatRef<f64>) -> Option<Mat<f64>> {
    Some(matrix.llt(Side::Lower).ok()?.inverse())
}

/// Solves H c = λ S c for the symmetric part of H and a positive definite S. The eigenvalues
/// ascend, and the eigenvectors satisfy CᵀSC = I.
pub fn generalised_eigen(h: MatRef<f64>, s: MatRef<f64>) -> Option<(Vec<f64>, Mat<f64>)> {
    let size = s.nrows();
    let mut whiten = Mat::identity(size, size);
    s.llt(Side::Lower).ok()?.L().solve_lower_triangular_in_place(whiten.as_mut());
    let white = &whiten * h * whiten.transpose();
    let symmetric = Mat::from_fn(size, size, |i, j| 0.5 * (white[(i, j)] + white[(j, i)]));
    let (values, vectors) = symmetric_eigen(symmetric.as_ref())?;
    Some((values, whiten.transpose() * vectors))
}

/// The orthogonal projector on the directions in which some points, as rows, have more than the `least` variance. None
/// if there is no such direction.
pub fn spread_projector(points: MatRef<f64>, least: f64) -> Option<Mat<f64>> {
    let (count, dim) = points.shape();
    let means: Vec<f64> = points.col_iter().map(|own| own.sum() / count as f64).collect();
    let centred = Mat::from_fn(count, dim, |p, axis| points[(p, axis)] - means[axis]);
    let (variances, axes) =
        symmetric_eigen((centred.transpose() * &centred / count as f64).as_ref())?;
    let first = variances.iter().position(|own| *own > least)?;
    let wide = axes.subcols(first, dim - first);
    Some(wide * wide.transpose())
}
