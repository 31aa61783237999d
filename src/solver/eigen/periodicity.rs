//! The paper's penalty C_bc, for a network that is fed raw coordinates on a periodic box:
//!
//! ```text
//! Σ over functions and axes of the mean over a face of |φ(a) − φ(b)|² + |∇φ(a) − ∇φ(b)|²,
//! ```
//!
//! where b lies opposite a. The paper does not say how it is sampled, so [`Penalty`] has other readings.

use crate::engine::{Engine, EngineError, Jets};
use crate::math::Jet;
use crate::math::{BLOCK, Real, Row};
use crate::network::Model;
use crate::solver::sampling::Sequence;
use crate::solver::sampling::{Block, Sampler};
use crate::solver::trial::{Functions, Trial};
use serde::{Deserialize, Serialize};

/// A reading of the paper's penalty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Penalty {
    /// As above. It is smooth at its minimum, and asks nothing of the network outside the box.
    #[default]
    Squared,
    /// The root is taken for each function and axis, as the paper writes a norm.
    Unsquared,
    /// The same to the letter: a lies anywhere in the box, and b one period further.
    AsWritten,
}

/// Pairs of opposite points, the axes taking turns.
pub struct Faces {
    /// Each pair's first point, and then each one's second. A weight is a pair's share of its axis's mean.
    blocks: Vec<Block>,
    penalty: Penalty,
}

impl Faces {
    pub fn draw(
        model: &Model,
        penalty: Penalty,
        sequence: Sequence,
        key: u64,
        pairs: usize,
    ) -> Self {
        let (region, dim) = (&model.region, model.region.dim());
        let count = pairs.max(dim).div_ceil(BLOCK);
        let inside = Sampler::Uniform.draw(region, &[], sequence, key, count);
        let side = |is_second: bool| {
            let mut blocks = inside.clone();
            for at in 0..count * BLOCK {
                let (block, axis) = (&mut blocks[at / BLOCK], at % dim);
                let (x, (lower, upper)) =
                    (&mut block.points[axis][at % BLOCK], region.bounds(axis));
                *x = match (penalty, is_second) {
                    (Penalty::AsWritten, false) => *x,
                    (Penalty::AsWritten, true) => *x + upper - lower,
                    (_, false) => lower,
                    (_, true) => upper,
                };
                block.weights[at % BLOCK] = 1.0 / (count * BLOCK - axis).div_ceil(dim) as f64;
            }
            blocks
        };
        Self { blocks: [side(false), side(true)].concat(), penalty }
    }

    /// The axis along which the pair of a block's point lies.
    fn axis(&self, block: usize, point: usize) -> usize {
        (block % (self.blocks.len() / 2) * BLOCK + point) % self.blocks[block].points.len()
    }

    fn opposite(&self, block: usize) -> usize {
        (block + self.blocks.len() / 2) % self.blocks.len()
    }

    /// A function's jet on a block less that on the opposite one, without the operator's channel.
    fn jump(&self, functions: &[Functions], block: usize, function: usize) -> Jet {
        let mut jump = functions[self.opposite(block)].jets[function].affine(-1.0, 0.0);
        jump.add(&functions[block].jets[function]);
        jump.0.last_mut().into_iter().for_each(|operator| *operator = Row::default());
        jump
    }

    /// For each function and each axis, the mean of the squared jumps.
    fn squares(&self, functions: &[Functions]) -> Vec<Vec<f64>> {
        let along_axes = |function: usize| {
            let mut means = vec![0.0; self.blocks[0].points.len()];
            for block in 0..self.blocks.len() / 2 {
                let jump = self.jump(functions, block, function).0;
                let squares = jump.iter().fold(Row::default(), |sum, row| sum + *row * *row);
                let shares = squares * self.blocks[block].weights;
                (0..BLOCK).for_each(|point| means[self.axis(block, point)] += shares[point]);
            }
            means
        };
        (0..functions[0].jets.len()).map(along_axes).collect()
    }

    /// The penalty for one of those means, and its derivative by that.
    fn term(&self, square: f64) -> (f64, f64) {
        match self.penalty {
            Penalty::Squared => (square, 1.0),
            _ => (square.sqrt(), 0.5 / square.max(f64::MIN_POSITIVE).sqrt()),
        }
    }

    fn sum(&self, squares: &[Vec<f64>]) -> f64 {
        squares.iter().flatten().map(|square| self.term(*square).0).sum()
    }

    pub fn penalty(&self, model: &Model, engine: &mut dyn Engine<f64>) -> Result<f64, EngineError> {
        Ok(self.sum(&self.squares(&Trial::laplacian(model, &self.blocks).evaluate(model, engine)?)))
    }

