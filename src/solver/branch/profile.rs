//! The network behind v = u/A: its inputs, and its first weights.
//!
//! With y = x − peak and the peak's width e, the inputs are y/√(|y|² + e²) and log(|y|² + e²).

use super::collocation::Focus;
use super::corners::{self, Corner, is_wall};
use super::settings::BranchSettings;
use crate::math::random::Random;
use crate::network::{Feature, Model, Network};
use crate::problem::Region;

/// What is left of the last layer's random weights at the start.
const FIRST_RIPPLE: f64 = 0.01;

/// The peak's inputs come first, where a step of the unknowns moves their centre.
pub fn features(region: &Region, focus: &Focus) -> Vec<Feature> {
    let Focus { centre, width } = focus.clone();
    let mut features = match (0..region.dim()).any(|axis| region.is_periodic_along(axis)) {
        true => vec![Feature::PeriodicPeak { centre, width }],
        false => vec![Feature::Peak { centre, width }],
    };
    let has_wall = |axis: &usize| is_wall(region, *axis, 0) || is_wall(region, *axis, 1);
    features.extend((0..region.dim()).filter(has_wall).map(|axis| Feature::Wall { axis }));
    features.extend(corners::of(region).iter().flat_map(Corner::features));
    features.extend((0..region.holes().len()).map(|index| Feature::Hole { index }));
    features
}

/// A random network whose one output is nearly 1, so that a model starts as its boundary factor.
pub fn flat_network(plan: &BranchSettings, inputs: usize, random: &mut Random) -> Network {
    let shape = plan.shape(inputs, 1);
    let mut network = Network::orthogonal(shape, plan.gain, random);
    let last_layer = &mut network.weights[shape.layer(shape.depth).range()];
    last_layer.iter_mut().for_each(|weight| *weight *= FIRST_RIPPLE);
    network.weights[shape.parameters() - 1] = 1.0;
    network
}

pub fn flat_profile(
    plan: &BranchSettings,
    region: &Region,
    focus: &Focus,
    random: &mut Random,
) -> Model {
    let features = features(region, focus);
    let network = flat_network(plan, features.iter().map(Feature::count).sum(), random);
    Model::new(region.clone(), features, network)
}
