//! The settings of the methods that follow a branch. docs/recipes.md says what each means.

use super::corners;
use super::leg::Leg;
use super::solvable;
use crate::network::{Activation, Shape};
use crate::problem::{Invalid, Region, Task};
use crate::solver::choices::Choices;
use crate::solver::limits;
use crate::solver::sampling::Sequence;
use serde::{Deserialize, Serialize};

/// Levenberg–Marquardt holds a matrix of this size squared.
const MAX_JACOBIAN_PARAMETERS: usize = 8_000;

pub type BranchJob<'a> = crate::solver::job::Job<'a, BranchSettings>;

#[derive(Clone, Serialize, Deserialize)]
pub struct BranchSettings {
    pub width: usize,
    pub depth: usize,
    pub activation: Activation,
    pub gain: f64,
    pub batch: usize,
    pub points: Sequence,
    pub validation: usize,
    pub accuracy: f64,
    pub amplitude_step: f64,
    pub iterations: usize,
    pub goal: f64,
    pub descent: Vec<Leg>,
}

impl BranchSettings {
    pub fn new(task: &Task, choices: &Choices, effort: usize) -> Result<Self, Invalid> {
        let settings = choices.over(&Self {
            width: 16,
            depth: 3,
            activation: Activation::Tanh,
            gain: 1.0,
            batch: 2048,
            points: Sequence::Sobol,
            validation: 1 << 13,
            accuracy: 3e-3,
            amplitude_step: 0.5,
            iterations: 30 + 10 * effort,
            goal: 3e-5 / effort as f64,
            descent: Vec::new(),
        })?;
        let region = task.region()?;
        solvable::check(task, &region)?;
        settings.check(&region)?;
        let is_plain = task.branch()?.potential.is_none() && region.free_wall().is_none();
        let cause = "takes no `potential`, no `follow`, and no `boundary` but `Zero`";
        Invalid::unless(is_plain || settings.descent.is_empty(), "descent", cause)?;
        Ok(settings)
    }

    fn check(&self, region: &Region) -> Result<(), Invalid> {
        limits::check_layers(self.width, self.depth, self.gain)?;
        limits::check_points(self.batch, self.validation)?;
        limits::check_accuracy(self.accuracy)?;
        Invalid::outside(1e-3..=10.0, "amplitude_step", self.amplitude_step)?;
        Invalid::outside(1..=100_000, "iterations", self.iterations)?;
        Invalid::outside(0.0..=1.0, "goal", self.goal)?;
        self.descent.iter().try_for_each(|leg| leg.check(region))?;
        let cause = "the legs must be in the order of their `from`";
        Invalid::unless(self.descent.is_sorted_by(|a, b| a.from < b.from), "descent", cause)?;

        let inputs = 4 * region.dim() + region.holes().len() + 3 * corners::of(region).len();
        let parameters = self.width * (inputs + (self.depth - 1) * (self.width + 1) + 1);
        let (limit, per_point) = match self.descent.is_empty() {
            true => (MAX_JACOBIAN_PARAMETERS, parameters),
            false => (limits::MAX_PARAMETERS, inputs * (region.dim() + 2)),
        };
        limits::check_parameters(parameters, limit)?;
        let batch = self.descent.iter().filter_map(|leg| leg.batch).fold(self.batch, usize::max);
        limits::check_memory(batch, per_point)
    }

    /// The hidden layers between so many inputs and outputs.
    pub fn shape(&self, inputs: usize, outputs: usize) -> Shape {
        Shape { inputs, width: self.width, depth: self.depth, outputs, activation: self.activation }
    }
}
