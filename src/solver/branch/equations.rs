//! The equations at one amplitude A, for v = u/A:
//!
//! ```text
//! w (Δv − Vv + λ f(Av)/A) = 0 at each point,    v(peak) = 1,
//! ```
//!
//! and those of the `faces`.
//!
//! The unknowns are the weights, log |λ|, and the centre of the network's inputs. A narrow peak can
//! slide at almost no cost in residual, and the weights alone would correct its place very slowly.
//!
//! Moving the peak does not change the maximum to first order, so the last equation's derivative is
//! that of v at a fixed place.
//!
//! A twin of the peak is held at 1 too. Where the two can part at a bifurcation, the network's error would otherwise
//! lead it onto the branch on which they differ.

use super::collocation::Focus;
use super::faces::{self, FaceRows};
use super::point::BranchPoint;
use super::source::Source;
use crate::engine::{Engine, EngineError, Jacobian, Jets, NormalEquations, Subspace};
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
    /// The peak and its twin, in the first places of a block of their own.
    summit: Trial<f64>,
}

pub struct Terms {
    /// w(Δv − Vv) at each inner point.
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
        }
    }

    fn prepare(&mut self, point: &BranchPoint) {
        self.trial.prepare(&point.profile, &self.blocks, point.peak.len() + 2, Jet::laplacian);
        self.summit.prepare(&point.profile, &Block::pack(&point.summits()), 1, Jet::values);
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
            let loss = self.f.potential.on(&self.blocks[index].points) * v;
            ((laplacian - loss) * weights, source * weights / self.amplitude)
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
        let heights = self.summit.evaluate(&point.profile, engine)?[0].jets[0].value();
        residuals.extend((0..point.summits().len()).map(|at| HEIGHT_WEIGHT * (heights[at] - 1.0)));
        Ok(residuals)
    }

    /// Forms the `normal` equations at a point with these `residuals`. Returns their derivatives by the amplitude.
    pub fn linearise(
        &mut self,
        point: &BranchPoint,
        residuals: &[f64],
        engine: &mut dyn Engine<f64>,
        normal: &mut dyn NormalEquations,
    ) -> Result<Vec<f64>, EngineError> {
        let mut last_columns = Mat::zeros(residuals.len(), 1 + point.peak.len());
        self.write_centre_columns(point, residuals, engine, &mut last_columns)?;
        self.prepare(point);
        let network = &point.profile.network;
        let functions = self.trial.evaluate(&point.profile, engine)?;
        let mut cotangents = Jets::zeros(self.blocks.len(), 1, self.trial.inputs.channels);
        let block = |(index, outputs): (usize, &mut [Row])| {
            let (cotangent, others) =
                self.derivatives(index, &functions[index].jets[0], point.lambda);
            self.trial.pull_back(&functions[index], |_| cotangent.clone(), outputs);
            others
        };
        let (by_lambda, by_amplitude): (Vec<Row>, Vec<Row>) =
            cotangents.par_blocks_mut().enumerate().map(block).unzip();
        let held = point.summits().len();
        last_columns.col_as_slice_mut(0)[..residuals.len() - held]
            .copy_from_slice(&flat(by_lambda));
        let jacobian = Jacobian {
            network,
            inputs: &self.trial.inputs,
            cotangents,
            subspace: &Subspace::whole(network.weights.len()),
            far_blocks: Vec::new(),
            last_rows: self.height_rows(point, engine)?,
            last_columns,
        };
        normal.form(&jacobian, engine)?;
        Ok(flat(by_amplitude).into_iter().chain(vec![0.0; held]).collect())
    }

    /// The derivatives by the weights of the equations that hold the heights.
    fn height_rows(
        &self,
        point: &BranchPoint,
        engine: &mut dyn Engine<f64>,
    ) -> Result<Mat<f64>, EngineError> {
        let row = |at: usize| {
            let at_the_peak = Jet(vec![Row::from_fn(|p| f64::from(p == at) * HEIGHT_WEIGHT)]);
            let pullback = &mut |outputs: &Jets<f64>, cotangents: &mut Jets<f64>| {
                let summit = self.summit.functions(outputs, 0);
                self.summit.pull_back(&summit, |_| at_the_peak.clone(), &mut cotangents.rows);
            };
            engine.gradient(&point.profile.network, &self.summit.inputs, pullback)
        };
        let rows = (0..point.summits().len()).map(row).collect::<Result<Vec<_>, _>>()?;
        Ok(Mat::from_fn(rows.len(), rows[0].len(), |at, weight| rows[at][weight]))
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
        (
            Jet::of_ends([slope - self.f.potential.on(x) * weights, weights], v.channels()),
            (source, by_amplitude),
        )
    }

    /// The centre's few columns are differences. They only steer, so the answer does not inherit their error.
    fn write_centre_columns(
        &mut self,
        point: &BranchPoint,
        residuals: &[f64],
        engine: &mut dyn Engine<f64>,
        last_columns: &mut Mat<f64>,
    ) -> Result<(), EngineError> {
        let nudge = SLIDE_NUDGE * point.width / point.slide_unit();
        let weights = point.profile.network.weights.len();
        let unknowns = weights + last_columns.ncols();
        for j in 1..last_columns.ncols() {
            let step: Vec<f64> =
                (0..unknowns).map(|unknown| f64::from(unknown == weights + j)).collect();
            let moved = self.residuals(&point.moved(&step, nudge), engine)?;
            let column = last_columns.col_as_slice_mut(j).iter_mut();
            for ((entry, moved), residual) in column.zip(moved).zip(residuals) {
                *entry = (moved - residual) / nudge;
            }
        }
        Ok(())
    }
}
