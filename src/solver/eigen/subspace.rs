//! The lowest modes of a symmetric operator, together: the sum of the Ritz values of a subspace,
//! Tr(S⁻¹H), is least on them.

use super::samples::{Assessment, Samples};
use crate::math::dense::{generalised_eigen, positive_inverse};
use faer::Mat;
use std::ops::Range;

/// Rayleigh–Ritz from sampled S = ΦᵀΦ and H = ΦᵀAΦ: ascending values, and vectors as columns.
///
/// On an invariant subspace S⁻¹H is exact whatever the points are, but H is not symmetric, and
/// symmetrising it lets the sampling error of S back in. So the symmetric problem only starts the
/// vectors, and first-order perturbation on S⁻¹H corrects them, except between values closer than
/// `noise`, whose vectors stay orthogonal.
pub fn ritz(s: &Mat<f64>, h: &Mat<f64>, noise: f64) -> Option<(Vec<f64>, Mat<f64>)> {
    let (_, mut vectors) = generalised_eigen(h.as_ref(), s.as_ref())?;
    let size = s.nrows();
    let projected = |vectors: &Mat<f64>| {
        let inverse = positive_inverse((vectors.transpose() * s * vectors).as_ref())?;
        Some(inverse * (vectors.transpose() * h * vectors))
    };
    let mut matrix = projected(&vectors)?;
    for _ in 0..2 {
        let correction = Mat::from_fn(size, size, |i, j| {
            let gap = matrix[(j, j)] - matrix[(i, i)];
            let coupling = matrix[(i, j)].abs().max(matrix[(j, i)].abs());
            if gap.abs() > noise.max(3.0 * coupling) {
                matrix[(i, j)] / gap
            } else {
                f64::from(i == j)
            }
        });
        vectors = &vectors * correction;
        matrix = projected(&vectors)?;
    }
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|a, b| matrix[(*a, *a)].total_cmp(&matrix[(*b, *b)]));
    let values = order.iter().map(|j| matrix[(*j, *j)]).collect();
    Some((values, Mat::from_fn(size, size, |i, j| vectors[(i, order[j])])))
}

/// The weighted sum of the Ritz values: weight 1 on those that `wanted` picks, and `spare_weight` on the rest.
///
/// As A is symmetric, the gradient of a Ritz value by its vector is twice the residual. In that form
/// it vanishes at every point, not only on average, when the mode is right, so sampling noise dies
/// away with the error. It also needs only the value channel of the backward pass.
pub fn assess(
    samples: &Samples,
    wanted: impl Fn(&[f64]) -> Range<usize>,
    spare_weight: f64,
) -> Option<Assessment> {
    let Samples { values: phi, images: psi, .. } = samples;
    let (s, h) = rayon::join(|| phi.transpose() * phi, || phi.transpose() * psi);
    let quotient = positive_inverse(s.as_ref())? * &h;
    // The vectors only share out the weights, so they can do without the corrections of `ritz`.
    let (ritz, residual) =
        rayon::join(|| generalised_eigen(h.as_ref(), s.as_ref()), || psi - phi * &quotient);
    let (values, vectors) = ritz?;
    let wanted = wanted(&values);
    let weight = |j: usize| if wanted.contains(&j) { 1.0 } else { spare_weight };
    let (modes, residual) = rayon::join(|| phi * &vectors, || &residual * &vectors);
    let shares = |matrix: &Mat<f64>| {
        let mut shares = vec![0.0; matrix.nrows()];
        for j in 0..matrix.ncols() {
            let weight = weight(j);
            shares
                .iter_mut()
                .zip(matrix.col_as_slice(j))
                .for_each(|(share, entry)| *share += weight * entry * entry);
        }
        shares
    };
    let back = Mat::from_fn(values.len(), values.len(), |j, i| 2.0 * weight(j) * vectors[(i, j)]);
    let (cotangents, (mode_shares, residual_shares)) =
        rayon::join(|| &residual * back, || (shares(&modes), shares(&residual)));
    Some(Assessment {
        // The trace itself has no known floor, so progress is shown by the squared residuals.
        cost: residual_shares.iter().sum(),
        residuals: wanted.clone().map(|j| residual.col(j).norm_l2()).collect(),
        cotangents: Samples::new(cotangents, Mat::new()),
        mode_shares,
        residual_shares,
    })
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
