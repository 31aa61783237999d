//! The equations at one amplitude A, for v = u/A:
//!
//! ```text
//! w (Δv + λ f(Av)/A) = 0 at each point,    v(peak) = 1,
//! ```
//!
//! and those of the `faces`.
//!
//! The unknowns are the weights, log |λ|, and the centre of the network's inputs. A narrow peak can
//! slide at almost no cost in residual, and the weights alone would correct its place very slowly.
//!
//! Moving the peak does not change the maximum to first order, so the last equation's derivative is
//! that of v at a fixed place.

use super::collocation::Focus;
use super::faces::{self, FaceRows};
use super::point::BranchPoint;
use super::source::Source;
use crate::engine::{Engine, EngineError, Jets};
use crate::math::Jet;
use crate::math::{BLOCK, Row};
use crate::solver::ansatz::trial::Trial;
use crate::solver::sampling::Block;
use faer::Mat;
use rayon::prelude::*;

/// The weight of the last equation, against a root-mean-square residual.
const HEIGHT_WEIGHT: f64 = 3.0;
/// In peak widths, the difference that gives the derivatives by the centre.
const SLIDE_NUDGE: f64 = 1e-5;

pub struct Equations<'a> {
    f: &'a Source,
    amplitude: f64,
    /// The inner ones, and then those on faces.
    blocks: Vec<Block>,
    /// w on each inner block.
    weights: Vec<Row>,
    faces: Vec<FaceRows>,
    trial: Trial<f64>,
    /// The peak, in the first place of a block of its own.
    summit: Trial<f64>,
    /// The derivatives by the weights, block by block, and last those of the height.
    rows: Vec<Row>,
}

pub struct Terms {
    /// wΔv at each inner point.
    pub laplacian: Vec<f64>,
    /// wf(Av)/A there.
    pub source: Vec<f64>,
    /// The residuals on the faces.
    faces: Vec<f64>,
}

impl Terms {
    pub fn residuals(&self, lambda: f64) -> Vec<f64> {
        let terms = self.laplacian.iter().zip(&self.source);
        let inner = terms.map(|(laplacian, source)| laplacian + lambda * source);
        inner.chain(self.faces.iter().copied()).collect()
    }
}

fn flat(rows: impl IntoIterator<Item = Row>) -> Vec<f64> {
    rows.into_iter().flat_map(|row| row.0).collect()
}

/// Copies an engine's derivatives by so many `weights`, which come block by block, to the top left of a Jacobian.
fn write_columns(rows: &[Row], weights: usize, jacobian: &mut Mat<f64>) {
    let columns = jacobian.col_iter_mut().filter_map(|column| column.try_as_col_major_mut());
    columns.take(weights).collect::<Vec<_>>().into_par_iter().enumerate().for_each(
        |(j, column)| {
            let blocks = column.as_slice_mut().chunks_exact_mut(BLOCK).zip(rows.chunks(weights));
            blocks.for_each(|(entries, rows)| entries.copy_from_slice(&rows[j].0));
        },
    );
}

