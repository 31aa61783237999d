//! Points whose weights sum to a mean over the window. Around each spot, polar points cover every scale of the distance.
//! A smooth step hands the integral over from those to the sampler's.

use super::setting::Setting;
use crate::math::random::Random;
use crate::math::{BLOCK, Row, distance};
use crate::problem::{Region, unit_ball_volume};
use crate::solver::sampling::{Block, Sampler, Sequence};

/// The radii are even up to about this share of a spot's, and beyond that their logarithms are.
const EVEN: f64 = 0.5;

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

/// So many blocks around the spot of this number.
pub fn polar(setting: &Setting, number: usize, key: u64, count: usize) -> Vec<Block> {
    let (window, spot, reach) = (&setting.window, &setting.spots[number], reach(setting, number));
    let (dim, unit) = (window.dim() as i32, EVEN * spot.radius);
    let span = (reach / unit).asinh();
    let factor = f64::from(dim) * unit_ball_volume(window.dim()) / window.outer_volume();
    let moved = |mut block: Block| {
        for p in 0..BLOCK {
            let size = crate::math::norm(&block.point(p));
            let (share, radius) = (size.powi(dim), unit * (span * size.powi(dim)).sinh());
            for (axis, row) in block.points.iter_mut().enumerate() {
                row[p] = spot.centre[axis] + row[p] * radius / size;
                if window.is_periodic_along(axis) {
                    row[p] = window.wrap(axis, row[p]);
                }
            }
            let volume = factor * radius.powi(dim - 1) * unit * span * (span * share).cosh();
            block.weights[p] =
                f64::from(window.contains(&block.point(p))) * volume * polar_share(radius, reach);
        }
        block
    };
    let ball = Region::ball(window.dim(), 1.0, Vec::new());
    Sampler::Uniform.draw(&ball, &[], Sequence::Sobol, key, count).into_iter().map(moved).collect()
}

/// The distance from a centre, the short way round a periodic axis.
fn distances(window: &Region, points: &[Row], centre: &[f64]) -> Row {
    let square = |axis: usize| {
        let shortest = |x: f64| window.period(axis).map_or(x, |own| x - own * (x / own).round());
        points[axis].map(|x| shortest(x - centre[axis]).powi(2))
    };
    (0..window.dim()).fold(Row::default(), |sum, axis| sum + square(axis)).map(f64::sqrt)
}

/// `count` blocks of the sampler, and as many for all the spots together.
pub fn draw(setting: &Setting, sampler: &Sampler, random: &mut Random, count: usize) -> Vec<Block> {
    let scaled = |blocks: Vec<Block>| {
        let points = (blocks.len() * BLOCK) as f64;
        blocks.into_iter().map(move |own| Block { weights: own.weights / points, ..own })
    };
    let mut blocks: Vec<Block> =
        scaled(sampler.draw(&setting.window, &[], Sequence::Sobol, random.bits(), count)).collect();
    for (number, spot) in setting.spots.iter().enumerate() {
        let reach = reach(setting, number);
        for block in &mut blocks[..count] {
            let radii = distances(&setting.window, &block.points, &spot.centre);
            block.weights = block.weights * radii.map(|own| 1.0 - polar_share(own, reach));
        }
        let own = count / setting.spots.len().next_power_of_two();
        blocks.extend(scaled(polar(setting, number, random.bits(), own)));
    }
    blocks
}
