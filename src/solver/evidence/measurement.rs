//! Measurements on many fresh points, in f64, with their sampling error.

use crate::engine::{EngineError, SimdEngine};
use crate::math::BLOCK;
use crate::math::random::Random;
use crate::network::Model;
use crate::solver::modes::Estimate;
use crate::solver::objective::moments::Moments;
use crate::solver::objective::samples::{Batch, blocks_at_once};
use crate::solver::sampling::{Sampler, Sequence};
use crate::solver::transform::operator::WeightedOperator;
use num_complex::Complex64;
use rayon::prelude::*;

/// Independent samples, whose spread gives the sampling error.
const REPLICATES: usize = 16;

pub struct Measurement {
    pub total: Moments,
    replicates: Vec<Moments>,
}

impl Measurement {
    pub fn take(
        model: &Model,
        weighted: &WeightedOperator,
        sampler: &Sampler,
        sequence: Sequence,
        points: usize,
        random: &mut Random,
    ) -> Result<Self, EngineError> {
        let (axes, blocks) = (model.axes(), (points / REPLICATES).div_ceil(BLOCK));
        let chunk = blocks_at_once(model, weighted);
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
                let sheets = weighted.surfaces.draw(
                    &weighted.operator,
                    &model.region,
                    Random::part(*key, first).bits(),
                    part.len(),
                );
                batch.prepare(model, weighted, 1.0, &part, &sheets);
                let moments = Moments::of(&batch.evaluate(&model.network, &mut engine)?);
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
