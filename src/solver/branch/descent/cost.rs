//! The paper's cost at one amplitude A, for v = u/A:
//!
//! ```text
//! ρ_g mean w²(Δv + λf(Av)/A)² + ρ_0 (v(pin) − 1)² + ρ_b Σ over holes of mean v²,
//! λ = −A mean(wΔv)/mean(wf(Av)).
//! ```
//!
//! With the change of coordinates the points are uniform in X and w = |x|. Without it they are uniform in x
//! and w = 1, which is the paper's plain cost divided by A².

use crate::engine::{Engine, EngineError, Jets};
use crate::math::Jet;
use crate::math::{BLOCK, Real, Row};
use crate::network::{Model, Stretch};
use crate::problem::{Nonlinearity, Region};
use crate::solver::ansatz::trial::{Functions, Trial};
use crate::solver::branch::collocation::on_sphere;
use crate::solver::branch::leg::Leg;
use crate::solver::sampling::Sequence;
use crate::solver::sampling::{Block, Sampler};

pub struct Cost<'a> {
    pub leg: &'a Leg,
    pub f: &'a Nonlinearity,
    pub amplitude: f64,
    /// Where the height is held, if it is.
    pub pin: Option<&'a [f64]>,
}

/// The cost on one batch.
#[derive(Clone, Copy, Default)]
pub struct Value {
    pub cost: f64,
    pub lambda: f64,
    /// ‖w(Δu + λf(u))‖/‖wΔu‖.
    pub residual: f64,
}

/// The inner points with w as their weight, then a block on each hole, and last the pin.
pub struct Points {
    blocks: Vec<Block>,
    inner: usize,
}

fn total(rows: impl Iterator<Item = Row>) -> f64 {
    rows.fold(Row::default(), |sum, row| sum + row).iter().sum()
}

