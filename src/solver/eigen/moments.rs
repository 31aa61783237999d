//! Measurements on many fresh points, in f64. Everything about any combination of a model's functions
//! follows from three small matrices.

use super::posed::Posed;
use super::samples::{Batch, Samples, blocks_at_once};
use crate::engine::{EngineError, SimdEngine};
use crate::math::BLOCK;
use crate::math::random::Random;
use crate::network::Model;
use crate::solver::modes::Estimate;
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
    /// The imaginary parts of the last two, if the operator has one.
    pub imaginary: Option<[Mat<f64>; 2]>,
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
        Self {
            s: Mat::zeros(size, size),
            h: Mat::zeros(size, size),
            g: Mat::zeros(size, size),
            imaginary: None,
        }
    }

    /// With losses W, the images are Ψ + iWΦ.
    fn of(Samples { values: phi, images: psi, losses }: &Samples) -> Self {
        let mut moments = Self {
            s: phi.transpose() * phi,
            h: phi.transpose() * psi,
            g: psi.transpose() * psi,
            imaginary: None,
        };
        if !losses.is_empty() {
            let lost =
                Mat::from_fn(phi.nrows(), phi.ncols(), |point, j| losses[point] * phi[(point, j)]);
            let cross = psi.transpose() * &lost;
            moments.g += lost.transpose() * &lost;
            moments.imaginary = Some([phi.transpose() * &lost, &cross - cross.transpose()]);
        }
        moments
    }

    fn plus(self, weight: f64, other: &Self) -> Self {
        let imaginary = |part: usize, others: &[Mat<f64>; 2]| match &self.imaginary {
            Some(own) => &own[part] + weight * &others[part],
            None => weight * &others[part],
        };
        Self {
            imaginary: other
                .imaginary
                .as_ref()
                .map(|others| [0, 1].map(|part| imaginary(part, others))),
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
        let real = form(&self.h, a, b);
        self.imaginary.as_ref().map_or(real, |[h, _]| real + Complex64::I * form(h, a, b))
    }

    /// ‖Aa‖².
    fn squared_image(&self, a: &[Complex64]) -> f64 {
        form(&self.g, a, a).re - self.imaginary.as_ref().map_or(0.0, |[_, g]| form(g, a, a).im)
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
        posed: &Posed,
        sampler: &Sampler,
        sequence: Sequence,
        points: usize,
        random: &mut Random,
    ) -> Result<Self, EngineError> {
        let (axes, blocks) = (model.axes(), (points / REPLICATES).div_ceil(BLOCK));
        let chunk = blocks_at_once(model, posed);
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
                let sheets = posed.surfaces.draw(
                    &posed.operator,
                    &model.region,
                    Random::part(*key, first).bits(),
                    part.len(),
                );
                batch.prepare(model, posed, 1.0, &part, &sheets);
                let moments = Moments::of(&batch.evaluate(model, &mut engine)?);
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
            self.total.squared_image(mode) / self.total.inner(mode, mode).re - value.norm_sqr();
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
