//! Rayleigh–Ritz on sampled inner products.

use crate::math::dense::{Entry, generalised_eigen, positive_inverse};
use faer::Mat;
use faer::linalg::solvers::Solve;
use num_complex::Complex64;

/// Rayleigh–Ritz from sampled S = ΦᵀΦ and H = ΦᵀAΦ: ascending values, and vectors as columns.
///
/// On an invariant subspace S⁻¹H is exact whatever the points are, but H is not symmetric, and
/// symmetrising it lets the sampling error of S back in. So the symmetric problem only starts the
/// vectors, and first-order perturbation on S⁻¹H corrects them, except between values closer than
/// `noise`, whose vectors stay orthogonal.
pub fn ritz<T: Entry>(s: &Mat<T>, h: &Mat<T>, noise: f64) -> Option<(Vec<f64>, Mat<T>)> {
    let (_, mut vectors) = generalised_eigen(h.as_ref(), s.as_ref())?;
    let size = s.nrows();
    let projected = |vectors: &Mat<T>| {
        let inverse = positive_inverse((vectors.adjoint() * s * vectors).as_ref())?;
        Some(inverse * (vectors.adjoint() * h * vectors))
    };
    let mut matrix = projected(&vectors)?;
    for _ in 0..2 {
        let correction = Mat::from_fn(size, size, |i, j| {
            let gap = matrix[(j, j)] - matrix[(i, i)];
            let coupling = matrix[(i, j)].abs().max(matrix[(j, i)].abs());
            if gap.abs() > noise.max(3.0 * coupling) {
                matrix[(i, j)] / gap
            } else {
                f64::from(i == j).into()
            }
        });
        vectors = &vectors * correction;
        matrix = projected(&vectors)?;
    }
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|a, b| matrix[(*a, *a)].re().total_cmp(&matrix[(*b, *b)].re()));
    let values = order.iter().map(|j| matrix[(*j, *j)].re()).collect();
    Some((values, Mat::from_fn(size, size, |i, j| vectors[(i, order[j])])))
}

/// The vectors alone, for an operator that is symmetric or Hermitian, unless it is `unsymmetric`.
pub fn ritz_vectors(
    s: &Mat<Complex64>,
    h: &Mat<Complex64>,
    unsymmetric: bool,
    noise: f64,
) -> Option<Mat<Complex64>> {
    if unsymmetric {
        let quotient = s.partial_piv_lu().solve(h);
        return Some(quotient.is_all_finite().then(|| quotient.eigen().ok())??.U().to_owned());
    }
    if s.col_iter().any(|column| column.iter().any(|entry| entry.im != 0.0)) {
        return Some(ritz(s, h, noise)?.1);
    }
    let size = s.nrows();
    let real = |matrix: &Mat<Complex64>| Mat::from_fn(size, size, |i, j| matrix[(i, j)].re);
    let (_, vectors) = ritz(&real(s), &real(h), noise)?;
    Some(Mat::from_fn(size, size, |i, j| vectors[(i, j)].into()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::random::{Purpose, Random};

    #[test]
    fn ritz_values_of_an_invariant_subspace_carry_no_sampling_error() {
        let mut random = Random::new(1, Purpose::Checking, 0);
        let exact = [-2.0, 1.0, 1.01, 5.0];
        let modes = Mat::from_fn(4000, 4, |_, _| random.normal());
        let images = Mat::from_fn(4000, 4, |i, j| exact[j] * modes[(i, j)]);
        let mixing = Mat::from_fn(4, 4, |_, _| random.normal());
        let (phi, psi) = (&modes * &mixing, &images * &mixing);
        let (values, vectors) =
            ritz(&(phi.transpose() * &phi), &(phi.transpose() * &psi), 0.0).unwrap();
        assert!(
            values.iter().zip(exact).all(|(value, exact)| (value - exact).abs() < 1e-7),
            "{values:?}"
        );
        let unmixed = mixing * vectors;
        assert!((unmixed[(1, 2)] / unmixed[(2, 2)]).abs() < 1e-3);
    }
}
