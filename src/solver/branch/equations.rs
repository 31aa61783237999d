//! The equations at one amplitude A, for v = u/A:
//!
//! ```text
//! w (Δv + λ f(Av)/A) = 0 at each point,    v(peak) = 1.
//! ```
//!
//! The unknowns are the weights, log |λ|, and the centre of the network's inputs. A narrow peak can
//! slide at almost no cost in residual, and the weights alone would correct its place very slowly.
//!
//! Moving the peak does not change the maximum to first order, so the last equation's derivative is
//! that of v at a fixed place.

use super::collocation::Focus;
use super::point::BranchPoint;
use crate::engine::{Engine, EngineError, Jets};
use crate::math::Jet;
use crate::math::{BLOCK, Row};
use crate::problem::Nonlinearity;
use crate::solver::sampling::Block;
use crate::solver::trial::Trial;
use faer::Mat;
use rayon::prelude::*;

/// The weight of the last equation, against a root-mean-square residual.
const HEIGHT_WEIGHT: f64 = 3.0;

pub struct Equations<'a> {
    f: &'a Nonlinearity,
    amplitude: f64,
    blocks: Vec<Block>,
    weights: Vec<Row>,
    trial: Trial<f64>,
    /// The peak, in the first place of a block of its own.
    summit: Trial<f64>,
    rows: Vec<Row>,
}

/// The weighted terms wΔv and wf(Av)/A at each point.
pub struct Terms {
    pub laplacian: Vec<f64>,
    pub source: Vec<f64>,
}

impl Terms {
    pub fn residuals(&self, lambda: f64) -> Vec<f64> {
        self.laplacian
            .iter()
            .zip(&self.source)
            .map(|(laplacian, source)| laplacian + lambda * source)
            .collect()
    }
}

/// The derivatives of the residuals.
pub struct Linearisation {
    /// By the unknowns, one column each.
    pub jacobian: Mat<f64>,
    /// By the amplitude.
    pub by_amplitude: Vec<f64>,
}

impl<'a> Equations<'a> {
    pub fn new(
        point: &BranchPoint,
        f: &'a Nonlinearity,
        focus: &Focus,
        blocks: Vec<Block>,
    ) -> Self {
        let root_count = ((blocks.len() * BLOCK) as f64).sqrt();
        let weights = blocks
            .iter()
            .map(|block| focus.equation_weights(&point.profile.region, block) / root_count)
            .collect();
        Self {
            f,
            amplitude: point.amplitude,
            blocks,
            weights,
            trial: Trial::default(),
            summit: Trial::default(),
            rows: Vec::new(),
        }
    }

    fn prepare(&mut self, point: &BranchPoint) {
        self.trial.prepare(&point.profile, &self.blocks, point.peak.len() + 2, Jet::laplacian);
        self.summit.prepare(
            &point.profile,
            &Block::pack(std::slice::from_ref(&point.peak)),
            1,
            Jet::values,
        );
    }

    pub fn terms(
        &mut self,
        point: &BranchPoint,
        engine: &mut dyn Engine<f64>,
    ) -> Result<Terms, EngineError> {
        self.prepare(point);
        let outputs = engine.forward(&point.profile.network, &self.trial.inputs)?;
        let block = |index: usize| {
            let ([v, laplacian], weights) =
                (self.trial.ends(&outputs, index)[0], self.weights[index]);
            let source = self.f.value(&self.blocks[index].points, v * self.amplitude);
            (laplacian * weights, source * weights / self.amplitude)
        };
        let (laplacian, source): (Vec<Row>, Vec<Row>) =
            (0..self.blocks.len()).into_par_iter().map(block).unzip();
        let flat = |rows: Vec<Row>| rows.iter().flat_map(|row| row.0).collect();
        Ok(Terms { laplacian: flat(laplacian), source: flat(source) })
    }

