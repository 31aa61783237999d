//! Measurements on many fresh points, in f64, with their sampling error.

use crate::engine::cuda::Card;
use crate::engine::{EngineError, SimdEngine, within_rounding};
use crate::math::random::Random;
use crate::math::{BLOCK, worst};
use crate::network::Model;
use crate::solver::card::{CardMoments, Points};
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

/// What is measured, and on which points.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub model: &'a Model,
    pub weighted: &'a WeightedOperator,
    pub sampler: &'a Sampler,
    pub sequence: Sequence,
}

impl Subject<'_> {
    /// The moments on the first so many `blocks` of the sequence that has this `key`.
    pub fn on_host(self, key: u64, blocks: usize) -> Result<Moments, EngineError> {
        let Self { model, weighted, sampler, sequence } = self;
        let (axes, chunk) = (model.axes(), blocks_at_once(model, weighted));
        let (mut engine, mut batch) = (SimdEngine::<f64>::default(), Batch::default());
        let mut sum = Moments::zeros(model.functions());
        for first in (0..blocks).step_by(chunk) {
            let part = sampler.draw_part(
                &model.region,
                &axes,
                sequence,
                key,
                first..blocks.min(first + chunk),
                blocks,
            );
            let sheet_key = Random::part(key, first).bits();
            let sheets =
                weighted.surfaces.draw(&weighted.operator, &model.region, sheet_key, part.len());
            batch.prepare(model, weighted, 1.0, &part, &sheets);
            let moments = Moments::of(&batch.evaluate(&model.network, &mut engine)?);
            sum = sum.plus(part.len() as f64 / blocks as f64, &moments);
        }
        Ok(sum)
    }

    /// The same for each of some `keys`, once the card has repeated the host's moments on one block. None if it cannot
    /// measure this subject, or the functions are not finite.
    fn on_card(
        self,
        card: &Card,
        keys: &[u64],
        blocks: usize,
    ) -> Result<Option<Vec<Moments>>, EngineError> {
        let Self { model, weighted, sampler, sequence } = self;
        let (points, expected) =
            (Points { model, sampler, sequence, blocks, faces: None }, self.on_host(keys[0], 1)?);
        let loaded = expected.g.is_all_finite().then(|| CardMoments::load(card, points, weighted));
        let Some(mut moments) = loaded.transpose()?.flatten() else { return Ok(None) };
        within_rounding::<f64>(difference(&moments.take(keys[0], 1)?, &expected))?;
        keys.iter().map(|key| moments.take(*key, blocks).map(Some)).collect()
    }
}

/// The largest relative difference of the three matrices. The images of a mode with λ = 0 are nearly all rounding, so
/// the differences are held against S as well.
pub fn difference(found: &Moments, expected: &Moments) -> f64 {
    let pairs = [(&found.s, &expected.s), (&found.h, &expected.h), (&found.g, &expected.g)];
    let size =
        |own: &faer::Mat<f64>| own.norm_l2().max(expected.s.norm_l2()).max(f64::MIN_POSITIVE);
    worst(pairs.map(|(found, expected)| (found - expected).norm_l2() / size(expected)))
}

impl Measurement {
    pub fn take(
        subject: Subject,
        points: usize,
        random: &mut Random,
        card: Option<&Card>,
    ) -> Result<Self, EngineError> {
        let (model, blocks) = (subject.model, (points / REPLICATES).div_ceil(BLOCK));
        let keys: Vec<u64> = (0..REPLICATES).map(|_| random.bits()).collect();
        let replicates =
            match card.map(|card| subject.on_card(card, &keys, blocks)).transpose()?.flatten() {
                Some(replicates) => replicates,
                None => keys
                    .par_iter()
                    .map(|key| subject.on_host(*key, blocks))
                    .collect::<Result<_, _>>()?,
            };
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
            mode_error: f64::NAN,
            condition: 1.0,
            residual: squared_residual.abs().sqrt(),
            sampling_error,
        }
    }
}
