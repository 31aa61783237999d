//! How to train. A [`Recipe`] states any number of choices, and a [`Plan`] is a recipe with the
//! rest filled in from the problem.

mod defaults;
mod leg;
mod limits;
pub mod survey;

pub use leg::Leg;

use crate::network::{Activation, Shape};
use crate::problem::{Invalid, Problem, Target, Task};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum OptimiserKind {
    Adam,
    /// Adam in the eigenbasis of Shampoo's preconditioner (Vyas and others, 2024).
    Soap,
}

/// Where random points come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Sequence {
    MonteCarlo,
    /// Scrambled quasi-Monte-Carlo points.
    Sobol,
}

/// How points are spread over the domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SamplerKind {
    Uniform,
    /// By a product of one histogram per axis, adapted to the modes and their residuals.
    Vegas,
    /// From a pool of uniform points, each as likely as its residual is large.
    Residual,
}

/// The weights of the paper's cost.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Weights {
    /// γ_cs, on ‖Aφ − Rφ‖²/‖φ‖².
    pub residual: f64,
    /// γ_n, on (‖φ‖² − 1)².
    pub norm: f64,
    /// γ_Q, on |R − μ|².
    pub target: f64,
    /// γ_bc, on the jumps between opposite faces, for `raw` inputs on a periodic domain.
    #[serde(skip_serializing_if = "num_traits::Zero::is_zero")]
    pub boundary: f64,
}

impl Default for Weights {
    fn default() -> Self {
        Self { residual: 1.0, norm: 0.0, target: 0.0, boundary: 0.0 }
    }
}

/// A stretch of training with one cost and one schedule.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Stage {
    pub name: String,
    pub steps: usize,
    /// The recipe's, if not given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub batch: Option<usize>,
    /// The learning rate runs in a line between these multiples of the recipe's.
    pub rate: (f64, f64),
    /// Steps over which the rate first rises from zero.
    pub warmup: usize,
    pub weights: Weights,
    /// A mode whose residual has settled below this, in units of the scale, is released from its
    /// target. The stage ends when all are.
    pub release_below: f64,
    /// The annealed constant moves during this stage.
    pub anneal: bool,
    /// At the start, drop the spare modes, or for `Explore` the duplicates and the hopeless.
    pub select: bool,
    /// At the start, drop the inputs of each axis that carries less than this share of every
    /// mode's squared slope. Periodic domains only.
    pub drop_axes_below: f64,
    /// For `Lowest` and `Index`: the weight of the modes that were not asked for.
    pub spare_weight: f64,
}

impl Default for Stage {
    fn default() -> Self {
        Self {
            name: "training".into(),
            steps: 1000,
            batch: None,
            rate: (1.0, 1.0),
            warmup: 100,
            weights: Weights::default(),
            release_below: 0.0,
            anneal: false,
            select: false,
            drop_axes_below: 0.0,
            spare_weight: 1.0,
        }
    }
}

impl Stage {
    /// The multiple of the recipe's learning rate at a step of this stage.
    pub fn rate_at(&self, step: usize) -> f64 {
        let ramp = ((step + 1) as f64 / (self.warmup + 1) as f64).min(1.0);
        ramp * (self.rate.0 + (self.rate.1 - self.rate.0) * step as f64 / self.steps as f64)
    }
}

/// The kinds of problem that a setting applies to.
#[derive(Clone, Copy, PartialEq)]
enum Applies {
    Trained,
    Eigen,
    Gelfand,
}

impl Applies {
    fn to(self, problem: &Problem) -> bool {
        match problem {
            Problem::Flow { .. } => false,
            Problem::Gelfand { .. } => self != Self::Eigen,
            _ => self != Self::Gelfand,
        }
    }
}

