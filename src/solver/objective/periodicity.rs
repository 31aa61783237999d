//! The paper's penalty C_bc, for a network that is fed raw coordinates on a periodic box:
//!
//! ```text
//! Σ over functions and axes of the mean over a face of |φ(a) − φ(b)|² + |∇φ(a) − ∇φ(b)|²,
//! ```
//!
//! where b lies opposite a. The paper does not say how it is sampled, so [`Penalty`] has other readings.

use super::interface::{Eigenpair, Objective};
use super::rayleigh::Rayleigh;
use super::samples::{Assessment, Batch, Samples};
use crate::engine::{Engine, EngineError, Jets};
use crate::math::Jet;
use crate::math::{BLOCK, Real, Row};
use crate::network::Model;
use crate::solver::ansatz::trial::{Functions, Trial};
use crate::solver::sampling::Sequence;
use crate::solver::sampling::{Block, Sampler};
use serde::{Deserialize, Serialize};
use std::cell::OnceCell;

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
    /// `Squared`, for the mode divided by its norm, so that shrinking gains nothing.
    Relative,
}

/// Pairs of opposite points, the axes taking turns.
pub struct Faces {
    /// Each pair's first point, and then each one's second. A weight is a pair's share of its axis's mean.
    blocks: Vec<Block>,
    penalty: Penalty,
}

impl Faces {
    pub fn blocks_per_side(dim: usize, pairs: usize) -> usize {
        pairs.max(dim).div_ceil(BLOCK)
    }

    pub fn draw(
        model: &Model,
        penalty: Penalty,
        sequence: Sequence,
        key: u64,
        pairs: usize,
    ) -> Self {
        let (region, dim) = (&model.region, model.region.dim());
        let count = Self::blocks_per_side(dim, pairs);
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
            Penalty::Squared | Penalty::Relative => (square, 1.0),
            Penalty::Unsquared | Penalty::AsWritten => {
                (square.sqrt(), 0.5 / square.max(f64::MIN_POSITIVE).sqrt())
            }
        }
    }

    fn sum(&self, squares: &[f64]) -> f64 {
        squares.iter().map(|square| self.term(*square).0).sum()
    }

    /// Each function's penalty, before any division by its norm.
    pub fn penalties<T: Real>(
        &self,
        model: &Model,
        engine: &mut dyn Engine<T>,
    ) -> Result<Vec<f64>, EngineError> {
        let functions = Trial::laplacian(model, &self.blocks).evaluate(model, engine)?;
        Ok(self.squares(&functions).iter().map(|squares| self.sum(squares)).collect())
    }

    /// The sum of the functions' penalties, each times its `factor`, and the gradient of that by the weights.
    pub fn gradient<T: Real>(
        &self,
        model: &Model,
        factor: impl Fn(usize) -> f64,
        engine: &mut dyn Engine<T>,
    ) -> Result<(f64, Vec<f64>), EngineError> {
        let (trial, mut penalty) = (Trial::laplacian(model, &self.blocks), f64::NAN);
        let mut pullback = |outputs: &Jets<T>, cotangents: &mut Jets<T>| {
            let functions = trial.all_functions(outputs);
            let squares = self.squares(&functions);
            penalty = (0..squares.len()).map(|at| factor(at) * self.sum(&squares[at])).sum();
            let len = cotangents.units * cotangents.channels;
            for (block, rows) in cotangents.rows.chunks_mut(len).enumerate() {
                let cotangent = |function: usize| {
                    let mut jump = self.jump(&functions, block, function);
                    let slope =
                        |point: usize| self.term(squares[function][self.axis(block, point)]).1;
                    let pull =
                        Row::from_fn(slope) * self.blocks[block].weights * (2.0 * factor(function));
                    jump.0.iter_mut().for_each(|row| *row = *row * pull);
                    jump
                };
                trial.pull_back(&functions[block], cotangent, rows);
            }
        };
        let gradient = engine.gradient(&model.network, &trial.inputs, &mut pullback)?;
        Ok((penalty, gradient))
    }
}

