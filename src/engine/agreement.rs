//! How far one engine's results lie from another's.

use super::host_equations::normal_equations;
use super::interface::{Engine, EngineError};
use super::jacobian::Jacobian;
use super::jets::Jets;
use super::simd::SimdEngine;
use super::subspace::Subspace;
use crate::math::random::{Purpose, Random};
use crate::math::{Real, Row, worst};
use crate::network::{Activation, Network, Shape};
use faer::Mat;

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

/// Refuses a GPU whose results in the precision `T` differ from the CPU's by more than rounding explains.
pub fn within_rounding<T>(difference: f64) -> Result<(), EngineError> {
    let tolerance = if size_of::<T>() == size_of::<f32>() { 1e-3 } else { 1e-7 };
    (difference <= tolerance).then_some(()).ok_or_else(|| EngineError(format!(
        "the GPU failed its self-check: relative difference {difference:.1e} from the CPU. Use --engine simd, and please report this"
    )))
}

/// A network whose sizes divide nothing evenly, and inputs for it.
fn specimen(random: &mut Random) -> (Network, Jets<f64>) {
    let shape = Shape { inputs: 3, width: 7, depth: 3, outputs: 2, activation: Activation::Swish };
    let (network, mut inputs) =
        (Network::orthogonal(shape, 1.5, random), Jets::zeros(2, shape.inputs, 5));
    inputs.rows.fill_with(|| Row::from_fn(|_| random.normal()));
    (network, inputs)
}

/// Holds a GPU engine to `simd` on the user's own card, before it is trusted with a training.
pub fn self_check<T: Real>(engine: &mut dyn Engine<T>) -> Result<(), EngineError> {
    let (network, inputs) = specimen(&mut Random::new(0, Purpose::Checking, 0));
    let expected = Evaluation::new(&mut SimdEngine::<T>::default(), &network, &inputs)?;
    within_rounding::<T>(Evaluation::new(engine, &network, &inputs)?.difference_from(&expected))
}

/// A step of Gauss–Newton on a Jacobian that has every kind of part.
fn specimen_step(engine: &mut dyn Engine<f64>) -> Result<Vec<f64>, EngineError> {
    const DIM: usize = 37;
    let random = &mut Random::new(0, Purpose::Checking, 1);
    let (network, inputs) = &specimen(random);
    let rows = inputs.blocks() * crate::math::BLOCK + 3;
    let jacobian = Jacobian {
        network,
        inputs,
        cotangents: SimdEngine::default().forward(network, inputs)?,
        subspace: &Subspace::new(network.weights.len(), DIM, random),
        far_blocks: vec![1],
        last_rows: Mat::from_fn(3, DIM, |_, _| random.normal()),
        last_columns: Mat::from_fn(rows, 2, |_, _| random.normal()),
    };
    let mut equations = normal_equations(engine)?;
    equations.form(&jacobian, engine)?;
    equations.damp(1.0)?;
    equations.cancel(&(0..rows).map(|_| random.normal()).collect::<Vec<_>>())
}

/// The same for its normal equations.
pub fn self_check_equations(engine: &mut dyn Engine<f64>) -> Result<(), EngineError> {
    let expected = specimen_step(&mut SimdEngine::default())?;
    within_rounding::<f64>(relative_difference(&specimen_step(engine)?, &expected))
}
