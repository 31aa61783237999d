//! Branches of −Δu = λf(u), followed in the amplitude A = max u.
//!
//! `continuation` chooses the amplitudes. At each, `corrector` solves the `equations` on the points of
//! `collocation` by `levenberg`–Marquardt, with the maximum found by `peak`. `descent` is the paper's
//! own method.

pub mod collocation;
mod continuation;
mod corrector;
mod descent;
mod equations;
mod leg;
mod levenberg;
mod peak;
pub mod pohozaev;
mod settings;

pub use continuation::Continuation;
pub use descent::Descent;
pub use leg::Leg;
pub use settings::Settings;

use crate::math::random::Random;
use crate::network::{Model, Network};
use serde::{Deserialize, Serialize};

/// Why a point was computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    Step,
    /// dλ/dA = 0 here.
    Fold,
    /// λ has one of the values asked for.
    Crossing,
}

/// One solution.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BranchPoint {
    pub role: Role,
    pub amplitude: f64,
    pub lambda: f64,
    /// dλ/dA, or 0 where the method does not compute it.
    pub slope: f64,
    /// ‖w(Δu + λf(u))‖/‖wΔu‖ on fresh points, with the weight w that makes every scale count alike,
    /// together with the relative miss of the amplitude.
    pub residual: f64,
    /// Where u is largest, and the width of that peak.
    pub peak: Vec<f64>,
    pub width: f64,
    /// u/A.
    profile: Model,
}

impl BranchPoint {
    /// u.
    pub fn model(&self) -> Model {
        let mut model = self.profile.clone();
        model.rescale(self.amplitude);
        model
    }

    pub fn focus(&self) -> collocation::Focus {
        collocation::Focus { centre: self.peak.clone(), width: self.width }
    }
}

/// Solutions in the order of their amplitudes.
pub type Branch = Vec<BranchPoint>;

/// A random network whose one output is nearly 1, so that a model starts as its lift.
fn flat_network(plan: &Settings, inputs: usize, random: &mut Random) -> Network {
    let shape = plan.shape(inputs, 1);
    let mut network = Network::orthogonal(shape, plan.gain, random);
    network.weights[shape.layer(shape.depth).range()].iter_mut().for_each(|weight| *weight *= 0.01);
    network.weights[shape.parameters() - 1] = 1.0;
    network
}
