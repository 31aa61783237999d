//! Points of the unit cube, and the map that spreads them evenly over a region.

use crate::math::random::Random;
use crate::math::{BLOCK, Row};
use crate::problem::Region;
use serde::{Deserialize, Serialize};

/// One scrambling of the Sobol sequence has this many points.
pub const SOBOL_LENGTH: usize = 1 << 16;

/// Where random points come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Sequence {
    MonteCarlo,
    /// Scrambled quasi-Monte-Carlo points.
    Sobol,
}

/// A sequence of points, any of which can be had by its index.
pub struct Cube {
    /// Which row each coordinate of the sequence goes to.
    pub order: Vec<usize>,
    sequence: Sequence,
    key: u64,
}

impl Cube {
    pub fn new(region: &Region, leading: &[usize], sequence: Sequence, key: u64) -> Self {
        let others = (0..region.cube_dimension()).filter(|axis| !leading.contains(axis));
        Self { order: leading.iter().copied().chain(others).collect(), sequence, key }
    }

    pub fn of_dimension(dimension: usize, sequence: Sequence, key: u64) -> Self {
        Self { order: (0..dimension).collect(), sequence, key }
    }

    pub fn block(&self, indices: &[usize; BLOCK]) -> Vec<Row> {
        let mut rows = vec![Row::default(); self.order.len()];
        let mut scrambling = (usize::MAX, 0);
        for (p, &index) in indices.iter().enumerate() {
            if self.sequence == Sequence::MonteCarlo {
                let mut random = Random::part(self.key, index);
                rows.iter_mut().for_each(|row| row[p] = random.uniform());
                continue;
            }
            let run = index / SOBOL_LENGTH;
            if scrambling.0 != run {
                scrambling = (run, Random::part(self.key, run).bits() as u32);
            }
            for (set, axes) in (0..).zip(self.order.chunks(4)) {
                let values =
                    sobol_burley::sample_4d((index % SOBOL_LENGTH) as u32, set, scrambling.1);
                // The values are multiples of 2⁻²³. Half a step more keeps them off the faces.
                axes.iter()
                    .zip(values)
                    .for_each(|(axis, value)| rows[*axis][p] = f64::from(value) + 0.5f64.powi(24));
            }
        }
        rows
    }
}
