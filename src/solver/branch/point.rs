//! One solution of a branch.

use super::collocation::Focus;
use super::peak::confine;
use super::spectrum::Stability;
use crate::network::{Feature, Model};
use serde::{Deserialize, Serialize};

/// One unit of the centre's unknowns, as a share of the domain's half diameter.
const SLIDE_UNIT: f64 = 0.01;
/// A least-squares residual changes sign so often that λ feels little of it.
const NOISE_PER_RESIDUAL: f64 = 0.1;
/// Below this, the damping and the difference for f′ limit the slope, and not the residual.
const LEAST_RESIDUAL: f64 = 1e-6;

/// Why a point was computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    Step,
    /// dλ/dA = 0 here.
    Fold,
    /// λ has one of the values asked for.
    Crossing,
    /// The stability of so many directions changes here, and λ does not turn.
    Bifurcation(usize),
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
    /// Another peak, whose height cannot be told from that one's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) twin: Option<Vec<f64>>,
    /// u/A.
    pub(super) profile: Model,
    /// Kept for the last point only.
    #[serde(default)]
    pub(super) tangent: Option<Box<Tangent>>,
    /// The paper's descent leaves it unknown.
    #[serde(default)]
    pub(super) stability: Option<Stability>,
}

/// The derivative of the profile by the amplitude, as two profiles whose amplitudes differ by `rise`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tangent {
    pub before: Model,
    pub after: Model,
    pub rise: f64,
}

impl BranchPoint {
    /// u.
    pub fn model(&self) -> Model {
        let mut model = self.profile.clone();
        model.rescale(self.amplitude);
        model
    }

    /// The number of its unstable directions.
    pub fn unstable(&self) -> Option<usize> {
        Some(self.stability.as_ref()?.unstable())
    }

    /// The places at which u is held at the amplitude.
    pub(super) fn summits(&self) -> Vec<Vec<f64>> {
        [&self.peak].into_iter().chain(&self.twin).cloned().collect()
    }

    pub fn focus(&self) -> Focus {
        Focus { centre: self.peak.clone(), width: self.width }
    }

    /// d log λ / d log A.
    pub(super) fn exponent(&self) -> f64 {
        self.slope * self.amplitude / self.lambda
    }

    /// The usual size of the relative error of λ, and of the error of the exponent.
    pub(super) fn noise(&self) -> f64 {
        NOISE_PER_RESIDUAL * self.residual.max(LEAST_RESIDUAL)
    }

    /// The length that is one unit of the centre's unknowns. It is small, so that the damping keeps a
    /// broad peak's centre, which the equations hardly fix, from wandering.
    pub(super) fn slide_unit(&self) -> f64 {
        SLIDE_UNIT * self.profile.region.half_diameter()
    }

    /// The point whose unknowns have changed by `length` × `step`.
    pub(super) fn moved(&self, step: &[f64], length: f64) -> Self {
        let mut point = self.clone();
        let (weights, rest) = step.split_at(point.profile.network.weights.len());
        let shift = |values: &mut [f64], step: &[f64]| {
            values.iter_mut().zip(step).for_each(|(value, step)| *value += length * step)
        };
        shift(&mut point.profile.network.weights, weights);
        point.lambda *= (length * rest[0]).exp();

        let slide: Vec<f64> = rest[1..].iter().map(|step| step * self.slide_unit()).collect();
        shift(&mut point.peak, &slide);
        confine(&point.profile.region, &mut point.peak);
        if let Some(Feature::Peak { centre, .. } | Feature::PeriodicPeak { centre, .. }) =
            point.profile.features.first_mut()
        {
            shift(centre, &slide);
        }
        point
    }
}

/// Solutions in the order of their amplitudes.
pub type Branch = Vec<BranchPoint>;
