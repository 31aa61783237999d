//! The `recipe` of a suite file. Each method takes the settings that are its own, and refuses the rest.

use crate::network::Activation;
use crate::problem::{Invalid, Target};
use crate::solver::branch::Leg;
use crate::solver::objective::periodicity::Penalty;
use crate::solver::plan::stage::Stage;
use crate::solver::sampling::{SamplerKind, Sequence};
use crate::solver::{Choices, Demand, OptimiserKind, Plan};
use serde::{Deserialize, Serialize};

macro_rules! settings {
    ($($(#[$doc:meta])* $name:ident: $type:ty,)*) => {
        /// Choices for training. Any that is left out is chosen from the problem.
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct Recipe {
            $($(#[$doc])* #[serde(skip_serializing_if = "Option::is_none")] pub $name: Option<$type>,)*
        }

        impl Recipe {
            /// This recipe, with `base` filling its gaps.
            pub fn over(&self, base: &Self) -> Self {
                Self { $($name: self.$name.clone().or_else(|| base.$name.clone()),)* }
            }
        }
    };
}

// The order is part of every suite's hash.
settings! {
    /// Neurons in each hidden layer.
    width: usize,
    /// Hidden layers.
    depth: usize,
    activation: Activation,
    /// The size of the initial weights.
    gain: f64,
    /// Points per step.
    batch: usize,
    points: Sequence,
    /// Fresh points on which the result is measured.
    validation: usize,
    /// The bound under which a run has converged: on an eigenvalue's estimated relative error, or
    /// on a branch point's relative residual.
    accuracy: f64,
    /// For `Lowest` and `Index`: do not count, but aim at these values as `Near` would.
    aim: Vec<Target>,
    /// The inputs are the coordinates as they are. Periodicity is then left to a penalty.
    raw: bool,
    /// Pairs of points per step for that penalty.
    face_batch: usize,
    /// Pairs of sin and cos inputs per periodic axis.
    harmonics: usize,
    /// Add an input whose curvature jumps at each periodic axis's seam.
    seam: bool,
    /// Add inputs that magnify the part of the domain where the potential is low.
    zoom: bool,
    /// Multiply all modes by the exponential of one more output.
    envelope: bool,
    /// Modes trained beside those asked for: in all for `Lowest` and `Index`, per target for `Near`.
    spare: usize,
    sampler: SamplerKind,
    optimiser: OptimiserKind,
    /// The learning rate.
    rate: f64,
    /// A typical gap between eigenvalues. The operator is divided by it.
    scale: f64,
    /// Steps in all. The stages are stretched to add up to it.
    steps: usize,
    stages: Vec<Stage>,
    /// How often the last stage may be repeated, twice as long each time, to reach `accuracy`.
    extensions: usize,
    /// How often a run that collapses or diverges may start again.
    restarts: usize,
    /// The step in max u, in units of f/f′.
    amplitude_step: f64,
    /// The most Levenberg–Marquardt iterations per branch point.
    iterations: usize,
    /// The relative residual at which those iterations end early.
    goal: f64,
    /// If there are any, the branch is followed by the paper's descent instead, in plain steps of max u.
    descent: Vec<Leg>,
    /// Whether to solve a sum over the axes by the spectral method.
    separate: bool,
    /// Fit the network's window, weight and inputs to the coefficients.
    adapt: bool,
    /// For `Near` on a symmetric operator: train this many of the lowest modes, and take the nearest. With 0,
    /// each mode aims at its target.
    counted: usize,
    /// Leave out the directions in which a diffusion is harmonic, uncoupled and fast.
    reduce: bool,
    /// End the training as soon as `accuracy` is met with room to spare.
    end_early: bool,
    /// How the penalty for `raw` inputs is read.
    penalty: Penalty,
    /// Insist on a method. `Network` trains even where a harmonic start is exact.
    method: Demand,
    /// Add inputs for the terms by which the coefficients tie the axes together.
    couplings: bool,
}

impl Recipe {
    /// Every setting of a plan, written out.
    pub fn of(plan: &Plan) -> Result<Self, Invalid> {
        plan.choices().to()
    }

    pub fn choices(&self) -> Choices {
        Choices::of(self)
    }
}
