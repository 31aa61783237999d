//! The points on which a mode's error is measured, and a baseline's modes there.

use crate::baseline::ModeShape;
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Row, dot, worst};
use crate::problem::{Operator, Region};
use crate::solver::Paths;
use crate::solver::sampling::{Block, Sampler, Sequence, Vegas};
use num_complex::Complex64;
use rayon::prelude::*;

/// The rounds in which the points are made to follow the baseline's modes, and the blocks of each.
const ADAPTATIONS: usize = 6;
const ADAPTATION_BLOCKS: usize = 16;
/// Histograms along the axes have failed if the modes' squares rest on less than this share of the points.
const LEAST_SHARE: f64 = 0.01;
/// Walks give at most so many blocks, each walk at most so many of them, and one after so many steps.
const WALKED_BLOCKS: usize = 256;
const BLOCKS_OF_A_WALK: usize = 64;
const STRIDE: usize = 6;
/// The steps in which a walk forgets its start.
const SETTLING: usize = 700;
/// The share of Metropolis's moves that should be accepted.
const ACCEPTED: f64 = 0.3;

/// Points, and the weight of each.
type Weighted = (Vec<Block>, Vec<f64>);

fn evaluate_on(shape: &ModeShape, region: &Region, points: &[Row]) -> [Complex64; BLOCK] {
    let middle = region.middle();
    shape.on(|axis| match middle.get(axis) {
        Some(middle) if middle.is_finite() => (points[axis] - *middle) / region.half_width(axis),
        Some(_) => points[axis],
        None => Row::splat(f64::NAN),
    })
}

/// A baseline's mode at each point.
pub fn evaluate(shape: &ModeShape, region: &Region, blocks: &[Block]) -> Vec<Complex64> {
    blocks.par_iter().flat_map_iter(|block| evaluate_on(shape, region, &block.points)).collect()
}

/// Σ|φ|² over the modes.
fn squares(shapes: &[ModeShape], region: &Region, points: &[Row]) -> Row {
    let square = |shape| Row(evaluate_on(shape, region, points).map(|value| value.norm_sqr()));
    shapes.iter().map(square).fold(Row::default(), |sum, own| sum + own)
}

/// Half are uniform, so that nothing can hide, and half follow the modes along each axis.
fn spread(shapes: &[ModeShape], region: &Region, random: &mut Random, count: usize) -> Weighted {
    let mut draw = |sampler: &Sampler, count: usize| {
        sampler.draw(region, &[], Sequence::Sobol, random.bits(), count)
    };
    let mut vegas = Vegas::uniform(region);
    for _ in 0..ADAPTATIONS {
        let blocks = draw(&Sampler::Vegas(vegas.clone()), ADAPTATION_BLOCKS);
        for shape in shapes {
            let share = |own: &Block| {
                squares(std::slice::from_ref(shape), region, &own.points) * own.weights
            };
            vegas.tally(&blocks, &blocks.par_iter().map(share).collect::<Vec<_>>());
        }
        vegas.adapt();
    }
    let half = count / BLOCK / 2;
    let blocks =
        [draw(&Sampler::Uniform, half), draw(&Sampler::Vegas(vegas.clone()), half)].concat();
    // The balance heuristic: a point's weight is the inverse of the two densities' mean.
    let weights = blocks
        .iter()
        .flat_map(|block| (Row::splat(2.0) / (vegas.density(region, &block.points) + 1.0)).0)
        .collect();
    (blocks, weights)
}

/// By Kish's effective size of a sample, on a part of it.
fn covers(shapes: &[ModeShape], region: &Region, (blocks, weights): &Weighted) -> bool {
    let some = blocks
        .iter()
        .zip(weights.as_chunks().0)
        .step_by(blocks.len().div_ceil(WALKED_BLOCKS).max(1));
    let shares: Vec<f64> =
        some.flat_map(|(own, by)| (squares(shapes, region, &own.points) * Row(*by)).0).collect();
    // A damaged mode fails its check on any points.
    let size = shares.iter().sum::<f64>().powi(2) / dot(&shares, &shares);
    size.is_nan() || size > LEAST_SHARE * shares.len() as f64
}

