//! Points whose weights sum to a mean over the window.
//!
//! Wells and their barriers are covered by the sampler, or in more than two dimensions by a sum of Gaussians. Around a
//! spot, polar points cover every scale of the distance, and a smooth step hands the integral over to even ones.

use super::setting::Setting;
use crate::math::mixture::{Mixture, Part};
use crate::math::random::Random;
use crate::math::{BLOCK, Gaussian, Row, distance};
use crate::problem::{Region, unit_ball_volume};
use crate::solver::sampling::cube::Cube;
use crate::solver::sampling::{Block, Normal, Sampler, Sequence};
use std::f64::consts::TAU;

/// The radii are even up to about this share of a spot's, and beyond that their logarithms are.
const EVEN: f64 = 0.5;
/// Each Gaussian has a partner for its tails, which is so much wider in one or two dimensions, and less so in more.
const WIDER: f64 = 2.5;

/// How far the polar points of a spot go. Those of two spots do not meet.
fn reach(setting: &Setting, number: usize) -> f64 {
    let (window, centre) = (&setting.window, &setting.spots[number].centre);
    let others = setting.spots.iter().filter(|own| own.centre != *centre);
    let distances = others.map(|own| distance(&own.centre, centre));
    0.5 * distances
        .chain((0..window.dim()).map(|axis| window.half_width(axis)))
        .fold(f64::MAX, f64::min)
}

/// The share of the integral that polar points take: all at the centre, and none beyond their reach.
fn polar_share(radius: f64, reach: f64) -> f64 {
    let t = (radius / reach).min(1.0);
    1.0 - t.powi(3) * (10.0 - 15.0 * t + 6.0 * t * t)
}

/// A direction in up to three dimensions, which is as many as spots are found in, from two even numbers.
fn direction(dim: usize, turn: Row, height: Row) -> Vec<Row> {
    let ((sin, cos), height) = ((turn * TAU).sin_cos(), height * 2.0 - 1.0);
    let ring = height.map(|z| (1.0 - z * z).sqrt());
    match dim {
        1 => vec![sin.map(f64::signum)],
        2 => vec![cos, sin],
        _ => vec![cos * ring, sin * ring, height],
    }
}

/// So many blocks around the spot of this number.
pub fn polar(setting: &Setting, number: usize, key: u64, count: usize) -> Vec<Block> {
    let (window, spot, reach) = (&setting.window, &setting.spots[number], reach(setting, number));
    let (dim, unit) = (window.dim(), EVEN * spot.radius);
    let (span, cube) = ((reach / unit).asinh(), Cube::of_dimension(3, Sequence::Sobol, key));
    let factor = dim as f64 * unit_ball_volume(dim) * span / window.outer_volume();
    let block = |index: usize| {
        let even = cube.block(&std::array::from_fn(|p| index * BLOCK + p));
        let radii = even[0].map(|own| unit * (span * own).sinh());
        let along = |(axis, part): (usize, Row)| match part * radii + spot.centre[axis] {
            row if window.is_periodic_along(axis) => row.map(|x| window.wrap(axis, x)),
            row => row,
        };
        let points = direction(dim, even[1], even[2]).into_iter().enumerate().map(along).collect();
        let weights =
            radii.map(|r| factor * r.powi(dim as i32 - 1) * r.hypot(unit) * polar_share(r, reach));
        inside(window, Block { points, weights, origins: Vec::new() })
    };
    (0..count).map(block).collect()
}

fn inside(window: &Region, block: Block) -> Block {
    let kept = |p: usize| if window.contains(&block.point(p)) { block.weights[p] } else { 0.0 };
    Block { weights: Row::from_fn(kept), ..block }
}

/// The distance from a centre, the short way round a periodic axis.
fn distances(window: &Region, points: &[Row], centre: &[f64]) -> Row {
    let square =
        |axis: usize| points[axis].map(|x| window.shortest(axis, x - centre[axis]).powi(2));
    (0..window.dim()).fold(Row::default(), |sum, axis| sum + square(axis)).map(f64::sqrt)
}

fn as_a_mean(blocks: Vec<Block>) -> impl Iterator<Item = Block> {
    let points = (blocks.len() * BLOCK) as f64;
    blocks.into_iter().map(move |own| Block { weights: own.weights / points, ..own })
}

/// `count` even blocks, and as many for all the spots together.
fn around_spots(setting: &Setting, random: &mut Random, count: usize) -> Vec<Block> {
    let even = Sampler::Uniform.draw(&setting.window, &[], Sequence::Sobol, random.bits(), count);
    let mut blocks: Vec<Block> = as_a_mean(even).collect();
    for (number, spot) in setting.spots.iter().enumerate() {
        let reach = reach(setting, number);
        for block in &mut blocks[..count] {
            let radii = distances(&setting.window, &block.points, &spot.centre);
            block.weights = block.weights * radii.map(|own| 1.0 - polar_share(own, reach));
        }
        let own = count / setting.spots.len().next_power_of_two();
        blocks.extend(as_a_mean(polar(setting, number, random.bits(), own)));
    }
    blocks
}

/// At least `count` blocks, in equal shares from each Gaussian and its partner.
fn from_gaussians(
    window: &Region,
    Mixture(parts): &Mixture,
    random: &mut Random,
    count: usize,
) -> Vec<Block> {
    let wider = 1.0 + (WIDER - 1.0) * (2.0 / window.dim() as f64).min(1.0);
    let with_partner = |Part { gaussian, .. }: &Part| {
        let widened =
            |by: f64| Gaussian::new(gaussian.centre.clone(), (gaussian.root() * by).as_ref());
        [1.0, wider].map(|by| Part::new(0.5 / parts.len() as f64, widened(by)))
    };
    let all = Mixture(parts.iter().flat_map(with_partner).collect());
    // A Gaussian's points come from a cube with one side for each axis, whatever the window's shape.
    let (outer, each) =
        (Region::walled(window.all_bounds()), (count / all.0.len()).next_power_of_two());
    let own = |part: &Part| {
        Sampler::Normal(Normal::new(part.gaussian.clone(), &outer)).draw(
            &outer,
            &[],
            Sequence::Sobol,
            random.bits(),
            each,
        )
    };
    let weighted = |mut block: Block| {
        let density = all.log_density(&block.points).map(f64::exp) * window.outer_volume();
        block.weights =
            Row::from_fn(|p| if block.weights[p] > 0.0 { density[p].recip() } else { 0.0 });
        inside(window, block)
    };
    as_a_mean(all.0.iter().flat_map(own).map(weighted).collect()).collect()
}

pub fn draw(
    setting: &Setting,
    sampler: &Sampler,
    gaussians: Option<&Mixture>,
    random: &mut Random,
    count: usize,
) -> Vec<Block> {
    match (gaussians, setting.spots) {
        (Some(gaussians), _) => from_gaussians(&setting.window, gaussians, random, count),
        (None, []) => {
            as_a_mean(sampler.draw(&setting.window, &[], Sequence::Sobol, random.bits(), count))
                .collect()
        }
        (None, _) => around_spots(setting, random, count),
    }
}
