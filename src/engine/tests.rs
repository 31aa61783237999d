//! Holds the engines to each other, to finite differences and to a closed form.

use super::simd::InstructionSet;
use super::*;
use crate::math::Jet;
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, worst};
use crate::math::{Real, Row};
use crate::network::Network;
use crate::network::{Activation, Shape};
use ::dfdx::prelude::{Cpu, Device, Dtype};
use proptest::prelude::*;

#[derive(Clone, Debug)]
pub struct Case {
    shape: Shape,
    channels: usize,
    blocks: usize,
    seed: u64,
}

pub fn cases() -> impl Strategy<Value = Case> {
    let activation =
        prop::sample::select(vec![Activation::Swish, Activation::Tanh, Activation::Sine]);
    let channels = prop_oneof![1 => Just(1usize), 5 => 3..14usize];
    (1..23usize, 1..41usize, 1..5usize, 1..14usize, activation, channels, 1..6usize, any::<u64>())
        .prop_map(|(inputs, width, depth, outputs, activation, channels, blocks, seed)| Case {
            shape: Shape { inputs, width, depth, outputs, activation },
            channels,
            blocks,
            seed,
        })
}

impl Case {
    pub fn network(&self) -> Network {
        Network::orthogonal(
            self.shape,
            1.2,
            &mut Random::new(self.seed, Purpose::Initialisation, 0),
        )
    }

    fn jets<T: Real>(&self, units: usize, stream: u64) -> Jets<T> {
        let mut random = Random::new(self.seed, Purpose::Training, stream);
        let mut jets = Jets::zeros(self.blocks, units, self.channels);
        jets.rows.fill_with(|| Row::from_fn(|_| T::of(random.uniform() - 0.5)));
        jets
    }

    pub fn inputs<T: Real>(&self) -> Jets<T> {
        self.jets(self.shape.inputs, 0)
    }

    pub fn cotangents<T: Real>(&self) -> Jets<T> {
        self.jets(self.shape.outputs, 1)
    }

    pub fn gradient<T: Real>(&self, engine: &mut dyn Engine<T>) -> Vec<f64> {
        engine
            .gradient(&self.network(), &self.inputs(), &mut |_, bar| *bar = self.cotangents())
            .unwrap()
    }

    fn jacobian<T: Real>(&self, engine: &mut dyn Engine<T>) -> Vec<Row<T>> {
        let mut rows = vec![Row::splat(T::nan()); self.blocks * self.shape.parameters()];
        engine.jacobian(&self.network(), &self.inputs(), &self.cotangents(), &mut rows).unwrap();
        rows
    }

    pub fn everything<T: Real>(&self, engine: &mut dyn Engine<T>) -> [Vec<f64>; 3] {
        let outputs = engine.forward(&self.network(), &self.inputs()).unwrap();
        [flat(&outputs.rows), self.gradient(engine), flat(&self.jacobian(engine))]
    }
}

pub fn flat<T: Real>(rows: &[Row<T>]) -> Vec<f64> {
    rows.iter().flat_map(|row| row.0).map(T::wide).collect()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let error = worst(found.iter().zip(expected).map(|(a, b)| (a - b).abs()));
    let size = worst(expected.iter().map(|value| value.abs()));
    assert!(error <= tolerance * size, "error {error:e} against a size of {size:e}");
}

fn engines<T: Real + Dtype>() -> Vec<Box<dyn Engine<T>>>
where
    Cpu: Device<T>,
{
    let mut engines: Vec<Box<dyn Engine<T>>> =
        vec![Box::new(DfdxEngine::on_cpu()), Box::new(DfdxEngine::on_cpu().without_tapes())];
    for instructions in InstructionSet::available() {
        engines.push(Box::new(SimdEngine::new(instructions)));
    }
    engines.push(Box::new(SimdEngine::default().without_tapes()));
    engines
}

fn simd_matches_dfdx<T: Real + Dtype>(case: &Case, tolerance: f64)
where
    Cpu: Device<T>,
{
    let results: Vec<_> =
        engines::<T>().iter_mut().map(|engine| case.everything(engine.as_mut())).collect();
    for result in &results[1..] {
        for (found, expected) in result.iter().zip(&results[0]) {
            assert_close(found, expected, tolerance);
        }
    }
}

/// The tests below run on every path that this processor has. That they leave the others out must show even when
/// they pass, so this writes past the harness, which keeps printed text back.
#[test]
fn the_vector_paths_that_cannot_run_here_are_named() {
    let available: Vec<&str> = InstructionSet::available().iter().map(|set| set.name).collect();
    let (run, left_out): (Vec<&str>, Vec<&str>) = ["avx512", "avx2", "neon", "portable"]
        .into_iter()
        .partition(|name| available.contains(name));
    assert_eq!(run, available);
    let line =
        format!("vector paths run: {}; NOT run here: {}\n", run.join(", "), left_out.join(", "));
    std::io::Write::write_all(&mut std::io::stderr(), line.as_bytes()).unwrap();
}

