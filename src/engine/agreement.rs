//! How far one engine's results lie from another's.

use super::interface::{Engine, EngineError};
use super::jets::Jets;
use super::simd::SimdEngine;
use crate::math::random::{Purpose, Random};
use crate::math::{Real, Row, worst};
use crate::network::{Activation, Network, Shape};

/// A network's output jets, and the gradient of half their sum of squares.
pub struct Evaluation {
    outputs: Vec<f64>,
    gradient: Vec<f64>,
}

/// The largest difference, over the largest entry. NaN if either has one.
fn relative_difference(found: &[f64], expected: &[f64]) -> f64 {
    let difference = worst(found.iter().zip(expected).map(|(a, b)| (a - b).abs()));
    difference / worst(expected.iter().map(|value| value.abs())).max(f64::MIN_POSITIVE)
}

impl Evaluation {
    /// The inputs are rounded to the engine's precision.
    pub fn new<T: Real>(
        engine: &mut dyn Engine<T>,
        network: &Network,
        inputs: &Jets<f64>,
    ) -> Result<Self, EngineError> {
        let rows = inputs.rows.iter().map(|row| row.map(T::of)).collect();
        let inputs = Jets { units: inputs.units, channels: inputs.channels, rows };
        let mut outputs = Vec::new();
        let gradient = engine.gradient(network, &inputs, &mut |jets, cotangents| {
            outputs = jets.rows.iter().flat_map(|row| row.0).map(T::wide).collect();
            *cotangents = jets.clone();
        })?;
        Ok(Self { outputs, gradient })
    }

    /// The relative difference of the outputs or of the gradient, whichever is larger.
    pub fn difference_from(&self, expected: &Self) -> f64 {
        worst([
            relative_difference(&self.outputs, &expected.outputs),
            relative_difference(&self.gradient, &expected.gradient),
        ])
    }
}

/// Holds a GPU engine to `simd` on the user's own card, before it is trusted with a training. The network's sizes
/// divide nothing evenly.
pub fn self_check(engine: &mut dyn Engine<f32>) -> Result<(), EngineError> {
    const TOLERANCE: f64 = 1e-3;
    let mut random = Random::new(0, Purpose::Checking, 0);
    let shape = Shape { inputs: 3, width: 7, depth: 3, outputs: 2, activation: Activation::Swish };
    let (network, mut inputs) =
        (Network::orthogonal(shape, 1.5, &mut random), Jets::zeros(2, shape.inputs, 5));
    inputs.rows.fill_with(|| Row::from_fn(|_| random.normal()));
    let expected = Evaluation::new(&mut SimdEngine::<f32>::default(), &network, &inputs)?;
    match Evaluation::new(engine, &network, &inputs)?.difference_from(&expected) {
        ..=TOLERANCE => Ok(()),
        difference => Err(EngineError(format!(
            "the GPU failed its self-check: relative difference {difference:.1e} from the CPU. Use --engine simd, and please report this"
        ))),
    }
}