impl Cost<'_> {
    pub fn draw(&self, region: &Region, sequence: Sequence, key: u64, points: usize) -> Points {
        let inner = points.div_ceil(BLOCK);
        let mut blocks = Sampler::Uniform.draw(region, &[], sequence, key, inner);
        for block in blocks.iter_mut().filter(|_| self.leg.stretch > 0.0) {
            let stretched = Jet::squared_distance(&Jet::values(&block.points), &region.middle());
            let stretched = stretched.value().map(f64::sqrt);
            block.weights = Stretch(self.leg.stretch).inverse(stretched);
            block.points.iter_mut().for_each(|x| *x = *x * block.weights / stretched);
        }
        let holes = region.holes().iter().enumerate();
        blocks.extend(holes.map(|(index, hole)| on_sphere(hole, sequence, key, inner + index)));
        blocks.extend(self.pin.iter().flat_map(|pin| Block::pack(&[pin.to_vec()])));
        Points { blocks, inner }
    }

    /// The cost, and its derivatives by v and Δv on each block.
    fn assess(&self, points: &Points, functions: &[Functions]) -> (Value, Vec<[Row; 2]>) {
        let (Points { blocks, inner }, leg) = (points, self.leg);
        let v = |block: usize| functions[block].jets[0].value();
        let terms = |block: usize| {
            let Block { points, weights, .. } = &blocks[block];
            let source = self.f.value(points, v(block) * self.amplitude) / self.amplitude;
            [functions[block].jets[0].operator() * *weights, source * *weights]
        };
        let terms: Vec<[Row; 2]> = (0..*inner).map(terms).collect();
        let sum = |of: &dyn Fn(Row, Row) -> Row| total(terms.iter().map(|[a, b]| of(*a, *b)));
        let source = sum(&|_, b| b);
        let lambda = -sum(&|a, _| a) / source;
        let squares = sum(&|a, b| (a + b * lambda) * (a + b * lambda));
        let through_lambda = sum(&|a, b| (a + b * lambda) * b) / source;

        let weight = leg.residual / (inner * BLOCK) as f64;
        let mut cost = weight * squares;
        let cotangent = |(index, block): (usize, &Block)| {
            if let Some([a, b]) = terms.get(index) {
                let on_laplacian =
                    (*a + *b * lambda - through_lambda) * block.weights * (2.0 * weight);
                let slope = self.f.derivative(&block.points, v(index) * self.amplitude);
                return [on_laplacian * slope * lambda, on_laplacian];
            }
            let (miss, weights) = match self.pin.is_some() && index + 1 == blocks.len() {
                true => (v(index) - 1.0, block.weights * leg.height),
                false => (v(index), Row::splat(leg.boundary / BLOCK as f64)),
            };
            cost += (miss * miss * weights).iter().sum::<f64>();
            [miss * weights * 2.0, Row::default()]
        };
        let cotangents = blocks.iter().enumerate().map(cotangent).collect();
        (Value { cost, lambda, residual: (squares / sum(&|a, _| a * a)).sqrt() }, cotangents)
    }

    pub fn value(
        &self,
        model: &Model,
        points: &Points,
        engine: &mut dyn Engine<f64>,
    ) -> Result<Value, EngineError> {
        Ok(self.assess(points, &Trial::laplacian(model, &points.blocks).evaluate(model, engine)?).0)
    }

    pub fn gradient<T: Real>(
        &self,
        model: &Model,
        points: &Points,
        engine: &mut dyn Engine<T>,
    ) -> Result<(Value, Vec<f64>), EngineError> {
        let (trial, mut value) = (Trial::laplacian(model, &points.blocks), Value::default());
        let channels = trial.inputs.channels;
        let mut pullback = |outputs: &Jets<T>, cotangents: &mut Jets<T>| {
            let (functions, rows);
            functions = trial.all_functions(outputs);
            (value, rows) = self.assess(points, &functions);
            let blocks = cotangents.rows.chunks_mut(channels).zip(&functions).zip(rows);
            for ((outputs, functions), ends) in blocks {
                trial.pull_back(functions, |_| Jet::of_ends(ends, channels), outputs);
            }
        };
        let gradient = engine.gradient(&model.network, &trial.inputs, &mut pullback)?;
        Ok((value, gradient))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::SimdEngine;
    use crate::math::random::{Purpose, Random};
    use crate::network::{Activation, Feature, Lift, Network, Shape};
    use crate::problem::{Amplitudes, Cavity, Domain, Problem, Task};

    #[test]
    fn the_gradient_matches_finite_differences() {
        let problem = Problem::Gelfand {
            domain: Domain::Ball { dim: 3, holes: vec![] },
            nonlinearity: "exp(u)".into(),
            amplitude: Amplitudes { from: 1.0, to: 2.0, at: vec![] },
            solutions_at: vec![],
        };
        let f = Nonlinearity::new(&Task::new(problem));
        let shape =
            Shape { inputs: 3, width: 4, depth: 2, outputs: 1, activation: Activation::Swish };
        let mut network =
            Network::orthogonal(shape, 1.0, &mut Random::new(1, Purpose::Checking, 0));
        network.weights[shape.parameters() - 1] = 3.0;
        let hole = Cavity { centre: vec![0.5, 0.0, 0.0], radius: 0.2 };
        let plain = Model {
            lift: Lift::CosineOfSquare,
            ..Model::new(Region::ball(3, 1.0, vec![hole]), Feature::raw(3), network)
        };
        let relifted = Model { lift: Lift::Earlier(Box::new(plain.clone())), ..plain.clone() };
        let stretched = Model {
            region: Region::ball(3, 1.0, vec![]),
            features: vec![Feature::Stretched { dim: 3, stretch: Stretch(0.01) }],
            lift: Lift::Cosine(Stretch(0.01)),
            ..plain.clone()
        };
        for (model, stretch) in [(plain, 0.0), (relifted, 0.0), (stretched, 0.01)] {
            let leg = Leg { stretch, boundary: 7.0, ..Leg::default() };
            let cost =
                Cost { leg: &leg, f: f.as_ref().unwrap(), amplitude: 0.5, pin: Some(&[0.0; 3]) };
            let points = cost.draw(&model.region, Sequence::MonteCarlo, 1, 128);
            let mut engine = SimdEngine::<f64>::default();
            let (_, gradient) = cost.gradient(&model, &points, &mut engine).unwrap();
            for (at, entry) in gradient.iter().enumerate() {
                let [ahead, behind] = [1e-6, -1e-6].map(|step| {
                    let mut moved = model.clone();
                    moved.network.weights[at] += step;
                    cost.value(&moved, &points, &mut engine).unwrap().cost
                });
                let miss = (entry - (ahead - behind) / 2e-6).abs();
                assert!(
                    miss < 1e-6 * crate::math::norm(&gradient),
                    "weight {at} of {:?}",
                    model.lift
                );
            }
        }
    }
}
