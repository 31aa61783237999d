//! A random subspace of the weights, in which one step of Gauss–Newton is sought.
//!
//! The cost of a step grows as the cube of its unknowns, but the singular values of a network's Jacobian J fall fast.
//! So for a random S with a few hundred columns, JS reaches nearly all that J does at the same damping. Here each
//! weight belongs to one column, with a random sign (Clarkson and Woodruff's sparse embedding, 2013).

use crate::engine::{Engine, EngineError, Jets};
use crate::math::random::Random;
use crate::math::{BLOCK, Row};
use crate::network::Network;
use faer::Mat;
use rayon::prelude::*;

/// Blocks whose derivatives by every weight are held at a time.
pub const BLOCKS_AT_ONCE: usize = 8;

pub struct Subspace {
    pub dim: usize,
    /// For each weight, its column and its sign.
    entries: Vec<(usize, f64)>,
}

impl Subspace {
    /// With as many dimensions as weights, it is the whole space.
    pub fn new(weights: usize, dim: usize, random: &mut Random) -> Self {
        let mut keys: Vec<(u64, usize)> =
            (0..weights).map(|at| (random.bits(), at % dim)).collect();
        keys.sort_unstable();
        let entry = |(key, column): (u64, usize)| (column, if key % 2 == 0 { 1.0 } else { -1.0 });
        Self { dim, entries: keys.into_iter().map(entry).collect() }
    }

    /// Adds `length` × Sz to the weights.
    pub fn shift(&self, network: &mut Network, z: &[f64], length: f64) {
        let weights = network.weights.iter_mut().zip(&self.entries);
        weights.for_each(|(weight, (column, sign))| *weight += length * sign * z[*column]);
    }

    /// Sᵀg.
    pub fn project(&self, gradient: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.dim];
        self.entries
            .iter()
            .zip(gradient)
            .for_each(|((column, sign), slope)| sums[*column] += sign * slope);
        sums
    }

    /// Writes JS to the top left of a matrix, where a row of J is the gradient of one point's `cotangents`.
    pub fn write_jacobian(
        &self,
        network: &Network,
        [inputs, cotangents]: [&Jets<f64>; 2],
        engine: &mut dyn Engine<f64>,
        (jacobian, scratch): (&mut Mat<f64>, &mut Vec<Row>),
    ) -> Result<(), EngineError> {
        for first in (0..inputs.blocks()).step_by(BLOCKS_AT_ONCE) {
            let blocks = first..inputs.blocks().min(first + BLOCKS_AT_ONCE);
            scratch.resize(blocks.len() * self.entries.len(), Row::default());
            engine.jacobian(
                network,
                &inputs.part(blocks.clone()),
                &cotangents.part(blocks.clone()),
                scratch,
            )?;
            let project = |rows: &[Row]| {
                let mut sums = vec![Row::default(); self.dim];
                self.entries
                    .iter()
                    .zip(rows)
                    .for_each(|((column, sign), row)| sums[*column] += *row * *sign);
                sums
            };
            let sums: Vec<Vec<Row>> = scratch.par_chunks(self.entries.len()).map(project).collect();
            for column in 0..self.dim {
                let entries =
                    jacobian.col_as_slice_mut(column)[first * BLOCK..].chunks_exact_mut(BLOCK);
                entries.zip(&sums).for_each(|(to, sums)| to.copy_from_slice(&sums[column].0));
            }
        }
        Ok(())
    }
}