    /// The penalty, and its gradient by the weights.
    pub fn gradient<T: Real>(
        &self,
        model: &Model,
        engine: &mut dyn Engine<T>,
    ) -> Result<(f64, Vec<f64>), EngineError> {
        let (trial, mut penalty) = (Trial::laplacian(model, &self.blocks), f64::NAN);
        let mut pullback = |outputs: &Jets<T>, cotangents: &mut Jets<T>| {
            let functions = trial.all_functions(outputs);
            let squares = self.squares(&functions);
            penalty = self.sum(&squares);
            let len = cotangents.units * cotangents.channels;
            for (block, rows) in cotangents.rows.chunks_mut(len).enumerate() {
                let cotangent = |function: usize| {
                    let mut jump = self.jump(&functions, block, function);
                    let slope =
                        |point: usize| self.term(squares[function][self.axis(block, point)]).1;
                    let factor = Row::from_fn(slope) * self.blocks[block].weights * 2.0;
                    jump.0.iter_mut().for_each(|row| *row = *row * factor);
                    jump
                };
                trial.pull_back(&functions[block], cotangent, rows);
            }
        };
        let gradient = engine.gradient(&model.network, &trial.inputs, &mut pullback)?;
        Ok((penalty, gradient))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::SimdEngine;
    use crate::math::dot;
    use crate::network::{Activation, Feature, Network, Shape};
    use crate::problem::Region;
    use std::f64::consts::PI;

    /// sin(k·x) on [−π, π]³.
    fn wave(k: [f64; 3]) -> Model {
        let shape =
            Shape { inputs: 3, width: 1, depth: 1, outputs: 1, activation: Activation::Sine };
        let network = Network { shape, weights: [&k[..], &[0.0, 1.0, 0.0]].concat() };
        Model::new(Region::periodic(vec![(-PI, PI); 3]), Feature::raw(3), network)
    }

    #[test]
    fn a_plane_wave_has_its_closed_form() {
        let penalty = |k: [f64; 3]| {
            let faces = Faces::draw(&wave(k), Penalty::Squared, Sequence::Sobol, 1, 1 << 14);
            faces.penalty(&wave(k), &mut SimdEngine::default()).unwrap()
        };
        assert!(penalty([1.0, 2.0, -3.0]) < 1e-25);
        // Across the first axis, the value jumps by 2 sin(πk₁) cos θ and the gradient by −2 sin(πk₁) k sin θ,
        // with θ = k₂x₂ + k₃x₃ spread evenly.
        let k = [0.3, 1.0, 2.0];
        let expected = 2.0 * (PI * k[0]).sin().powi(2) * (1.0 + dot(&k, &k));
        assert!((penalty(k) / expected - 1.0).abs() < 2e-2, "{} against {expected}", penalty(k));
        // With θ = 0 the value alone jumps, by the same amount everywhere.
        assert!((penalty([0.3, 0.0, 0.0]) - 4.0 * (0.3 * PI).sin().powi(2)).abs() < 1e-12);
    }

    #[test]
    fn the_other_readings_have_their_closed_forms() {
        let (k, model) = (0.3, wave([0.3, 0.0, 0.0]));
        let penalty = |reading: Penalty| {
            let faces = Faces::draw(&model, reading, Sequence::Sobol, 1, 1 << 14);
            faces.penalty(&model, &mut SimdEngine::default()).unwrap()
        };
        let height = 2.0 * (k * PI).sin();
        assert!((penalty(Penalty::Unsquared) - height).abs() < 1e-12);
        // The value jumps by height × cos θ and the slope by −height × k sin θ, with θ spread over [0, 2πk].
        let cosines = 0.5 + (4.0 * PI * k).sin() / (8.0 * PI * k);
        let expected = height * (cosines + k * k * (1.0 - cosines)).sqrt();
        assert!((penalty(Penalty::AsWritten) / expected - 1.0).abs() < 1e-2);
    }

    #[test]
    fn the_gradient_matches_finite_differences() {
        let (model, mut engine) = (wave([0.3, 1.2, -0.7]), SimdEngine::<f64>::default());
        for reading in [Penalty::Squared, Penalty::Unsquared, Penalty::AsWritten] {
            let faces = Faces::draw(&model, reading, Sequence::MonteCarlo, 1, 100);
            let (_, gradient) = faces.gradient(&model, &mut engine).unwrap();
            for (at, entry) in gradient.iter().enumerate() {
                let [ahead, behind] = [1e-6, -1e-6].map(|step| {
                    let mut moved = model.clone();
                    moved.network.weights[at] += step;
                    faces.penalty(&moved, &mut engine).unwrap()
                });
                assert!((entry - (ahead - behind) / 2e-6).abs() < 1e-6, "{reading:?}, weight {at}");
            }
        }
    }
}
