//! The moments of a model's functions on many points, in f64.

use super::batch::{BatchCode, CardBatch, Points};
use super::schedule::Scheduled;
use crate::engine::EngineError;
use crate::engine::cuda::Card;
use crate::math::BLOCK;
use crate::solver::objective::moments::Moments;
use crate::solver::transform::operator::WeightedOperator;
use faer::Mat;

/// The jets of so many entries are held at a time, which is 256 MB.
const ENTRIES_AT_ONCE: usize = 1 << 25;

pub struct CardMoments {
    batch: CardBatch<f64>,
    blocks_at_once: usize,
    functions: usize,
}

impl CardMoments {
    /// None if only the host can measure this operator. An imaginary potential has moments of its own there.
    pub fn load(
        card: &Card,
        points: Points,
        weighted: &WeightedOperator,
    ) -> Result<Option<Self>, EngineError> {
        let code = BatchCode::new(points, weighted, 1.0).ok();
        let Some(code) = code.filter(|_| weighted.operator.imaginary.is_none()) else {
            return Ok(None);
        };
        card.compile(&[&code.source.text, &code.layout.source().text])?;
        let shape = code.layout.shape;
        let fitting = ENTRIES_AT_ONCE / code.layout.entries(shape.inputs + 2 * shape.outputs, 1);
        let blocks_at_once = fitting.clamp(1, points.blocks);
        let batch = CardBatch::load(card, &code, Points { blocks: blocks_at_once, ..points }, 1)?;
        Ok(Some(Self { batch, blocks_at_once, functions: points.model.functions() }))
    }

    #[cfg(test)]
    pub fn with_blocks_at_once(self, blocks_at_once: usize) -> Self {
        Self { blocks_at_once, ..self }
    }

    /// On the first so many `blocks` of the sequence that has this `key`.
    pub fn take(&mut self, key: u64, blocks: usize) -> Result<Moments, EngineError> {
        self.batch.set_schedule(&[Scheduled { key, ..Scheduled::default() }])?;
        self.batch.arguments.mean_over = (blocks * BLOCK) as i32;
        for first in (0..blocks).step_by(self.blocks_at_once) {
            self.batch.arguments.first_index = (first * BLOCK) as i32;
            self.batch.use_blocks(self.blocks_at_once.min(blocks - first));
            self.batch.evaluate(false)?;
        }
        let size = self.functions;
        let all = self.batch.moments.download(4 * size * size)?;
        let part = |row: usize, column: usize| {
            Mat::from_fn(size, size, |i, j| all[(row + i) * 2 * size + column + j])
        };
        Ok(Moments { s: part(0, 0), h: part(0, size), g: part(size, size), imaginary: None })
    }
}
