//! The untrained model, its targets and its sampler.

use super::rayleigh::Group;
use super::settings::Settings;
use super::terrain::Well;
use crate::math::random::Random;
use crate::network::{Feature, Model, Network};
use crate::problem::{Find, Region};
use crate::solver::sampling::{Normal, Sampler, SamplerKind};
use num_complex::Complex64;

/// A zoom is linear over this many of the modes' standard deviations.
const ZOOM_WIDTH: f64 = 1.5;
/// A well gets inputs of its own if it is narrower than this share of the modes' spread.
const NARROW_WELL: f64 = 0.3;
const MAX_PEAKS: usize = 4;

/// None if the modes are counted.
pub fn groups(plan: &Settings, random: &mut Random) -> Vec<Group> {
    let group = |target: Complex64, size: usize| Group { target, size, released: false };
    match plan.find() {
        Find::Near(targets) if plan.lowest().is_none() => {
            targets.iter().map(|target| group((*target).into(), 1 + plan.spare)).collect()
        }
        Find::Explore { count, re, im } => {
            // Quasi-random, so that a few targets cover the rectangle without clumps.
            let scrambling = random.bits() as u32;
            let target = |index: usize| {
                let along = |axis: u32, (from, to): (f64, f64)| {
                    from + (to - from)
                        * f64::from(sobol_burley::sample(index as u32, axis, scrambling))
                };
                Complex64::new(along(1, re), along(0, im))
            };
            (0..count).map(|index| group(target(index), 1)).collect()
        }
        _ => Vec::new(),
    }
}

fn axis_features(region: &Region, plan: &Settings, axis: usize) -> Vec<Feature> {
    let mut features = Vec::new();
    if plan.zoom && plan.survey.is_narrow(axis) {
        let (centre, deviation) = plan.survey.balance.spread[axis];
        features.push(Feature::Zoom { axis, centre, width: ZOOM_WIDTH * deviation });
    } else if !region.is_periodic_along(axis) {
        features.push(Feature::Coordinate {
            axis,
            centre: region.middle()[axis],
            width: region.half_width(axis),
        });
    }
    if region.is_periodic_along(axis) {
        features.extend((1..=plan.harmonics).map(|order| Feature::Harmonic { axis, order }));
        features.extend(plan.seam.then_some(Feature::Seam { axis }));
    }
    features
}

/// Inputs that magnify each well that the zooms are too wide for. They are not periodic.
fn peaks(region: &Region, plan: &Settings) -> Vec<Feature> {
    let survey = &plan.survey;
    let is_narrow = |well: &&Well| {
        (0..region.dim())
            .any(|axis| well.widths[axis] < NARROW_WELL * survey.balance.spread[axis].1)
    };
    let peak = |well: &Well| Feature::Peak {
        centre: well.centre.clone(),
        width: 2.0 * well.widths.iter().copied().fold(0.0, f64::max),
    };
    let is_wanted = plan.zoom
        && survey.frame.wells.len() > 1
        && !(0..region.dim()).any(|axis| region.is_periodic_along(axis));
    survey
        .frame
        .wells
        .iter()
        .filter(|_| is_wanted)
        .filter(is_narrow)
        .take(MAX_PEAKS)
        .map(peak)
        .collect()
}

fn features(region: &Region, plan: &Settings, functions: usize) -> Vec<Feature> {
    if let Some(basin) = &plan.survey.frame.basin {
        let rough = plan.survey.frame.rough.features.iter().cloned();
        return [Feature::Normal(basin.spread(functions))].into_iter().chain(rough).collect();
    }
    if plan.raw {
        return Feature::raw(region.dim());
    }
    (0..region.dim())
        .flat_map(|axis| axis_features(region, plan, axis))
        .chain((0..region.holes().len()).map(|index| Feature::Hole { index }))
        .chain(peaks(region, plan))
        .chain(plan.survey.frame.rough.features.iter().cloned())
        .collect()
}

pub fn model(region: Region, plan: &Settings, functions: usize, random: &mut Random) -> Model {
    /// A condensate starts with its output this much smaller than its bias, and so without a node.
    const RIPPLE: f64 = 0.1;
    let features = features(&region, plan, functions);
    let shape = plan
        .shape(features.iter().map(Feature::count).sum(), functions + usize::from(plan.envelope));
    let mut network = Network::orthogonal(shape, plan.gain, random);
    if plan.envelope {
        // The envelope starts flat.
        network.weights[shape.parameters() - shape.width - 1..].fill(0.0);
    }
    if plan.survey.is_condensate {
        let output = &mut network.weights[shape.layer(shape.depth).offset..][..shape.width + 1];
        output.iter_mut().for_each(|weight| *weight *= RIPPLE);
        output[shape.width] = 1.0;
    }
    let start = plan.survey.frame.basin.as_ref().map(|basin| basin.start(functions));
    if start.is_some() {
        network.weights[shape.layer(shape.depth).range()].fill(0.0);
    }
    Model { envelope: plan.envelope, start, ..Model::new(region, features, network) }
}

/// A pool is filled at the first step.
pub fn sampler(region: &Region, plan: &Settings, functions: usize) -> Sampler {
    match (&plan.survey.frame.basin, plan.sampler) {
        (Some(basin), _) => Sampler::Normal(Normal::new(basin.spread(functions), region)),
        (_, SamplerKind::Vegas) => Sampler::Vegas(plan.survey.density(region)),
        _ => Sampler::Uniform,
    }
}