macro_rules! settings {
    ($($(#[$doc:meta])* $applies:ident $name:ident: $type:ty,)*) => {
        /// Choices for training. Any that is left out is chosen from the problem.
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct Recipe {
            $($(#[$doc])* #[serde(skip_serializing_if = "Option::is_none")] pub $name: Option<$type>,)*
        }

        /// A [`Recipe`] with every choice made.
        #[derive(Clone, Debug, PartialEq)]
        pub struct Plan {
            $(pub $name: $type,)*
        }

        impl Recipe {
            /// This recipe, with `base` filling its gaps.
            pub fn over(&self, base: &Self) -> Self {
                Self { $($name: self.$name.clone().or_else(|| base.$name.clone()),)* }
            }

            fn applied_to(&self, defaults: Plan, problem: &Problem) -> Result<Plan, Invalid> {
                $(Invalid::unless(
                    self.$name.is_none() || Applies::$applies.to(problem),
                    stringify!($name),
                    "has no meaning for this kind of problem",
                )?;)*
                Ok(Plan { $($name: self.$name.clone().unwrap_or(defaults.$name),)* })
            }
        }

        impl Plan {
            /// Every choice that matters to this problem, written out.
            pub fn recipe(&self, problem: &Problem) -> Recipe {
                Recipe { $($name: Applies::$applies.to(problem).then(|| self.$name.clone()),)* }
            }
        }
    };
}

settings! {
    /// Neurons in each hidden layer.
    Trained width: usize,
    /// Hidden layers.
    Trained depth: usize,
    Trained activation: Activation,
    /// The size of the initial weights.
    Trained gain: f64,
    /// Points per step.
    Trained batch: usize,
    Trained points: Sequence,
    /// Fresh points on which the result is measured.
    Trained validation: usize,
    /// The bound under which a run has converged: on an eigenvalue's estimated relative error, or
    /// on a branch point's relative residual.
    Trained accuracy: f64,
    /// For `Lowest` and `Index`: do not count, but aim at these values as `Near` would.
    Eigen aim: Vec<Target>,
    /// The inputs are the coordinates as they are. Periodicity is then left to a penalty.
    Eigen raw: bool,
    /// Pairs of points per step for that penalty.
    Eigen face_batch: usize,
    /// Pairs of sin and cos inputs per periodic axis.
    Eigen harmonics: usize,
    /// Add an input whose curvature jumps at each periodic axis's seam.
    Eigen seam: bool,
    /// Add inputs that magnify the part of the domain where the potential is low.
    Eigen zoom: bool,
    /// Multiply all modes by the exponential of one more output.
    Eigen envelope: bool,
    /// Modes trained beside those asked for: in all for `Lowest` and `Index`, per target for `Near`.
    Eigen spare: usize,
    Eigen sampler: SamplerKind,
    Eigen optimiser: OptimiserKind,
    /// The learning rate.
    Eigen rate: f64,
    /// A typical gap between eigenvalues. The operator is divided by it.
    Eigen scale: f64,
    /// Steps in all. The stages are stretched to add up to it.
    Eigen steps: usize,
    Eigen stages: Vec<Stage>,
    /// How often the last stage may be repeated, twice as long each time, to reach `accuracy`.
    Eigen extensions: usize,
    /// How often a run that collapses or diverges may start again.
    Eigen restarts: usize,
    /// The step in max u, in units of f/f′.
    Gelfand amplitude_step: f64,
    /// The most Levenberg–Marquardt iterations per branch point.
    Gelfand iterations: usize,
    /// The relative residual at which those iterations end early.
    Gelfand goal: f64,
    /// If there are any, the branch is followed by the paper's descent instead, in plain steps of max u.
    Gelfand descent: Vec<Leg>,
}

impl Plan {
    /// The plan's hidden layers between so many inputs and outputs.
    pub fn shape(&self, inputs: usize, outputs: usize) -> Shape {
        Shape { inputs, width: self.width, depth: self.depth, outputs, activation: self.activation }
    }

    /// Completes a recipe for a valid task. `effort` multiplies the default budgets.
    pub fn new(task: &Task, recipe: &Recipe, effort: usize) -> Result<Self, Invalid> {
        let mut plan = recipe.applied_to(defaults::choose(task, effort)?, &task.problem)?;
        limits::check(&plan, task)?;
        let listed: usize = plan.stages.iter().map(|stage| stage.steps).sum();
        if recipe.steps.is_some_and(|steps| steps != listed) {
            // Rounding the ends of the stages, not their lengths, keeps the total exact.
            let (mut end, mut stretched_end) = (0, 0);
            for stage in &mut plan.stages {
                end += stage.steps as u128;
                let next = (end * plan.steps as u128 / listed as u128) as usize;
                stage.steps = (next - std::mem::replace(&mut stretched_end, next)).max(1);
            }
        }
        plan.steps = plan.stages.iter().map(|stage| stage.steps).sum();
        Ok(plan)
    }
}
