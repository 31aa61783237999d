//! Random points of a domain, with the weights that make their means unbiased.

pub mod cube;
mod pool;
mod vegas;

pub use pool::Pool;
pub use vegas::Vegas;

use super::recipe::Sequence;
use crate::math::{BLOCK, Row, distance};
use crate::problem::Region;
use cube::Cube;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// A block of points. The mean of weight × f over many estimates the mean of f over the region, its
/// holes counted as zero.
#[derive(Clone, Debug, Default)]
pub struct Block {
    /// One row per axis.
    pub points: Vec<Row>,
    pub weights: Row,
    /// The points of the unit cube that these were made from.
    pub origins: Vec<Row>,
}

impl Block {
    /// Blocks of the given points, of weight 1. The last is padded with copies of weight 0.
    pub fn pack(points: &[Vec<f64>]) -> Vec<Self> {
        let block = |chunk: &[Vec<f64>]| Self {
            points: (0..chunk[0].len())
                .map(|axis| Row::from_fn(|p| chunk[p.min(chunk.len() - 1)][axis]))
                .collect(),
            weights: Row::from_fn(|p| f64::from(p < chunk.len())),
            origins: Vec::new(),
        };
        points.chunks(BLOCK).map(block).collect()
    }

    pub fn point(&self, p: usize) -> Vec<f64> {
        self.points.iter().map(|row| row[p]).collect()
    }

    /// Gives weight 0 to points in holes, and moves them to the hole's surface, where every
    /// coefficient and feature is defined.
    pub fn exclude_holes(&mut self, region: &Region) {
        for hole in region.holes() {
            for p in 0..BLOCK {
                if distance(&self.point(p), &hole.centre) < hole.radius {
                    self.weights[p] = 0.0;
                    self.points
                        .iter_mut()
                        .zip(&hole.centre)
                        .for_each(|(row, centre)| row[p] = *centre);
                    self.points[0][p] += hole.radius;
                }
            }
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Sampler {
    Uniform,
    Vegas(Vegas),
    Residual(Pool),
}

impl Sampler {
    /// Draws `count` blocks. The leading coordinates of a quasi-random sequence are its best, so they
    /// go to the `axes` that matter.
    pub fn draw(
        &self,
        region: &Region,
        axes: &[usize],
        sequence: Sequence,
        key: u64,
        count: usize,
    ) -> Vec<Block> {
        self.draw_part(region, axes, sequence, key, 0..count, count)
    }

    /// Some of the blocks that [`Sampler::draw`] would give.
    pub fn draw_part(
        &self,
        region: &Region,
        axes: &[usize],
        sequence: Sequence,
        key: u64,
        part: Range<usize>,
        count: usize,
    ) -> Vec<Block> {
        let block = |index: usize| {
            let indices = std::array::from_fn(|p| index * BLOCK + p);
            let (key, indices, weights) = match self {
                Self::Residual(pool) => pool.pick(key, indices, count * BLOCK),
                _ => (key, indices, Row::splat(1.0)),
            };
            let origins = Cube::new(region, axes, sequence, key).block(&indices);
            let (unit, weights) = match self {
                Self::Vegas(vegas) => vegas.map(&origins),
                _ => (origins.clone(), weights),
            };
            let mut block = Block { points: cube::to_region(region, &unit), weights, origins };
            block.exclude_holes(region);
            block
        };
        part.into_par_iter().map(block).collect()
    }

    /// The sampler for measuring. A pool is made of points that training has seen.
    pub fn fresh(&self) -> &Self {
        if matches!(self, Self::Residual(_)) { &Self::Uniform } else { self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Cavity;

    fn mean(
        sampler: &Sampler,
        region: &Region,
        sequence: Sequence,
        f: impl Fn(&[Row]) -> Row,
    ) -> f64 {
        let blocks = sampler.draw(region, &[], sequence, 7, 1024);
        blocks.iter().flat_map(|block| (f(&block.points) * block.weights).0).sum::<f64>() / 65536.0
    }

    #[test]
    fn a_ball_with_a_hole_has_its_volume_and_second_moment() {
        let solid = Region::Ball { dim: 5, holes: vec![] };
        let moment = mean(&Sampler::Uniform, &solid, Sequence::Sobol, |x| x[3] * x[3]);
        assert!((moment - 1.0 / 7.0).abs() < 3e-4, "{moment}");
        let holed =
            Region::Ball { dim: 2, holes: vec![Cavity { centre: vec![0.3, 0.2], radius: 0.5 }] };
        let volume = mean(&Sampler::Uniform, &holed, Sequence::MonteCarlo, |_| Row::splat(1.0));
        assert!((volume - 0.75).abs() < 6e-3, "{volume}");
    }

    #[test]
    fn adapted_samplers_stay_unbiased_and_gather_at_the_peak() {
        let region = Region::Box { bounds: vec![(-10.0, 10.0); 2] };
        let bump = |x: &[Row]| (-(x[0] - 3.0) * (x[0] - 3.0) - x[1] * x[1]).map(f64::exp);
        let mut vegas = Vegas::uniform(&region);
        for key in 0..12 {
            let blocks = Sampler::Vegas(vegas.clone()).draw(&region, &[], Sequence::Sobol, key, 64);
            vegas.tally(
                &blocks,
                &blocks.iter().map(|block| bump(&block.points) * block.weights).collect::<Vec<_>>(),
            );
            vegas.adapt();
        }
        let pool = Sampler::Uniform.draw(&region, &[], Sequence::Sobol, 3, 512);
        let pool = Pool::new(3, pool.iter().flat_map(|block| bump(&block.points).0).collect());
        for sampler in [Sampler::Vegas(vegas), Sampler::Residual(pool)] {
            let integral = 400.0 * mean(&sampler, &region, Sequence::Sobol, bump);
            assert!((integral / std::f64::consts::PI - 1.0).abs() < 5e-3, "{integral}");
            let block = &sampler.draw(&region, &[], Sequence::Sobol, 1, 1)[0];
            assert!(bump(&block.points).iter().filter(|value| **value > 0.01).count() > 24);
        }
    }
}
