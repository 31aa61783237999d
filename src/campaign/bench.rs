//! The benchmark's unit of work: one cost-and-gradient step of the paper's Stepanov network.

use crate::engine::Engine;
use crate::math::BLOCK;
use crate::math::random::{Purpose, Random};
use crate::network::{Activation, Feature, Model, Network, Shape};
use crate::problem::{Find, Operator};
use crate::solver::objective::Objective;
use crate::solver::objective::rayleigh::{Group, Rayleigh, Weights};
use crate::solver::objective::samples::Batch;
use crate::solver::sampling::Sequence;
use crate::solver::sampling::{Block, Sampler};
use crate::solver::transform::operator::WeightedOperator;
use crate::suite::source::Source;
use crate::text::error::Error;
use std::time::{Duration, Instant};

/// The paper's first stage.
const WEIGHTS: Weights = Weights { residual: 15.0, norm: 2.0, target: 10.0, boundary: 0.0 };

/// A network, and a batch made ready for it.
pub struct Step {
    pub model: Model,
    pub batch: Batch<f32>,
    pub groups: Vec<Group>,
    operator: Operator,
    blocks: Vec<Block>,
}

impl Step {
    /// Ten raw inputs, an input layer and 14 more of 25 neurons, and four complex outputs.
    pub fn stepanov(points: usize) -> Result<Self, Error> {
        let task = Source::built_in("stepanov")?.parse()?.task();
        let targets = if let Some(Find::Near(targets)) = task.problem.find() {
            targets.as_slice()
        } else {
            &[]
        };
        let groups = targets
            .iter()
            .map(|target| Group { target: (*target).into(), size: 1, released: false })
            .collect();
        Ok(Self::new(&Operator::new(&task, 0.0)?, groups, points))
    }

    /// The same hidden layers and outputs, for a rotation of a torus of any dimension.
    pub fn torus(dim: usize, points: usize) -> Result<Self, Error> {
        let drift = vec!["1"; dim].join(",");
        let domain = format!("Periodic(dim: {dim}, from: -3, to: 3)");
        let problem = format!(
            "Kolmogorov(domain: {domain}, diffusion: 0.1, drift: [{drift}], find: Near([(re: 0)]))"
        );
        let task = Source::text(&format!("(name: \"torus\", problem: {problem})")).parse()?.task();
        let groups = vec![Group { target: 0.0.into(), size: 1, released: false }; 4];
        Ok(Self::new(&Operator::new(&task, 0.0)?, groups, points))
    }

    fn new(operator: &Operator, groups: Vec<Group>, points: usize) -> Self {
        let region = operator.region.clone();
        let shape = Shape {
            inputs: region.dim(),
            width: 25,
            depth: 15,
            outputs: 2 * groups.len(),
            activation: Activation::Swish,
        };
        let network =
            Network::orthogonal(shape, 1.5, &mut Random::new(1, Purpose::Initialisation, 0));
        let blocks =
            Sampler::Uniform.draw(&region, &[], Sequence::MonteCarlo, 1, points.div_ceil(BLOCK));
        let (model, mut batch) =
            (Model::new(region, Feature::raw(shape.inputs), network), Batch::default());
        batch.prepare(&model, &WeightedOperator::plain(operator.clone()), 1.0, &blocks, &[]);
        Self { model, batch, groups, operator: operator.clone(), blocks }
    }

    /// The cost and its gradient.
    pub fn run(&self, engine: &mut dyn Engine<f32>) -> Result<(f64, Vec<f64>), Error> {
        let cost = Rayleigh { groups: &self.groups, complex: true, weights: WEIGHTS, scale: 1.0 };
        let (assessment, gradient) = cost.gradient(&self.batch, &self.model, engine)?;
        Ok((assessment.cost, gradient))
    }

    /// All that another program needs to repeat the step, and what it should get.
    pub fn export(&self, engine: &mut dyn Engine<f32>) -> Result<serde_json::Value, Error> {
        let ((cost, gradient), Network { shape, weights }) =
            (self.run(engine)?, &self.model.network);
        let layers: Vec<Vec<&[f64]>> = shape
            .layers()
            .map(|layer| weights[layer.range()].chunks(layer.columns()).collect())
            .collect();
        let points: Vec<Vec<f64>> =
            self.blocks.iter().flat_map(|block| (0..BLOCK).map(|p| block.point(p))).collect();
        let drift: Vec<Vec<f64>> = points
            .iter()
            .map(|x| self.operator.drift.iter().map(|field| field.at(x)).collect())
            .collect();
        let diffusion = self.operator.scalar_diffusion().and_then(|field| field.constant());
        let targets: Vec<_> = self.groups.iter().map(|group| group.target).collect();
        Ok(serde_json::json!({
            "layers": layers, "points": points, "drift": drift, "diffusion": diffusion,
            "targets": targets, "weights": WEIGHTS, "cost": cost, "gradient": gradient,
        }))
    }

    /// Only the matrix products count: three per layer, but two for the first, whose inputs need no cotangent.
    pub fn operations(&self) -> f64 {
        let (shape, inputs) = (self.model.network.shape, &self.batch.trial.inputs);
        let products: usize = shape
            .layers()
            .map(|layer| layer.inputs * layer.outputs * if layer.offset == 0 { 2 } else { 3 })
            .sum();
        2.0 * (products * inputs.channels * inputs.blocks() * BLOCK) as f64
    }

    /// The median time of a step in seconds, over at least `duration`.
    pub fn time(&self, engine: &mut dyn Engine<f32>, duration: Duration) -> Result<f64, Error> {
        self.run(engine)?;
        let (start, mut times) = (Instant::now(), Vec::new());
        while times.len() < 3 || start.elapsed() < duration {
            let before = Instant::now();
            std::hint::black_box(self.run(engine)?);
            times.push(before.elapsed().as_secs_f64());
        }
        times.sort_by(f64::total_cmp);
        Ok(times[times.len() / 2])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::SimdEngine;
    use crate::math::norm;
    use crate::solver::ansatz::trial::{Trial, values};

    #[test]
    fn the_network_has_the_papers_parameter_count() {
        assert_eq!(Step::stepanov(64).unwrap().model.network.weights.len(), 9583);
    }

    #[test]
    fn finite_differences_at_the_papers_step_keep_no_digit() {
        let Step { model, blocks, .. } = Step::stepanov(64).unwrap();
        let jets =
            Trial::<f64>::laplacian(&model, &blocks).evaluate(&model, &mut SimdEngine::default());
        let exact = jets.unwrap()[0].jets[0].operator();
        let error = |step: f64| {
            let at = |axis: usize, shift: f64| {
                let mut moved = blocks.clone();
                moved[0].points[axis] = moved[0].points[axis] + shift;
                let values = values(&model, &moved).unwrap().remove(0);
                crate::math::Row::from_fn(|p| values[p])
            };
            let second =
                |axis| (at(axis, step) + at(axis, -step) - at(axis, 0.0) * 2.0) / (step * step);
            norm(&(0..10).map(second).fold(-exact, |sum, term| sum + term).0) / norm(&exact.0)
        };
        assert!(error(f64::EPSILON.sqrt()) > 1.0 && error(1e-4) < 1e-5);
    }
}
