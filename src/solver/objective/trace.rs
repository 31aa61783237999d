//! The lowest modes of a symmetric operator, together: the sum of the Ritz values of a subspace,
//! Tr(S⁻¹H), is least on them.
//!
//! The gradient of a Ritz value is taken as twice its residual. That vanishes at every point when the mode is right, and
//! needs only the value channel of the backward pass.

use super::interface::{Eigenpair, Objective};
use super::moments::{combine, own_modes};
use super::ritz::ritz;
use super::samples::{Assessment, Batch, Samples};
use crate::engine::{Engine, EngineError};
use crate::math::dense::{Entry, generalised_eigen, positive_inverse};
use crate::math::worst;
use crate::network::Model;
use faer::Mat;
use num_complex::Complex64;
use std::ops::Range;

/// The weighted sum of the Ritz values: weight 1 on those that `wanted` picks, and `spare_weight` on the rest.
///
/// As A is symmetric, the gradient of a Ritz value by its vector is twice the residual. In that form
/// it vanishes at every point, not only on average, when the mode is right, so sampling noise dies
/// away with the error. It also needs only the value channel of the backward pass.
pub struct Trace<F> {
    /// From the ascending Ritz values to the places of those that must be right.
    pub wanted: F,
    pub spare_weight: f64,
    /// Whether the operator is Hermitian, and each mode two functions.
    pub complex: bool,
}

/// Φ and Ψ of the modes, where the functions are their real and imaginary parts in turn.
fn paired(samples: &Samples) -> [Mat<Complex64>; 2] {
    [&samples.values, &samples.images].map(|parts| {
        Mat::from_fn(parts.nrows(), parts.ncols() / 2, |p, j| {
            Complex64::new(parts[(p, 2 * j)], parts[(p, 2 * j + 1)])
        })
    })
}

/// The reverse.
fn parts(modes: Mat<Complex64>) -> Mat<f64> {
    let part = |p: usize, j: usize| [modes[(p, j / 2)].re, modes[(p, j / 2)].im][j % 2];
    Mat::from_fn(modes.nrows(), 2 * modes.ncols(), part)
}

impl<F: Fn(&[f64]) -> Range<usize> + Sync> Trace<F> {
    /// `to_functions` turns a column for each mode into one for each function.
    fn try_to_assess<T: Entry>(
        &self,
        [phi, psi]: [&Mat<T>; 2],
        to_functions: fn(Mat<T>) -> Mat<f64>,
    ) -> Option<Assessment> {
        let (s, h) = rayon::join(|| phi.adjoint() * phi, || phi.adjoint() * psi);
        let quotient = positive_inverse(s.as_ref())? * &h;
        // The vectors only share out the weights, so they can do without the corrections of `ritz`.
        let (ritz, residual) =
            rayon::join(|| generalised_eigen(h.as_ref(), s.as_ref()), || psi - phi * &quotient);
        let (values, vectors) = ritz?;
        let wanted = (self.wanted)(&values);
        let weight = |j: usize| if wanted.contains(&j) { 1.0 } else { self.spare_weight };
        let (modes, residual) = rayon::join(|| phi * &vectors, || &residual * &vectors);
        let shares = |matrix: &Mat<T>| {
            let mut shares = vec![0.0; matrix.nrows()];
            for j in 0..matrix.ncols() {
                let weight: T = weight(j).into();
                shares
                    .iter_mut()
                    .zip(matrix.col_as_slice(j))
                    .for_each(|(share, entry)| *share += (weight * *entry * entry.conj()).re());
            }
            shares
        };
        let back = Mat::from_fn(values.len(), values.len(), |j, i| {
            let factor: T = (2.0 * weight(j)).into();
            vectors[(i, j)].conj() * factor
        });
        let (cotangents, (mode_shares, residual_shares)) =
            rayon::join(|| &residual * back, || (shares(&modes), shares(&residual)));
        Some(Assessment {
            // The trace itself has no known floor, so progress is shown by the squared residuals.
            cost: residual_shares.iter().sum(),
            residuals: wanted.clone().map(|j| residual.col(j).norm_l2()).collect(),
            cotangents: Samples::new(to_functions(cotangents), Mat::new()),
            mode_shares,
            residual_shares,
        })
    }

    /// A spare mode is far rougher than a wanted one, so it is weighted down until its squared residual is at most
    /// `spare_weight` times theirs.
    fn ritz_pairs<T: Entry>(&self, [phi, psi]: [&Mat<T>; 2]) -> Option<Vec<Eigenpair>> {
        let (values, vectors) = ritz(&(phi.adjoint() * phi), &(phi.adjoint() * psi), 0.0)?;
        let (modes, images, wanted) = (phi * &vectors, psi * &vectors, (self.wanted)(&values));
        let squared_residual = |j: usize| {
            (images.col(j) - modes.col(j) * values[j]).squared_norm_l2()
                / modes.col(j).squared_norm_l2()
        };
        let (roughest, range) =
            (worst(wanted.clone().map(squared_residual)), values.last()? - values[0]);
        let own = own_modes(values.len() * (1 + usize::from(self.complex)), self.complex);
        let pair = |j: usize| Eigenpair {
            value: values[j].into(),
            mode: combine(
                &own,
                (vectors.col(j) / modes.col(j).norm_l2()).iter().map(|own| (*own).into()),
            ),
            weight: match wanted.contains(&j) {
                true => 1.0,
                false => self.spare_weight * (roughest / squared_residual(j)).min(1.0),
            },
            gap: Some(range.max(1.0)),
            pull: Default::default(),
        };
        Some((0..values.len()).map(pair).collect())
    }
}

impl<F: Fn(&[f64]) -> Range<usize> + Sync> Objective for Trace<F> {
    fn assess(&self, samples: &Samples) -> Assessment {
        let assessment = match self.complex {
            true => self.try_to_assess(paired(samples).each_ref(), parts),
            false => self.try_to_assess([&samples.values, &samples.images], |own| own),
        };
        assessment.unwrap_or_else(|| Assessment::failed(samples))
    }

    fn eigenpairs(&self, samples: &Samples) -> Option<Vec<Eigenpair>> {
        match self.complex {
            true => self.ritz_pairs(paired(samples).each_ref()),
            false => self.ritz_pairs([&samples.values, &samples.images]),
        }
    }

    fn gradient(
        &self,
        batch: &Batch<f32>,
        model: &Model,
        engine: &mut dyn Engine<f32>,
    ) -> Result<(Assessment, Vec<f64>), EngineError> {
        let assessment = self.assess(&batch.evaluate(&model.network, engine)?);
        let gradient = batch.gradient_by_values(&model.network, engine, &assessment.cotangents)?;
        Ok((assessment, gradient))
    }
}