impl<'a> Equations<'a> {
    pub fn new(point: &BranchPoint, f: &'a Source, focus: &Focus, mut blocks: Vec<Block>) -> Self {
        let region = &point.profile.region;
        let root_count = ((blocks.len() * BLOCK) as f64).sqrt();
        let weights =
            blocks.iter().map(|block| focus.equation_weights(region, block) / root_count).collect();
        let (on_faces, faces) = faces::rows(region, focus, &blocks);
        blocks.extend(on_faces);
        Self {
            f,
            amplitude: point.amplitude,
            blocks,
            weights,
            faces,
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
        let inner = self.weights.len();
        let block = |index: usize| {
            let [v, laplacian] = self.trial.ends(&outputs, index)[0];
            let weights = self.weights[index];
            let source = self.f.value(&self.blocks[index].points, v * self.amplitude);
            (laplacian * weights, source * weights / self.amplitude)
        };
        let (laplacian, source): (Vec<Row>, Vec<Row>) =
            (0..inner).into_par_iter().map(block).unzip();
        let faces = (self.faces.iter().zip(inner..))
            .map(|(face, index)| face.residuals(&self.trial.functions(&outputs, index).jets[0]));
        Ok(Terms { laplacian: flat(laplacian), source: flat(source), faces: flat(faces) })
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

    /// Fills the `jacobian`, whose memory is reused, at a point with these `residuals`. Returns their derivatives by
    /// the amplitude.
    pub fn linearise(
        &mut self,
        point: &BranchPoint,
        residuals: &[f64],
        engine: &mut dyn Engine<f64>,
        jacobian: &mut Mat<f64>,
    ) -> Result<Vec<f64>, EngineError> {
        self.prepare(point);
        let (by_lambda, by_amplitude) = self.differentiate(point, engine)?;
        let (weights, height) = (point.profile.network.weights.len(), residuals.len() - 1);
        jacobian.resize_with(residuals.len(), weights + 1 + point.peak.len(), |_, _| 0.0);
        let (rows, summit_rows) = self.rows.split_at(self.blocks.len() * weights);
        write_columns(rows, weights, jacobian);
        summit_rows.iter().enumerate().for_each(|(j, row)| jacobian[(height, j)] = row[0]);
        jacobian.col_as_slice_mut(weights)[..height].copy_from_slice(&flat(by_lambda));
        self.write_centre_columns(point, residuals, engine, jacobian)?;
        Ok(flat(by_amplitude).into_iter().chain([0.0]).collect())
    }

    /// Fills `self.rows`, and returns each block's derivatives by log |λ| and by the amplitude.
    fn differentiate(
        &mut self,
        point: &BranchPoint,
        engine: &mut dyn Engine<f64>,
    ) -> Result<(Vec<Row>, Vec<Row>), EngineError> {
        let model = &point.profile;
        let functions = self.trial.evaluate(model, engine)?;
        let mut cotangents = Jets::zeros(self.blocks.len(), 1, self.trial.inputs.channels);
        let block = |(index, outputs): (usize, &mut [Row])| {
            let (cotangent, others) =
                self.derivatives(index, &functions[index].jets[0], point.lambda);
            self.trial.pull_back(&functions[index], |_| cotangent.clone(), outputs);
            others
        };
        let others = cotangents.par_blocks_mut().enumerate().map(block).unzip();

        let count = model.network.weights.len();
        self.rows.resize((self.blocks.len() + 1) * count, Row::default());
        let (rows, summit_rows) = self.rows.split_at_mut(self.blocks.len() * count);
        engine.jacobian(&model.network, &self.trial.inputs, &cotangents, rows)?;
        let mut height = Jets::zeros(1, 1, 1);
        let summit = &self.summit.evaluate(model, engine)?[0];
        self.summit.pull_back(summit, |_| Jet::constant(HEIGHT_WEIGHT, 1), &mut height.rows);
        engine.jacobian(&model.network, &self.summit.inputs, &height, summit_rows)?;
        Ok(others)
    }

    /// Those of one block's residuals: by the jet of v, and by log |λ| and the amplitude.
    fn derivatives(&self, index: usize, v: &Jet, lambda: f64) -> (Jet, (Row, Row)) {
        let Some(&weights) = self.weights.get(index) else {
            let face = &self.faces[index - self.weights.len()];
            return (face.cotangent(v.channels()), Default::default());
        };
        let x = &self.blocks[index].points;
        let u = v.value() * self.amplitude;
        let source = self.f.value(x, u) * weights * (lambda / self.amplitude);
        let slope = self.f.derivative(x, u) * weights * lambda;
        let by_amplitude = (slope * v.value() - source) / self.amplitude;
        (Jet::of_ends([slope, weights], v.channels()), (source, by_amplitude))
    }

    /// The centre's few columns are differences. They only steer, so the answer does not inherit their error.
    fn write_centre_columns(
        &mut self,
        point: &BranchPoint,
        residuals: &[f64],
        engine: &mut dyn Engine<f64>,
        jacobian: &mut Mat<f64>,
    ) -> Result<(), EngineError> {
        let nudge = SLIDE_NUDGE * point.width / point.slide_unit();
        let unknowns = jacobian.ncols();
        for j in unknowns - point.peak.len()..unknowns {
            let step: Vec<f64> = (0..unknowns).map(|unknown| f64::from(unknown == j)).collect();
            let moved = self.residuals(&point.moved(&step, nudge), engine)?;
            let column = jacobian.col_as_slice_mut(j).iter_mut();
            for ((entry, moved), residual) in column.zip(moved).zip(residuals) {
                *entry = (moved - residual) / nudge;
            }
        }
        Ok(())
    }
}
