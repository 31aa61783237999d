//! The equations at one amplitude A, for v = u/A:
//!
//! ```text
//! w (Δv + λ f(Av)/A) = 0 at each point,    v(peak) = 1.
//! ```
//!
//! The unknowns are the weights and then log |λ|. Moving the peak does not change the maximum to first
//! order, so the last equation's derivative is that of v at a fixed place.

use super::collocation::Focus;
use crate::engine::{Engine, EngineError, Jets};
use crate::math::{BLOCK, Row};
use crate::network::Model;
use crate::problem::{Jet, Nonlinearity};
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
        model: &Model,
        f: &'a Nonlinearity,
        amplitude: f64,
        focus: &Focus,
        blocks: Vec<Block>,
    ) -> Self {
        let root_count = ((blocks.len() * BLOCK) as f64).sqrt();
        let weights = blocks
            .iter()
            .map(|block| focus.equation_weights(&model.region, block) / root_count)
            .collect();
        let trial = Trial::laplacian(model, &blocks);
        let mut equations = Self {
            f,
            amplitude,
            blocks,
            weights,
            trial,
            summit: Trial::default(),
            rows: Vec::new(),
        };
        equations.move_peak(model, &focus.centre);
        equations
    }

    pub fn move_peak(&mut self, model: &Model, peak: &[f64]) {
        self.summit.prepare(model, &Block::pack(&[peak.to_vec()]), 1, Jet::values);
    }

    pub fn terms(&self, model: &Model, engine: &mut dyn Engine<f64>) -> Result<Terms, EngineError> {
        let outputs = engine.forward(&model.network, &self.trial.inputs)?;
        let block = |index: usize| {
            let (v, weights) =
                (&self.trial.functions(&outputs, index).jets[0], self.weights[index]);
            (
                v.operator() * weights,
                self.f.value(&self.blocks[index].points, v.value() * self.amplitude) * weights
                    / self.amplitude,
            )
        };
        let (laplacian, source): (Vec<Row>, Vec<Row>) =
            (0..self.blocks.len()).into_par_iter().map(block).unzip();
        let flat = |rows: Vec<Row>| rows.iter().flat_map(|row| row.0).collect();
        Ok(Terms { laplacian: flat(laplacian), source: flat(source) })
    }

    pub fn residuals(
        &self,
        model: &Model,
        lambda: f64,
        engine: &mut dyn Engine<f64>,
    ) -> Result<Vec<f64>, EngineError> {
        let mut residuals = self.terms(model, engine)?.residuals(lambda);
        residuals.push(
            HEIGHT_WEIGHT * (self.summit.evaluate(model, engine)?[0].jets[0].value()[0] - 1.0),
        );
        Ok(residuals)
    }

    /// Fills `result`, whose memory is reused.
    pub fn linearise(
        &mut self,
        model: &Model,
        lambda: f64,
        engine: &mut dyn Engine<f64>,
        result: &mut Linearisation,
    ) -> Result<(), EngineError> {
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
            let mut cotangent = Jet::constant(0.0, channels);
            (cotangent.0[0], cotangent.0[channels - 1]) = (slope, weights);
            self.trial.pull_back(&functions[index], |_| cotangent.clone(), outputs);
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

        result.jacobian.resize_with(points + 1, count + 1, |_, _| 0.0);
        let columns: Vec<_> = result
            .jacobian
            .col_iter_mut()
            .filter_map(|column| column.try_as_col_major_mut())
            .collect();
        columns.into_par_iter().enumerate().for_each(|(j, column)| {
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
        Ok(())
    }
}
