//! The end of every trained run: dfdx evaluates the final network, as a check of the engine that trained it.
//!
//! The jets are in the unit of length that makes the inputs' largest derivative 1, so the check is the same in any units.

use crate::engine::{DfdxEngine, EngineError, Engines, Evaluation, Jets, SimdEngine};
use crate::math::random::{Purpose, Random};
use crate::math::worst;
use crate::network::{Model, Network};
use crate::score::Check;
use crate::solver::ansatz::trial::Trial;
use crate::solver::sampling::{Block, Sampler, Sequence};
use crate::solver::{Found, Plan};
use crate::store::result::ENGINE_CHECK;

/// Far above the rounding of f32 and of f64 in a deep network, and far below what a wrong formula gives.
const SINGLE_TOLERANCE: f64 = 1e-3;
const DOUBLE_TOLERANCE: f64 = 1e-8;
/// Where a network's terms nearly cancel, f32 loses more. This multiple of what dfdx itself then loses is allowed.
const ROUNDINGS: f64 = 30.0;
const LOOSEST: f64 = 0.1;

/// The final model, and a block of points like those that it was trained on.
fn subject(found: &Found, seed: u64) -> Option<(Model, Vec<Block>)> {
    let key = Random::new(seed, Purpose::Checking, 0).bits();
    match found {
        Found::Modes(modes) => {
            let model = modes.model.models().first()?.clone();
            // The sampler of a reduced model is for the stated coordinates, not for the model's own.
            let is_own = modes.model.region().dim() == model.region.dim();
            let sampler = if is_own { &modes.sampler } else { &Sampler::Uniform };
            let blocks = sampler.draw(&model.region, &[], Sequence::Sobol, key, 1);
            (!modes.eigenvalues.is_empty()).then_some((model, blocks))
        }
        Found::Branch(points) => {
            let (model, focus) = points.last().map(|point| (point.model(), point.focus()))?;
            let blocks = focus.collocation(&model.region, Sequence::Sobol, key, 1);
            Some((model, blocks))
        }
        Found::Flow(_) | Found::Passage(_) => None,
    }
}

/// The same jets in the unit of length that makes the largest derivative 1. In the user's unit, the derivatives may
/// overflow f32, or be too small beside the values to be checked at all.
fn without_units(inputs: &Jets<f64>) -> Jets<f64> {
    let order = |row: usize| match row % inputs.channels {
        0 => 0,
        channel if channel + 1 < inputs.channels => 1,
        _ => 2,
    };
    let derivatives = inputs.rows.iter().enumerate().filter(|(at, _)| order(*at) > 0);
    let wave_numbers = derivatives
        .flat_map(|(at, row)| row.0.map(|entry| entry.abs().powf(f64::from(order(at)).recip())));
    let largest = worst(wave_numbers);
    let length = if largest > 0.0 { largest.recip() } else { 1.0 };
    let rows = inputs.rows.iter().enumerate().map(|(at, row)| *row * length.powi(order(at)));
    Jets { rows: rows.collect(), ..*inputs }
}

/// The same network with each output in the unit that makes its largest weight 1. In many dimensions the user's unit
/// of a normalised mode overflows f32.
fn with_unit_outputs(network: &Network) -> Network {
    let (mut network, shape) = (network.clone(), network.shape);
    for output in network.weights[shape.layer(shape.depth).range()].chunks_mut(shape.width + 1) {
        let largest = worst(output.iter().map(|weight| weight.abs())).max(f64::MIN_POSITIVE);
        output.iter_mut().for_each(|weight| *weight /= largest);
    }
    network
}

