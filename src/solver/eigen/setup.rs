//! The untrained model, its targets and its sampler.

use super::rayleigh::Group;
use super::settings::Settings;
use super::survey::Survey;
use crate::math::random::{Purpose, Random};
use crate::network::{Feature, Model, Network};
use crate::problem::{Find, Operator, Region};
use crate::solver::sampling::{Sampler, SamplerKind};
use num_complex::Complex64;

pub fn groups(find: &Find, plan: &Settings, random: &mut Random) -> Vec<Group> {
    let group = |target: Complex64, size: usize| Group { target, size, released: false };
    match find {
        Find::Near(targets) => {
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
                Complex64::new(along(1, *re), along(0, *im))
            };
            (0..*count).map(|index| group(target(index), 1)).collect()
        }
        Find::Stationary => vec![group(Complex64::ZERO, 1 + plan.spare)],
        Find::Lowest(_) | Find::Index(_) => Vec::new(),
    }
}

fn features(region: &Region, plan: &Settings, survey: &Survey) -> Vec<Feature> {
    if plan.raw {
        return Feature::raw(region.dim());
    }
    let mut features = Vec::new();
    for (axis, centre) in region.middle().into_iter().enumerate() {
        if plan.zoom && survey.is_narrow(region, axis) {
            let (centre, deviation) = survey.spread[axis];
            features.push(Feature::Zoom { axis, centre, width: 1.5 * deviation });
        } else if !region.is_periodic() {
            features.push(Feature::Coordinate { axis, centre, width: region.half_width(axis) });
        }
        if region.is_periodic() {
            features.extend((1..=plan.harmonics).map(|order| Feature::Harmonic { axis, order }));
            features.extend(plan.seam.then_some(Feature::Seam { axis }));
        }
    }
    features.extend((0..region.holes().len()).map(|index| Feature::Hole { index }));
    features
}

pub fn model_and_sampler(
    operator: &Operator,
    plan: &Settings,
    functions: usize,
    seed: u64,
    attempt: usize,
) -> (Model, Sampler) {
    let region = operator.region.clone();
    let survey = &plan.survey;
    let features = features(&region, plan, survey);
    let inputs = features.iter().map(Feature::count).sum();
    let shape = plan.shape(inputs, functions + usize::from(plan.envelope));
    let mut network = Network::orthogonal(
        shape,
        plan.gain,
        &mut Random::new(seed, Purpose::Initialisation, attempt as u64),
    );
    if plan.envelope {
        // The envelope starts flat.
        network.weights[shape.parameters() - shape.width - 1..].fill(0.0);
    }
    // A pool is filled at the first step.
    let sampler = if plan.sampler == SamplerKind::Vegas {
        Sampler::Vegas(survey.density.clone())
    } else {
        Sampler::Uniform
    };
    (Model { envelope: plan.envelope, ..Model::new(region, features, network) }, sampler)
}
