//! Holds a GPU engine to `simd` on the user's own card, before it is trusted with a training.

use super::interface::{Engine, EngineError};
use super::jets::Jets;
use super::simd::SimdEngine;
use crate::math::random::{Purpose, Random};
use crate::math::{Row, worst};
use crate::network::{Activation, Network, Shape};

const TOLERANCE: f64 = 1e-3;

/// Compares outputs and gradient on a network whose sizes divide nothing evenly.
pub fn self_check(engine: &mut dyn Engine<f32>) -> Result<(), EngineError> {
    let mut random = Random::new(0, Purpose::Checking, 0);
    let shape = Shape { inputs: 3, width: 7, depth: 3, outputs: 2, activation: Activation::Swish };
    let (network, mut inputs) =
        (Network::orthogonal(shape, 1.5, &mut random), Jets::zeros(2, shape.inputs, 5));
    inputs.rows.fill_with(|| Row::from_fn(|_| random.normal() as f32));
    let results = |engine: &mut dyn Engine<f32>| -> Result<[Vec<f64>; 2], EngineError> {
        let mut values = Vec::new();
        let gradient = engine.gradient(&network, &inputs, &mut |outputs, cotangents| {
            values = outputs.rows.iter().flat_map(|row| row.0).map(f64::from).collect();
            *cotangents = outputs.clone();
        })?;
        Ok([values, gradient])
    };
    let (found, expected) = (results(engine)?, results(&mut SimdEngine::default())?);
    for ((found, expected), what) in found.iter().zip(&expected).zip(["outputs", "gradient"]) {
        let error = worst(found.iter().zip(expected).map(|(a, b)| (a - b).abs()))
            / worst(expected.iter().map(|value| value.abs()));
        if error.is_nan() || error > TOLERANCE {
            return Err(EngineError(format!(
                "the GPU failed its self-check: relative difference {error:.1e} from the CPU's {what}. Use --engine simd, and please report this"
            )));
        }
    }
    Ok(())
}