/// `simd` in f64 measures every answer, whichever engine trained it, so it is held to dfdx too.
fn check_network(
    engines: &mut Engines,
    is_double: bool,
    network: &Network,
    inputs: &Jets<f64>,
) -> Result<Check, EngineError> {
    let (mut dfdx, inputs) = (DfdxEngine::on_cpu(), &without_units(inputs));
    let network = &with_unit_outputs(network);
    let expected = Evaluation::new::<f64>(&mut dfdx, network, inputs)?;
    let measured = Evaluation::new(&mut SimdEngine::<f64>::default(), network, inputs)?;
    let (trained, tolerance) = if is_double {
        (Evaluation::new(engines.double.as_mut(), network, inputs)?, DOUBLE_TOLERANCE)
    } else {
        let rounding =
            Evaluation::new::<f32>(&mut dfdx, network, inputs)?.difference_from(&expected);
        let tolerance = SINGLE_TOLERANCE.max(ROUNDINGS * rounding).min(LOOSEST);
        (Evaluation::new(engines.single.as_mut(), network, inputs)?, tolerance)
    };
    let difference = worst([trained, measured].map(|own| own.difference_from(&expected)));
    Ok(Check::new(ENGINE_CHECK, difference, tolerance))
}

/// None if the run has left no network, as when it diverged.
pub fn check(
    plan: &Plan,
    found: &Found,
    seed: u64,
    engines: &mut Engines,
) -> Result<Option<Check>, EngineError> {
    let Some((model, blocks)) = subject(found, seed) else { return Ok(None) };
    let inputs = Trial::<f64>::laplacian(&model, &blocks).inputs;
    check_network(engines, plan.is_double(), &model.network, &inputs).map(Some)
}

/// What a failed check means for the run.
pub fn complaint(check: &Check, engine: &str) -> String {
    format!(
        "the {engine} engine and dfdx differ by {:.1e} on the final network, so the answer cannot be trusted. \
         Try another --engine, and please report this",
        check.value
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{Engine, EngineChoice, Pullback, Request};
    use crate::math::{Real, Row};
    use crate::network::{Activation, Shape};

    /// `simd`, with its gradient multiplied by a number.
    struct Faulty(f64);

    impl<T: Real> Engine<T> for Faulty {
        fn forward(&mut self, network: &Network, inputs: &Jets<T>) -> Result<Jets<T>, EngineError> {
            SimdEngine::default().forward(network, inputs)
        }

        fn gradient(
            &mut self,
            network: &Network,
            inputs: &Jets<T>,
            pullback: Pullback<T>,
        ) -> Result<Vec<f64>, EngineError> {
            let gradient = SimdEngine::default().gradient(network, inputs, pullback)?;
            Ok(gradient.into_iter().map(|entry| self.0 * entry).collect())
        }

        fn jacobian(
            &mut self,
            network: &Network,
            inputs: &Jets<T>,
            cotangents: &Jets<T>,
            rows: &mut [Row<T>],
        ) -> Result<(), EngineError> {
            SimdEngine::default().jacobian(network, inputs, cotangents, rows)
        }
    }

    /// Whether an engine with this fault passes, on inputs that vary over this length.
    fn passes(factor: f64, is_double: bool, length: f64) -> bool {
        let mut random = Random::new(1, Purpose::Checking, 0);
        let shape =
            Shape { inputs: 2, width: 9, depth: 4, outputs: 2, activation: Activation::Sine };
        let (mut network, mut inputs) =
            (Network::orthogonal(shape, 1.0, &mut random), Jets::zeros(1, 2, 4));
        let outputs = &mut network.weights[shape.layer(shape.depth).range()];
        outputs.iter_mut().for_each(|weight| *weight *= length.powi(-4));
        inputs.rows.fill_with(|| Row::from_fn(|_| random.normal()));
        for (row, order) in inputs.rows.iter_mut().zip([0, 1, 1, 2].into_iter().cycle()) {
            *row = *row * length.powi(-order);
        }
        let simd = Engines::open(Request { choice: EngineChoice::Simd, ..Request::default() });
        let (single, double) = (Box::new(Faulty(factor)), Box::new(Faulty(factor)));
        let mut engines = Engines { single, double, ..simd.unwrap() };
        check_network(&mut engines, is_double, &network, &inputs).unwrap().passed
    }

    #[test]
    fn in_any_unit_an_engine_that_is_slightly_wrong_fails_and_so_does_nan() {
        for length in [1e-15, 1.0, 1e15] {
            assert!(passes(1.0, false, length) && passes(1.0, true, length), "{length}");
            assert!(!passes(1.003, false, length) && !passes(1.0 + 1e-7, true, length), "{length}");
            assert!(!passes(f64::NAN, false, length), "{length}");
        }
    }
}
