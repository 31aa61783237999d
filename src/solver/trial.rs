//! A model's functions on a batch of points: the steps before the network, those after it, and the
//! adjoint of the latter.

use super::sampling::Block;
use crate::engine::{Engine, EngineError, Jets, SimdEngine};
use crate::math::{Real, Row};
use crate::network::{Lift, Model, quarter_cosine};
use crate::problem::Jet;
use rayon::prelude::*;

/// A batch made ready for a model. It stays valid while only the weights change.
#[derive(Default)]
pub struct Trial<T> {
    pub inputs: Jets<T>,
    boundary: Vec<Option<Jet>>,
    envelope: bool,
}

/// The functions on one block.
pub struct Functions {
    pub jets: Vec<Jet>,
    /// What the network's outputs were multiplied by.
    factor: Option<Jet>,
}

/// A model's lift on one block, if it has one.
fn lift(model: &Model, x: &[Jet]) -> Option<Jet> {
    match &model.lift {
        Lift::Exact => model.region.boundary_factor(x),
        Lift::Cosine(stretch) => Some(quarter_cosine(&stretch.radius(x))),
        Lift::CosineOfSquare => {
            Some(quarter_cosine(&Jet::squared_distance(x, &model.region.middle())))
        }
        Lift::Earlier(earlier) => {
            let trial = Trial::new(earlier, &[Block::default()], x[0].channels(), |_| x.to_vec());
            let outputs = SimdEngine::<f64>::default().outputs(&earlier.network, &trial.inputs);
            trial.functions(&outputs, 0).jets.pop()
        }
    }
}

impl<T: Real> Trial<T> {
    pub fn new(
        model: &Model,
        blocks: &[Block],
        channels: usize,
        coordinates: impl Fn(&[Row]) -> Vec<Jet> + Sync,
    ) -> Self {
        let mut trial = Self::default();
        trial.prepare(model, blocks, channels, coordinates);
        trial
    }

    /// With the jets of the Laplacian.
    pub fn laplacian(model: &Model, blocks: &[Block]) -> Self {
        Self::new(model, blocks, model.region.dim() + 2, Jet::laplacian)
    }

    /// As [`Trial::new`], reusing the memory.
    pub fn prepare(
        &mut self,
        model: &Model,
        blocks: &[Block],
        channels: usize,
        coordinates: impl Fn(&[Row]) -> Vec<Jet> + Sync,
    ) {
        self.envelope = model.envelope;
        self.inputs.resize(blocks.len(), model.network.shape.inputs, channels);
        let prepare = |(inputs, block): (&mut [Row<T>], &Block)| {
            let coordinates = coordinates(&block.points);
            model.write_inputs(&coordinates, inputs);
            lift(model, &coordinates)
        };
        self.inputs.par_blocks_mut().zip(blocks).map(prepare).collect_into_vec(&mut self.boundary);
    }

    /// The functions on block `index`, from the network's outputs.
    pub fn functions(&self, outputs: &Jets<T>, index: usize) -> Functions {
        let widen = |rows: &[Row<T>]| Jet(rows.iter().map(|row| row.map(T::wide)).collect());
        let mut jets: Vec<Jet> = outputs.block(index).chunks(outputs.channels).map(widen).collect();
        let envelope = if self.envelope { jets.pop().map(|exponent| exponent.exp()) } else { None };
        let factor = match (envelope, &self.boundary[index]) {
            (Some(envelope), Some(boundary)) => Some(envelope.times(boundary)),
            (envelope, boundary) => envelope.or_else(|| boundary.clone()),
        };
        if let Some(factor) = &factor {
            jets.iter_mut().for_each(|jet| *jet = jet.times(factor));
        }
        Functions { jets, factor }
    }

    /// The functions on every block.
    pub fn evaluate(
        &self,
        model: &Model,
        engine: &mut dyn Engine<T>,
    ) -> Result<Vec<Functions>, EngineError> {
        Ok(self.all_functions(&engine.forward(&model.network, &self.inputs)?))
    }

    pub fn all_functions(&self, outputs: &Jets<T>) -> Vec<Functions> {
        (0..self.boundary.len())
            .into_par_iter()
            .map(|index| self.functions(outputs, index))
            .collect()
    }

    /// Turns the cotangents of one block's functions into those of the network's outputs.
    pub fn pull_back(
        &self,
        functions: &Functions,
        cotangent: impl Fn(usize) -> Jet,
        outputs: &mut [Row<T>],
    ) {
        let channels = outputs.len() / (functions.jets.len() + usize::from(self.envelope));
        let narrow = |jet: &Jet, rows: &mut [Row<T>]| {
            rows.iter_mut().zip(&jet.0).for_each(|(to, from)| *to = from.map(T::of))
        };
        let mut exponent = Jet::constant(0.0, channels);
        for (index, (function, rows)) in
            functions.jets.iter().zip(outputs.chunks_mut(channels)).enumerate()
        {
            let cotangent = cotangent(index);
            match &functions.factor {
                Some(factor) => narrow(&factor.times_adjoint(&cotangent), rows),
                None => narrow(&cotangent, rows),
            }
            if self.envelope {
                // A change δa of the exponent changes each function by itself × δa.
                exponent.add(&function.times_adjoint(&cotangent));
            }
        }
        narrow(&exponent, &mut outputs[functions.jets.len() * channels..]);
    }
}

/// The values of a model's functions, in f64: one list per function, in the order of the points.
pub fn values(model: &Model, blocks: &[Block]) -> Result<Vec<Vec<f64>>, EngineError> {
    let mut columns = vec![Vec::new(); model.functions()];
    if columns.is_empty() {
        return Ok(columns);
    }
    let mut engine = SimdEngine::<f64>::default();
    for chunk in blocks.chunks(64) {
        for block in Trial::new(model, chunk, 1, Jet::values).evaluate(model, &mut engine)? {
            columns
                .iter_mut()
                .zip(&block.jets)
                .for_each(|(column, jet)| column.extend(jet.value().0));
        }
    }
    Ok(columns)
}
