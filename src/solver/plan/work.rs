//! About how much arithmetic a plan is, in operations in f32. One in f64 counts as two.

use super::method::{MethodSettings, Plan};
use super::settings::NetworkSettings;
use crate::problem::{Invalid, Task};
use crate::solver::branch::BranchSettings;

/// A forward pass takes two operations for each weight, channel and point, and a gradient three times that.
const PER_WEIGHT: f64 = 6.0;
/// Where a recipe drops axes, it expects the modes to depend on few.
const FEW_AXES: usize = 2;

fn gradient(weights: usize, axes: usize, points: usize) -> f64 {
    PER_WEIGHT * weights as f64 * ((axes + 2) * points) as f64
}

/// JᵀJ, its Cholesky factor, and passes through the network that cost about three gradients.
fn iteration(weights: usize, unknowns: usize, axes: usize, points: usize) -> f64 {
    let unknowns = unknowns as f64;
    2.0 * (unknowns.powi(2) * (points as f64 + unknowns / 3.0)
        + 3.0 * gradient(weights, axes, points))
}

fn of_network(settings: &NetworkSettings) -> f64 {
    let (mut axes, mut sum) = (settings.problem.window.dim(), 0.0);
    for (index, stage) in settings.stages.iter().enumerate() {
        axes = if stage.drop_axes_below > 0.0 { axes.min(FEW_AXES) } else { axes };
        let shape = settings.shape_in(index);
        let (weights, points) = (shape.parameters(), settings.batch_of(stage, shape));
        let step = match settings.is_second_order(stage) {
            true => iteration(weights, stage.unknowns(shape), axes, points),
            false => gradient(weights, axes, points),
        };
        sum += stage.steps as f64 * step;
    }
    sum
}

/// For a branch that rises to this `height`, if each point takes all its steps.
fn of_branch(settings: &BranchSettings, dim: usize, height: f64) -> f64 {
    let weights = settings.shape(dim + 1, 1).parameters();
    let point = match settings.descent.first() {
        Some(leg) => (leg.held + leg.free) as f64 * gradient(weights, dim, settings.batch),
        None => settings.iterations as f64 * iteration(weights, weights, dim, settings.batch),
    };
    point * height / settings.amplitude_step
}

impl Plan {
    /// Zero if nothing is trained.
    pub fn operations(&self, task: &Task) -> Result<f64, Invalid> {
        Ok(match &self.method {
            MethodSettings::Network(settings) => of_network(settings),
            MethodSettings::Branch(settings) => {
                of_branch(settings, task.region()?.dim(), task.branch()?.amplitude.to)
            }
            _ => 0.0,
        })
    }
}
