//! The untrained model, its targets and its sampler.

use crate::math::random::Random;
use crate::network::{Feature, Model, Network};
use crate::problem::{Find, Region};
use crate::solver::objective::rayleigh::Group;
use crate::solver::plan::settings::NetworkSettings;
use crate::solver::sampling::{Normal, Sampler, SamplerKind};
use num_complex::Complex64;

/// None if the modes are counted.
pub fn groups(plan: &NetworkSettings, random: &mut Random) -> Vec<Group> {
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

pub fn model(
    region: Region,
    plan: &NetworkSettings,
    functions: usize,
    random: &mut Random,
) -> Model {
    /// A condensate starts with its output this much smaller than its bias, and so without a node.
    const RIPPLE: f64 = 0.1;
    let features = plan.inputs_in(0).features(&plan.problem, &region, functions);
    let shape = plan
        .shape(features.iter().map(Feature::count).sum(), functions + usize::from(plan.envelope));
    let mut network = Network::orthogonal(shape, plan.gain, random);
    if plan.envelope {
        // The envelope starts flat.
        network.weights[shape.parameters() - shape.width - 1..].fill(0.0);
    }
    if plan.problem.is_condensate {
        let output = &mut network.weights[shape.layer(shape.depth).offset..][..shape.width + 1];
        output.iter_mut().for_each(|weight| *weight *= RIPPLE);
        output[shape.width] = 1.0;
    }
    let start = plan.problem.adaptation.basin.as_ref().map(|basin| basin.start(functions));
    if start.is_some() {
        network.weights[shape.layer(shape.depth).range()].fill(0.0);
    }
    Model { envelope: plan.envelope, start, ..Model::new(region, features, network) }
}

/// A pool is filled at the first step.
pub fn sampler(region: &Region, plan: &NetworkSettings, functions: usize) -> Sampler {
    match (plan.problem.adaptation.coordinates(functions), plan.sampler) {
        (Some(gaussian), _) => Sampler::Normal(Normal::new(gaussian, region)),
        (_, SamplerKind::Vegas) => Sampler::Vegas(plan.problem.density(region)),
        _ => Sampler::Uniform,
    }
}
