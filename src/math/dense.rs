//! Small dense linear algebra on faer, which is built without threads so that it rounds
//! the same way on every run.

use faer::linalg::solvers::DenseSolveCore;
use faer::traits::ComplexField;
use faer::{Mat, MatRef, Side};
use num_complex::{Complex64, ComplexFloat};

/// The entries of a symmetric matrix, or of a Hermitian one.
pub trait Entry:
    ComplexField<Real = f64> + ComplexFloat<Real = f64> + From<f64> + Into<Complex64>
{
}

impl Entry for f64 {}
impl Entry for Complex64 {}

/// Eigenvalues in ascending order, and orthonormal eigenvectors as columns.
pub fn symmetric_eigen<T: Entry>(matrix: MatRef<T>) -> Option<(Vec<f64>, Mat<T>)> {
    if !matrix.is_all_finite() {
        return None;
    }
    let eigen = matrix.self_adjoint_eigen(Side::Lower).ok()?;
    let values = eigen.S().column_vector().iter().map(|value| value.re()).collect();
    Some((values, eigen.U().to_owned()))
}

/// The inverse of a positive definite matrix.
pub fn positive_inverse<T: Entry>(matrix: MatRef<T>) -> Option<Mat<T>> {
    Some(matrix.llt(Side::Lower).ok()?.inverse())
}

/// Solves H c = λ S c for the symmetric part of H and a positive definite S. The eigenvalues
/// ascend, and the eigenvectors satisfy CᵀSC = I.
pub fn generalised_eigen<T: Entry>(h: MatRef<T>, s: MatRef<T>) -> Option<(Vec<f64>, Mat<T>)> {
    let size = s.nrows();
    let mut whiten = Mat::<T>::identity(size, size);
    s.llt(Side::Lower).ok()?.L().solve_lower_triangular_in_place(whiten.as_mut());
    let white = &whiten * h * whiten.adjoint();
    let half: T = 0.5.into();
    let symmetric = Mat::from_fn(size, size, |i, j| (white[(i, j)] + white[(j, i)].conj()) * half);
    let (values, vectors) = symmetric_eigen(symmetric.as_ref())?;
    Some((values, whiten.adjoint() * vectors))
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
