//! Sampling that follows the residual wherever it lies: batches are drawn from a large set of
//! uniform points whose residuals have been measured.

use crate::math::random::Random;
use crate::math::{BLOCK, Row};
use serde::{Deserialize, Serialize};

/// The share of draws that ignores the scores. It bounds the weights.
const UNIFORM_SHARE: f64 = 0.3;

#[derive(Clone, Serialize, Deserialize)]
pub struct Pool {
    /// The key of the uniform sequence that the pool is the start of.
    key: u64,
    /// The distribution function over its points, starting at 0.
    cumulative: Vec<f64>,
}

impl Pool {
    pub fn new(key: u64, scores: Vec<f64>) -> Self {
        let (total, even) = (scores.iter().sum::<f64>(), 1.0 / scores.len() as f64);
        let mut cumulative = vec![0.0];
        for (index, score) in scores.iter().enumerate() {
            let share = if total > 0.0 && total.is_finite() { score / total } else { even };
            cumulative
                .push(cumulative[index] + UNIFORM_SHARE * even + (1.0 - UNIFORM_SHARE) * share);
        }
        Self { key, cumulative }
    }

    /// The sequence's key, and the indices and weights for these `slots` of a batch: systematic
    /// sampling, with an offset drawn from `key`.
    pub fn pick(
        &self,
        key: u64,
        slots: [usize; BLOCK],
        batch: usize,
    ) -> (u64, [usize; BLOCK], Row) {
        let (offset, size) = (Random::part(key, 0).uniform(), self.cumulative.len() - 1);
        let indices = slots.map(|slot| {
            let position = (slot as f64 + offset) / batch as f64;
            self.cumulative.partition_point(|below| *below <= position).clamp(1, size) - 1
        });
        let weights = Row::from_fn(|p| {
            1.0 / (size as f64 * (self.cumulative[indices[p] + 1] - self.cumulative[indices[p]]))
        });
        (self.key, indices, weights)
    }
}
