//! A batch of jets, in the layout that crosses the engine boundary.
//!
//! For L = Tr(Q D²) + F·∇ with Q = σσᵀ, a neuron carries its value h, the slopes gₖ = σₖ·∇h, and ℓ = Lh. A linear layer acts on
//! each, with its bias on h alone. An activation s gives s(h), s′gₖ and s′ℓ + s″ Σ gₖ².

use crate::math::{Real, Row};
use rayon::prelude::*;

/// For each block, for each unit (an input or an output), one row per channel. The channels are
/// the value, the slopes and the operator; a single channel is the value alone.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Jets<T> {
    pub units: usize,
    pub channels: usize,
    pub rows: Vec<Row<T>>,
}

impl<T: Real> Jets<T> {
    pub fn zeros(blocks: usize, units: usize, channels: usize) -> Self {
        Self { units, channels, rows: vec![Row::default(); blocks * units * channels] }
    }

    /// Changes the size and keeps the memory. The contents are then arbitrary.
    pub fn resize(&mut self, blocks: usize, units: usize, channels: usize) {
        (self.units, self.channels) = (units, channels);
        self.rows.resize(blocks * units * channels, Row::default());
    }

    fn block_len(&self) -> usize {
        (self.units * self.channels).max(1)
    }

    pub fn blocks(&self) -> usize {
        self.rows.len() / self.block_len()
    }

    pub fn block(&self, index: usize) -> &[Row<T>] {
        &self.rows[index * self.block_len()..][..self.block_len()]
    }

    pub fn par_blocks_mut(&mut self) -> rayon::slice::ChunksMut<'_, Row<T>> {
        let len = self.block_len();
        self.rows.par_chunks_mut(len)
    }

    /// A copy of some blocks.
    pub fn part(&self, blocks: std::ops::Range<usize>) -> Self {
        let rows = &self.rows[blocks.start * self.block_len()..blocks.end * self.block_len()];
        Self { rows: rows.to_vec(), ..*self }
    }

    /// The value channel alone.
    pub fn values(&self) -> Self {
        Self {
            units: self.units,
            channels: 1,
            rows: self.rows.iter().step_by(self.channels).copied().collect(),
        }
    }
}