/// What `Relative` adds inside the domain: with J a mode's penalty, ∂(J/‖φ‖²)/∂φ = −2Jφ/‖φ‖⁴. A mode is made of `parts`
/// functions. Returns, for each function, the ‖φ‖² of its mode.
fn pull_on_norms(
    samples: &Samples,
    penalties: &[f64],
    parts: usize,
    weight: f64,
    assessment: &mut Assessment,
) -> Vec<f64> {
    let of_mode = |function: usize| function / parts * parts..(function / parts + 1) * parts;
    let pull = |function: usize| {
        let norm: f64 = of_mode(function).map(|at| samples.values.col(at).squared_norm_l2()).sum();
        let slope = -2.0 * weight * penalties[of_mode(function)].iter().sum::<f64>() / norm.powi(2);
        let cotangents = assessment.cotangents.values.col_as_slice_mut(function);
        let values = samples.values.col_as_slice(function);
        cotangents.iter_mut().zip(values).for_each(|(sum, value)| *sum += slope * value);
        norm
    };
    (0..penalties.len()).map(pull).collect()
}

/// The paper's cost with this penalty.
pub struct Penalised<'a> {
    pub inside: Rayleigh<'a>,
    pub faces: Faces,
}

impl Objective for Penalised<'_> {
    fn assess(&self, samples: &Samples) -> Assessment {
        self.inside.assess(samples)
    }

    fn eigenpairs(&self, _: &Samples) -> Option<Vec<Eigenpair>> {
        None
    }

    fn gradient(
        &self,
        batch: &Batch<f32>,
        model: &Model,
        engine: &mut dyn Engine<f32>,
    ) -> Result<(Assessment, Vec<f64>), EngineError> {
        let (weight, parts) = (self.inside.weights.boundary, 1 + usize::from(self.inside.complex));
        let is_relative = self.faces.penalty == Penalty::Relative;
        let penalties = is_relative.then(|| self.faces.penalties(model, engine)).transpose()?;
        let norms = OnceCell::new();
        let assess = |samples: &_| {
            let mut assessment = self.assess(samples);
            if let Some(penalties) = &penalties {
                norms.get_or_init(|| {
                    pull_on_norms(samples, penalties, parts, weight, &mut assessment)
                });
            }
            assessment
        };
        let (mut assessment, mut gradient) = batch.gradient(&model.network, engine, assess)?;
        let factor = |function: usize| norms.get().map_or(1.0, |norms| 1.0 / norms[function]);
        let (penalty, slopes) = self.faces.gradient(model, factor, engine)?;
        assessment.cost += weight * penalty;
        gradient.iter_mut().zip(slopes).for_each(|(sum, slope)| *sum += weight * slope);
        Ok((assessment, gradient))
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
            faces.penalties(&wave(k), &mut SimdEngine::<f64>::default()).unwrap()[0]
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
            faces.penalties(&model, &mut SimdEngine::<f64>::default()).unwrap()[0]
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
            let (_, gradient) = faces.gradient(&model, |_| 3.0, &mut engine).unwrap();
            for (at, entry) in gradient.iter().enumerate() {
                let [ahead, behind] = [1e-6, -1e-6].map(|step| {
                    let mut moved = model.clone();
                    moved.network.weights[at] += step;
                    3.0 * faces.penalties(&moved, &mut engine).unwrap()[0]
                });
                assert!((entry - (ahead - behind) / 2e-6).abs() < 1e-6, "{reading:?}, weight {at}");
            }
        }
    }

    #[test]
    fn a_relative_penalty_gains_nothing_by_shrinking() {
        let values =
            faer::Mat::from_fn(5, 4, |point, function| ((point + 3 * function) as f64).cos());
        let samples = Samples::new(values.clone(), values.clone());
        let mut assessment = Assessment::failed(&samples);
        assessment.cotangents.values.fill(0.0);
        let penalties = [0.1, 0.2, 0.3, 0.4];
        let norms = pull_on_norms(&samples, &penalties, 2, 7.0, &mut assessment);
        for mode in [0..2, 2..4] {
            // Stretching a mode by 1 + h raises its penalty by 2h of itself, which its norm must take back.
            let on_faces: f64 = mode.clone().map(|at| 2.0 * 7.0 * penalties[at] / norms[at]).sum();
            let along =
                |at: usize| assessment.cotangents.values.col(at).transpose() * values.col(at);
            assert!(on_faces > 0.1 && (on_faces + mode.map(along).sum::<f64>()).abs() < 1e-12);
        }
    }
}
