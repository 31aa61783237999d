//! The functions Φ and their images Ψ = AΦ on a batch, as matrices of points by functions. Each row
//! carries the root of its point's weight, so that an inner product is a plain matrix product.

use crate::engine::{Engine, EngineError, Jets};
use crate::math::{BLOCK, Real, Row};
use crate::network::{Model, Network};
use crate::problem::Operator;
use crate::solver::sampling::Block;
use crate::solver::trial::Trial;
use faer::Mat;
use rayon::prelude::*;

/// Φ and Ψ, or the derivatives of a cost by them.
#[derive(Clone)]
pub struct Samples {
    pub values: Mat<f64>,
    pub images: Mat<f64>,
}

/// An operator, divided by a scale, on a batch.
#[derive(Default)]
pub struct Batch<T> {
    pub trial: Trial<T>,
    /// For each block: the weights' roots, and the factors on a function's ℓ and value in its image.
    rows: Vec<[Row; 3]>,
}

fn block_of(matrix: &Mat<f64>, block: usize, column: usize) -> Row {
    let entries = &matrix.col_as_slice(column)[block * BLOCK..][..BLOCK];
    Row::from_fn(|p| entries[p])
}

/// For each block, its part of each column.
fn blocks_of(matrix: &mut Mat<f64>) -> Vec<Vec<&mut [f64]>> {
    let mut blocks: Vec<Vec<_>> = (0..matrix.nrows() / BLOCK).map(|_| Vec::new()).collect();
    for column in matrix.col_iter_mut().filter_map(|column| column.try_as_col_major_mut()) {
        let parts = column.as_slice_mut().chunks_mut(BLOCK);
        blocks.iter_mut().zip(parts).for_each(|(block, part)| block.push(part));
    }
    blocks
}

impl<T: Real> Batch<T> {
    pub fn prepare(&mut self, model: &Model, operator: &Operator, scale: f64, blocks: &[Block]) {
        let axes = model.axes();
        self.trial
            .prepare(model, blocks, axes.len() + 2, |points| operator.coordinates(points, &axes));
        let rows = |block: &Block| {
            let root = (block.weights / (blocks.len() * BLOCK) as f64).map(f64::sqrt);
            [
                root,
                root * (operator.sign / scale),
                root * operator.multiplier.on(&block.points) / scale,
            ]
        };
        self.rows = blocks.iter().map(rows).collect();
    }

    fn samples(&self, outputs: &Jets<T>) -> Samples {
        let zeros = || Mat::zeros(self.rows.len() * BLOCK, self.trial.count(outputs));
        let (mut values, mut images) = (zeros(), zeros());
        let blocks = blocks_of(&mut values).into_par_iter().zip(blocks_of(&mut images));
        blocks.enumerate().for_each(|(block, (mut values, mut images))| {
            let [root, on_operator, on_value] = &self.rows[block];
            for (column, [value, operator]) in self.trial.ends(outputs, block).iter().enumerate() {
                values[column].copy_from_slice(&(*value * *root).0);
                images[column].copy_from_slice(&(*operator * *on_operator + *value * *on_value).0);
            }
        });
        Samples { values, images }
    }

    pub fn evaluate(
        &self,
        model: &Model,
        engine: &mut dyn Engine<T>,
    ) -> Result<Samples, EngineError> {
        Ok(self.samples(&engine.forward(&model.network, &self.trial.inputs)?))
    }

    /// A cost of the samples, and its gradient by the weights.
    pub fn gradient(
        &self,
        network: &Network,
        engine: &mut dyn Engine<T>,
        assess: impl Fn(&Samples) -> Assessment,
    ) -> Result<(Assessment, Vec<f64>), EngineError> {
        let mut assessment = None;
        let gradient =
            engine.gradient(network, &self.trial.inputs, &mut |outputs, cotangents| {
                let assessment = assessment.insert(assess(&self.samples(outputs)));
                self.pull_back(outputs, &assessment.cotangents, cotangents);
            })?;
        Ok((
            assessment.ok_or_else(|| EngineError("the engine never asked for the cost".into()))?,
            gradient,
        ))
    }

    /// The cotangents of the network's outputs. With a single channel, those of the images are ignored.
    pub fn pull_back(&self, outputs: &Jets<T>, of_samples: &Samples, of_outputs: &mut Jets<T>) {
        of_outputs.par_blocks_mut().enumerate().for_each(|(block, rows)| {
            let [root, on_operator, on_value] = &self.rows[block];
            let cotangents = |column: usize| {
                let value = block_of(&of_samples.values, block, column) * *root;
                if outputs.channels == 1 {
                    return [value, Row::default()];
                }
                let image = block_of(&of_samples.images, block, column);
                [value + image * *on_value, image * *on_operator]
            };
            self.trial.pull_back_ends(outputs, block, cotangents, rows);
        });
    }
}

/// A cost on one batch.
pub struct Assessment {
    pub cost: f64,
    /// The relative residual of each target's modes, or of each wanted mode, in units of the scale.
    pub residuals: Vec<f64>,
    pub cotangents: Samples,
    /// Each point's share of the modes' squares and of the residuals' squares.
    pub mode_shares: Vec<f64>,
    pub residual_shares: Vec<f64>,
}

impl Assessment {
    /// For functions that are not finite, or not independent.
    pub fn failed(samples: &Samples) -> Self {
        let shares = vec![0.0; samples.values.nrows()];
        Self {
            cost: f64::NAN,
            residuals: Vec::new(),
            cotangents: samples.clone(),
            mode_shares: shares.clone(),
            residual_shares: shares,
        }
    }

    /// Where points are needed: half by the modes, half by their residuals.
    pub fn importance(&self) -> Vec<Row> {
        let total = |shares: &[f64]| shares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let (modes, residuals) = (total(&self.mode_shares), total(&self.residual_shares));
        let blocks = self.mode_shares.chunks(BLOCK).zip(self.residual_shares.chunks(BLOCK));
        blocks
            .map(|(mode, residual)| Row::from_fn(|p| mode[p] / modes + residual[p] / residuals))
            .collect()
    }
}
