//! Branches of −Δu = λf(u), followed in the amplitude A = max u.
//!
//! `continuation` chooses the amplitudes. At each, `corrector` solves the `equations` on the points of
//! `collocation` by `levenberg`–Marquardt, with the maximum found by `peak`.

pub mod collocation;
mod continuation;
mod corrector;
mod equations;
mod levenberg;
mod peak;
pub mod pohozaev;

pub use continuation::Continuation;

use crate::network::Model;
use faer::Mat;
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
    /// dλ/dA.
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
        model.mix(Mat::full(1, 1, self.amplitude).as_ref());
        model
    }

    pub fn focus(&self) -> collocation::Focus {
        collocation::Focus { centre: self.peak.clone(), width: self.width }
    }
}

/// Solutions in the order of their amplitudes.
pub type Branch = Vec<BranchPoint>;
