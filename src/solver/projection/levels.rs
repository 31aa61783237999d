//! The eigenvalues of the projected generator, with their modes and adjoint modes.

use super::galerkin::Projected;
use super::sampled::Sampled;
use crate::math::product::product;
use faer::linalg::solvers::Solve;
use faer::{Mat, MatRef};
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// A real eigenvalue, or the upper one of a conjugate pair.
#[derive(Clone, Serialize, Deserialize)]
pub struct Level {
    pub value: Complex64,
    /// ‖Lφ − λφ‖/‖φ‖ on fresh points.
    pub residual: f64,
    /// ‖v‖‖φ‖/|⟨v, φ⟩|, where μv is the adjoint mode.
    pub condition: f64,
    /// The distance to the nearest eigenvalue of the round before, if there was one.
    pub change: Option<f64>,
    /// The coefficients of φ, of mean square 1 and with a mean that is not negative.
    pub mode: Vec<Complex64>,
    /// Those of v, with ∫μvφ = 1.
    pub adjoint: Vec<Complex64>,
}

/// The real and the imaginary part of each vector, as columns in turn.
pub fn parts<'a>(vectors: impl IntoIterator<Item = &'a Vec<Complex64>>) -> Mat<f64> {
    let vectors: Vec<_> = vectors.into_iter().collect();
    let entry = |i: usize, j: usize| [vectors[j / 2][i].re, vectors[j / 2][i].im][j % 2];
    Mat::from_fn(vectors.first().map_or(0, |first| first.len()), 2 * vectors.len(), entry)
}

/// The reverse, for the vector of this number.
pub fn joined(parts: MatRef<'_, f64>, at: usize) -> impl Iterator<Item = Complex64> {
    (0..parts.nrows()).map(move |i| Complex64::new(parts[(i, 2 * at)], parts[(i, 2 * at + 1)]))
}

fn norm(vector: impl Iterator<Item = Complex64>) -> f64 {
    vector.map(|entry| entry.norm_sqr()).sum::<f64>().sqrt()
}

/// ‖Aφ − λφ‖/‖φ‖ for the function of this number.
pub fn residual(sampled: &Sampled, at: usize, value: Complex64) -> f64 {
    let values = || joined(sampled.values.as_ref(), at);
    norm(joined(sampled.images.as_ref(), at).zip(values()).map(|(image, own)| image - value * own))
        / norm(values())
}

/// Eigenvectors in real numbers: one column for a real eigenvalue, and the two parts of the upper one of a pair.
struct RealForm {
    /// Each eigenvalue, with its first column.
    values: Vec<(Complex64, usize)>,
    vectors: Mat<f64>,
}

impl RealForm {
    fn of(matrix: &Mat<f64>) -> Option<Self> {
        let (eigen, size) = (matrix.eigen().ok()?, matrix.nrows());
        let (mut values, mut columns) = (Vec::new(), Vec::new());
        for (at, value) in
            eigen.S().column_vector().iter().enumerate().filter(|(_, value)| value.im >= 0.0)
        {
            values.push((*value, columns.len()));
            columns.extend((0..=usize::from(value.im > 0.0)).map(|part| (at, part)));
        }
        let entry = |i: usize, j: usize| {
            let entry: Complex64 = eigen.U()[(i, columns[j].0)];
            [entry.re, entry.im][columns[j].1]
        };
        (columns.len() == size).then(|| Self { values, vectors: Mat::from_fn(size, size, entry) })
    }

    /// For the first `count` values, the right and the left eigenvectors as [`parts`]. Those of a pair are a + ib and
    /// (α − iβ)/2, where α and β are the rows of the inverse that belong to a and b.
    fn both_sides(&self, count: usize) -> [Mat<f64>; 2] {
        let picks = |factors: [f64; 2]| {
            Mat::from_fn(self.vectors.nrows(), 2 * count, |i, j| match self.values[j / 2] {
                (value, first) if value.im > 0.0 => factors[j % 2] * f64::from(i == first + j % 2),
                (_, first) => f64::from(i == first && j % 2 == 0),
            })
        };
        [
            &self.vectors * picks([1.0, 1.0]),
            self.vectors.transpose().partial_piv_lu().solve(picks([0.5, -0.5])),
        ]
    }
}

/// The `count` levels whose real parts are nearest to the `top`, with their residuals left to be measured. The first
/// of the projections must be that of the function 1.
pub fn nearest(
    projected: &Projected,
    top: f64,
    count: usize,

    earlier: &[Complex64],
) -> Option<Vec<Level>> {
    let mut form = RealForm::of(&projected.generator)?;
    form.values.sort_by(|a, b| (a.0.re - top).abs().total_cmp(&(b.0.re - top).abs()));
    let count = count.min(form.values.len());
    let [right, left] = form.both_sides(count);
    let [modes, adjoints] =
        [&right, &left].map(|side| product(projected.orthonormal.as_ref(), side.as_ref()));
    let level = |at: usize| {
        let (value, size) = (form.values[at].0, norm(joined(right.as_ref(), at)));
        let mean: Complex64 = joined(right.as_ref(), at)
            .zip(projected.projections.col(0).iter())
            .map(|(a, b)| a * b)
            .sum();
        let phase = if mean.norm() > 0.0 { mean.conj() / mean.norm() } else { Complex64::ONE };
        let factor = phase * projected.mass.sqrt() / size;
        Level {
            value,
            residual: f64::NAN,
            condition: size * norm(joined(left.as_ref(), at)),
            change: earlier.iter().map(|other| (other - value).norm()).reduce(f64::min),
            mode: joined(modes.as_ref(), at).map(|entry| entry * factor).collect(),
            adjoint: joined(adjoints.as_ref(), at).map(|entry| entry / factor).collect(),
        }
    };
    Some((0..count).map(level).collect())
}

impl Level {
    /// How many eigenvalues it stands for.
    pub fn size(&self) -> usize {
        1 + usize::from(self.value.im > 0.0)
    }
}
