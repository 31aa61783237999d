//! Measurements on many fresh points, in f64. Everything about any combination of a model's functions
//! follows from three small matrices.

use super::Estimate;
use super::samples::Batch;
use crate::engine::{EngineError, SimdEngine};
use crate::math::BLOCK;
use crate::math::random::Random;
use crate::network::Model;
use crate::problem::Operator;
use crate::solver::sampling::Sampler;
use crate::solver::sampling::Sequence;
use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

/// Independent samples, whose spread gives the sampling error.
const REPLICATES: usize = 16;

/// A mode, as its coefficient on each of a model's functions.
pub type Combination = Vec<Complex64>;

/// ΦᵀΦ, ΦᵀAΦ and (AΦ)ᵀAΦ, as means over the domain.
#[derive(Clone)]
pub struct Moments {
    pub s: Mat<f64>,
    pub h: Mat<f64>,
    pub g: Mat<f64>,
}

/// a* M b.
fn form(matrix: &Mat<f64>, a: &[Complex64], b: &[Complex64]) -> Complex64 {
    let column = |j: usize| {
        matrix.col_as_slice(j).iter().zip(a).map(|(entry, a)| a.conj() * entry).sum::<Complex64>()
    };
    b.iter().enumerate().filter(|(_, b)| **b != Complex64::ZERO).map(|(j, b)| column(j) * b).sum()
}

impl Moments {
    fn zeros(size: usize) -> Self {
        Self { s: Mat::zeros(size, size), h: Mat::zeros(size, size), g: Mat::zeros(size, size) }
    }

    fn plus(self, weight: f64, other: &Self) -> Self {
        Self {
            s: self.s + weight * &other.s,
            h: self.h + weight * &other.h,
            g: self.g + weight * &other.g,
        }
    }

    /// ⟨a, b⟩.
    pub fn inner(&self, a: &[Complex64], b: &[Complex64]) -> Complex64 {
        form(&self.s, a, b)
    }

    /// ⟨a, Ab⟩.
    pub fn element(&self, a: &[Complex64], b: &[Complex64]) -> Complex64 {
        form(&self.h, a, b)
    }

    pub fn quotient(&self, mode: &[Complex64]) -> Complex64 {
        self.element(mode, mode) / self.inner(mode, mode).re
    }

    /// The cosine of the angle between two modes.
    pub fn overlap(&self, a: &[Complex64], b: &[Complex64]) -> f64 {
        self.inner(a, b).norm() / (self.inner(a, a).re.sqrt() * self.inner(b, b).re.sqrt())
    }
}

pub struct Measurement {
    pub total: Moments,
    replicates: Vec<Moments>,
}

impl Measurement {
    pub fn take(
        model: &Model,
        operator: &Operator,
        sampler: &Sampler,
        sequence: Sequence,
        points: usize,
        random: &mut Random,
    ) -> Result<Self, EngineError> {
        let (axes, shape) = (model.axes(), model.network.shape);
        let blocks = (points / REPLICATES).div_ceil(BLOCK);
        // About 8 MB of jets at a time.
        let chunk = (16_384 / ((shape.inputs + 3 * shape.outputs) * (axes.len() + 2))).clamp(1, 16);
        let keys: Vec<u64> = (0..REPLICATES).map(|_| random.bits()).collect();
        let replicate = |key: &u64| {
            let (mut engine, mut batch) = (SimdEngine::<f64>::default(), Batch::default());
            let mut sum = Moments::zeros(model.functions());
            for first in (0..blocks).step_by(chunk) {
                let part = sampler.fresh().draw_part(
                    &model.region,
                    &axes,
                    sequence,
                    *key,
                    first..blocks.min(first + chunk),
                    blocks,
                );
                batch.prepare(model, operator, 1.0, &part);
                let samples = batch.evaluate(model, &mut engine)?;
                let (phi, psi) = (&samples.values, &samples.images);
                let moments = Moments {
                    s: phi.transpose() * phi,
                    h: phi.transpose() * psi,
                    g: psi.transpose() * psi,
                };
                sum = sum.plus(part.len() as f64 / blocks as f64, &moments);
            }
            Ok(sum)
        };
        let replicates: Vec<Moments> =
            keys.par_iter().map(replicate).collect::<Result<_, EngineError>>()?;
        let total = replicates.iter().fold(Moments::zeros(model.functions()), |sum, one| {
            sum.plus(1.0 / REPLICATES as f64, one)
        });
        Ok(Self { total, replicates })
    }

    pub fn estimate(&self, mode: &[Complex64]) -> Estimate {
        let value = self.total.quotient(mode);
        let squared_residual =
            form(&self.total.g, mode, mode).re / self.total.inner(mode, mode).re - value.norm_sqr();
        let scatter: f64 =
            self.replicates.iter().map(|one| (one.quotient(mode) - value).norm_sqr()).sum();
        let sampling_error = (scatter / (REPLICATES * (REPLICATES - 1)) as f64).sqrt();
        Estimate {
            value,
            index: None,
            error_bar: f64::NAN,
            condition: 1.0,
            residual: squared_residual.abs().sqrt(),
            sampling_error,
        }
    }
}

/// A model's own modes: one function each, or two if they are `complex`.
pub fn own_modes(functions: usize, complex: bool) -> Vec<Combination> {
    let parts: &[Complex64] =
        if complex { &[Complex64::ONE, Complex64::I] } else { &[Complex64::ONE] };
    let mode = |first: usize| {
        let mut mode = vec![Complex64::ZERO; functions];
        mode[first..][..parts.len()].copy_from_slice(parts);
        mode
    };
    (0..functions).step_by(parts.len()).map(mode).collect()
}

/// Makes these modes the model's own, each with the given mean square.
pub fn adopt(
    model: &mut Model,
    modes: &[Combination],
    complex: bool,
    moments: &Moments,
    mean_square: f64,
) {
    let sizes: Vec<f64> =
        modes.iter().map(|mode| (mean_square / moments.inner(mode, mode).re).sqrt()).collect();
    let parts = 1 + usize::from(complex);
    let mixing = Mat::from_fn(model.functions(), modes.len() * parts, |i, j| {
        let coefficient = modes[j / parts][i] * sizes[j / parts];
        if j % parts == 0 { coefficient.re } else { coefficient.im }
    });
    model.mix(mixing.as_ref());
}