proptest! {
    #![proptest_config(crate::seeded(24))]

    #[test]
    fn simd_matches_dfdx_on_every_instruction_set(case in cases()) {
        simd_matches_dfdx::<f64>(&case, 1e-12);
        simd_matches_dfdx::<f32>(&case, 1e-4);
    }

    #[test]
    fn gradient_and_jacobian_match_finite_differences(case in cases()) {
        let mut random = Random::new(case.seed, Purpose::Checking, 0);
        let direction: Vec<f64> = (0..case.shape.parameters()).map(|_| random.normal()).collect();
        let cotangents = case.cotangents::<f64>();
        for engine in &mut engines::<f64>() {
            let mut moved = |step: f64| {
                let mut network = case.network();
                network.weights.iter_mut().zip(&direction).for_each(|(weight, d)| *weight += step * d);
                engine.forward(&network, &case.inputs()).unwrap()
            };
            let (ahead, behind) = (moved(1e-6), moved(-1e-6));
            let sum = |a: Row, b: Row| a + b;
            let expected: Vec<Row> = (0..case.blocks).map(|b| {
                let terms = ahead.block(b).iter().zip(behind.block(b)).zip(cotangents.block(b));
                terms.map(|((ahead, behind), bar)| (*ahead - *behind) * *bar / 2e-6).reduce(sum).unwrap()
            }).collect();
            let found: Vec<Row> = case.jacobian(engine.as_mut()).chunks(direction.len())
                .map(|rows| rows.iter().zip(&direction).map(|(row, d)| *row * *d).reduce(sum).unwrap())
                .collect();
            assert_close(&flat(&found), &flat(&expected), 1e-6);
            let summed = crate::math::dot(&case.gradient(engine.as_mut()), &direction);
            let total: f64 = flat(&expected).iter().sum();
            prop_assert!((summed - total).abs() <= 1e-6 * crate::math::norm(&flat(&expected)));
        }
    }

    #[test]
    fn jets_match_finite_differences_in_space(case in cases()) {
        let dim = case.shape.inputs;
        let points = &Case { channels: 1, ..case.clone() }.inputs::<f64>().rows[..dim];
        let rows = Jet::laplacian(points).into_iter().flat_map(|jet| jet.0).collect();
        let inputs = Jets { units: dim, channels: dim + 2, rows };
        for engine in &mut engines::<f64>() {
            let found = engine.forward(&case.network(), &inputs).unwrap();
            let mut value = |axis: usize, step: f64| {
                let mut moved = inputs.values();
                moved.rows[axis] = moved.rows[axis] + step;
                engine.forward(&case.network(), &moved).unwrap().rows[0]
            };
            let mut expected = vec![value(0, 0.0)];
            let mut laplacian = Row::default();
            for axis in 0..dim {
                let (ahead, behind) = (value(axis, 1e-3), value(axis, -1e-3));
                expected.push((ahead - behind) / 2e-3);
                laplacian += (ahead + behind - expected[0] * 2.0) / 1e-6;
            }
            expected.push(laplacian);
            assert_close(&flat(&found.rows[..dim + 2]), &flat(&expected), 1e-4);
        }
    }
}

/// u = 2 sin(3x + 4y + ½) + 1 has Δu = −25(u − 1), and ∂Δu/∂(the 2) = Δu/2.
#[test]
fn a_plane_wave_has_its_closed_form() {
    let shape = Shape { inputs: 2, width: 1, depth: 1, outputs: 1, activation: Activation::Sine };
    let network = Network { shape, weights: vec![3.0, 4.0, 0.5, 2.0, 1.0] };
    let points = [Row::from_fn(|p| p as f64 / BLOCK as f64), Row::splat(0.3)];
    let inputs = Jets {
        units: 2,
        channels: 4,
        rows: Jet::laplacian(&points).into_iter().flat_map(|jet| jet.0).collect(),
    };
    let phase = points[0] * 3.0 + points[1] * 4.0 + 0.5;
    let (sin, cos) = (phase.map(f64::sin), phase.map(f64::cos));
    for engine in &mut engines::<f64>() {
        let outputs = engine.forward(&network, &inputs).unwrap();
        assert_close(
            &flat(&outputs.rows),
            &flat(&[sin * 2.0 + 1.0, cos * 6.0, cos * 8.0, sin * -50.0]),
            1e-14,
        );
        let gradient = engine
            .gradient(&network, &inputs, &mut |_, bar| bar.rows[3] = Row::splat(1.0))
            .unwrap();
        let total = |row: Row| row.iter().sum::<f64>();
        assert_close(&gradient[2..], &[total(cos * -50.0), total(sin * -25.0), 0.0], 1e-13);
    }
}

#[test]
fn dfdx_gives_the_same_bits_on_any_number_of_threads() {
    let shape = Shape { inputs: 3, width: 8, depth: 3, outputs: 2, activation: Activation::Swish };
    let case = Case { shape, channels: 5, blocks: 23, seed: 1 };
    let on = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| case.everything::<f32>(&mut DfdxEngine::on_cpu()))
    };
    assert!([2, 7, 30].map(on).iter().all(|results| *results == on(1)));
}