    pub fn residuals(
        &mut self,
        point: &BranchPoint,
        engine: &mut dyn Engine<f64>,
    ) -> Result<Vec<f64>, EngineError> {
        let mut residuals = self.terms(point, engine)?.residuals(point.lambda);
        residuals.push(
            HEIGHT_WEIGHT
                * (self.summit.evaluate(&point.profile, engine)?[0].jets[0].value()[0] - 1.0),
        );
        Ok(residuals)
    }

    /// Fills `result`, whose memory is reused, at a point with these `residuals`.
    pub fn linearise(
        &mut self,
        point: &BranchPoint,
        residuals: &[f64],
        engine: &mut dyn Engine<f64>,
        result: &mut Linearisation,
    ) -> Result<(), EngineError> {
        let (model, lambda, dim) = (&point.profile, point.lambda, point.peak.len());
        self.prepare(point);
        let (count, points, amplitude) =
            (model.network.weights.len(), self.blocks.len() * BLOCK, self.amplitude);
        let functions = self.trial.evaluate(model, engine)?;
        let channels = self.trial.inputs.channels;
        let mut cotangents = Jets::zeros(self.blocks.len(), 1, channels);
        let block = |(index, outputs): (usize, &mut [Row])| {
            let (x, v) = (&self.blocks[index].points, functions[index].jets[0].value());
            let weights = self.weights[index];
            let source = self.f.value(x, v * amplitude) * weights * (lambda / amplitude);
            let slope = self.f.derivative(x, v * amplitude) * weights * lambda;
            let cotangent = |_| Jet::of_ends([slope, weights], channels);
            self.trial.pull_back(&functions[index], cotangent, outputs);
            (source, (slope * v - source) / amplitude)
        };
        let (by_lambda, by_amplitude): (Vec<Row>, Vec<Row>) =
            cotangents.par_blocks_mut().enumerate().map(block).unzip();
        self.rows.resize((self.blocks.len() + 1) * count, Row::default());
        let (rows, summit_rows) = self.rows.split_at_mut(self.blocks.len() * count);
        engine.jacobian(&model.network, &self.trial.inputs, &cotangents, rows)?;
        let mut height = Jets::zeros(1, 1, 1);
        self.summit.pull_back(
            &self.summit.evaluate(model, engine)?[0],
            |_| Jet::constant(HEIGHT_WEIGHT, 1),
            &mut height.rows,
        );
        engine.jacobian(&model.network, &self.summit.inputs, &height, summit_rows)?;

        result.jacobian.resize_with(points + 1, count + 1 + dim, |_, _| 0.0);
        let columns: Vec<_> = result
            .jacobian
            .col_iter_mut()
            .filter_map(|column| column.try_as_col_major_mut())
            .collect();
        columns.into_par_iter().take(count + 1).enumerate().for_each(|(j, column)| {
            let column = column.as_slice_mut();
            for (block, entries) in column.chunks_exact_mut(BLOCK).enumerate() {
                entries.copy_from_slice(if j < count {
                    &rows[block * count + j].0
                } else {
                    &by_lambda[block].0
                });
            }
            column[points] = summit_rows.get(j).map_or(0.0, |row| row[0]);
        });
        result.by_amplitude = by_amplitude.iter().flat_map(|row| row.0).chain([0.0]).collect();

        // The centre's few columns are differences. They only steer, so the answer does not inherit their error.
        let nudge = 1e-5 * point.width / point.slide_unit();
        for j in count + 1..count + 1 + dim {
            let step: Vec<f64> =
                (0..count + 1 + dim).map(|unknown| f64::from(unknown == j)).collect();
            let moved = self.residuals(&point.moved(&step, nudge), engine)?;
            for ((entry, moved), residual) in
                result.jacobian.col_as_slice_mut(j).iter_mut().zip(moved).zip(residuals)
            {
                *entry = (moved - residual) / nudge;
            }
        }
        Ok(())
    }
}