/// The places of several walks. `start` makes one, which gives its place after so many more steps.
fn walked<W: FnMut(usize) -> Vec<Row>>(
    key: u64,
    count: usize,
    start: impl Fn(Random) -> W + Sync,
) -> Vec<Block> {
    let blocks = (count / BLOCK).min(WALKED_BLOCKS);
    let places = |index: usize| {
        let mut walk = start(Random::part(key, index));
        walk(SETTLING);
        let block =
            |_| Block { points: walk(STRIDE), weights: Row::splat(1.0), origins: Vec::new() };
        (0..blocks.min(BLOCKS_OF_A_WALK)).map(block).collect::<Vec<_>>()
    };
    (0..blocks.div_ceil(BLOCKS_OF_A_WALK)).into_par_iter().flat_map_iter(places).collect()
}

/// The places of a diffusion's paths, so that the error is that in its stationary density.
fn on_paths(operator: &Operator, key: u64, count: usize) -> Weighted {
    let blocks = walked(key, count, |random| {
        let mut paths = Paths::new(operator, vec![Row::default(); operator.region.dim()], random);
        move |steps| {
            (0..steps).for_each(|_| paths.advance(1.0));
            paths.points.clone()
        }
    });
    let weights = vec![1.0; blocks.len() * BLOCK];
    (blocks, weights)
}

/// Metropolis's walk in the density Σ|φ|², which starts anywhere on a bounded axis and near 0 on any other.
fn metropolis(
    shapes: &[ModeShape],
    region: &Region,
    mut random: Random,
) -> impl FnMut(usize) -> Vec<Row> {
    const NEAR: f64 = 1e-6;
    let start = |(from, to): (f64, f64)| {
        let (from, to) = if (to - from).is_finite() { (from, to) } else { (-NEAR, NEAR) };
        Row::from_fn(|_| from + (to - from) * random.uniform())
    };
    let mut points: Vec<Row> = region.all_bounds().into_iter().map(start).collect();
    let (mut density, mut length, mut taken) = (squares(shapes, region, &points), NEAR, 0);
    move |steps| {
        for _ in 0..steps {
            let moved = |(axis, row): (usize, &Row)| {
                Row::from_fn(|p| {
                    region.wrap(axis, row[p] + length * (2.0 * random.uniform() - 1.0))
                })
            };
            let tried: Vec<Row> = points.iter().enumerate().map(moved).collect();
            let there = squares(shapes, region, &tried);
            let accepted: Vec<usize> =
                (0..BLOCK).filter(|p| there[*p] > random.uniform() * density[*p]).collect();
            for &p in &accepted {
                points.iter_mut().zip(&tried).for_each(|(own, tried)| own[p] = tried[p]);
                density[p] = there[p];
            }
            taken += 1;
            if taken < SETTLING {
                length *= (accepted.len() as f64 / BLOCK as f64 - ACCEPTED).exp();
            }
        }
        points.clone()
    }
}

fn on_walks(shapes: &[ModeShape], region: &Region, key: u64, count: usize) -> Weighted {
    let blocks = walked(key, count, |random| metropolis(shapes, region, random));
    let densities: Vec<f64> =
        blocks.iter().flat_map(|own| squares(shapes, region, &own.points).0).collect();
    let highest = worst(densities.iter().copied());
    (blocks, densities.iter().map(|own| highest / own).collect())
}

/// About `count` points, or fewer if they must be walked to.
pub fn points_for(shapes: &[ModeShape], operator: &Operator, seed: u64, count: usize) -> Weighted {
    let (region, mut random) =
        (&operator.region, Random::new(seed, Purpose::Checking, count as u64));
    if !region.is_bounded() && operator.has_drift() {
        return on_paths(operator, random.bits(), count);
    }
    let spread = region.is_bounded().then(|| spread(shapes, region, &mut random, count));
    spread
        .filter(|own| covers(shapes, region, own))
        .unwrap_or_else(|| on_walks(shapes, region, random.bits(), count))
}
