//! The ways to spread points over a region.

use super::block::Block;
use super::cube::{Cube, Sequence};
use super::normal::Normal;
use super::pool::Pool;
use super::vegas::Vegas;
use crate::math::{BLOCK, Row};
use crate::problem::Region;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// How points are spread over the domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SamplerKind {
    Uniform,
    /// By a product of one histogram per axis, adapted to the modes and their residuals.
    Vegas,
    /// From a pool of uniform points, each as likely as its residual is large.
    Residual,
    /// From a Gaussian that follows the modes. Training then starts from the states of a harmonic well.
    Gaussian,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Sampler {
    Uniform,
    Vegas(Vegas),
    Residual(Pool),
    Normal(Normal),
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
                Self::Normal(normal) => return normal.block(region, origins),
                Self::Vegas(vegas) => vegas.map(&origins),
                _ => (origins.clone(), weights),
            };
            let mut block = Block { points: region.spread(&unit), weights, origins };
            block.exclude_holes(region);
            block
        };
        part.into_par_iter().map(block).collect()
    }

    /// Records each point's share of the integral, if the sampler follows those.
    pub fn tally(&mut self, blocks: &[Block], shares: impl Fn() -> Vec<Row>) {
        match self {
            Self::Vegas(vegas) => vegas.tally(blocks, &shares()),
            Self::Normal(normal) => normal.tally(blocks, &shares()),
            Self::Uniform | Self::Residual(_) => {}
        }
    }

    /// Moves towards what has been tallied.
    pub fn adapt(&mut self, region: &Region) {
        match self {
            Self::Vegas(vegas) => vegas.adapt(),
            Self::Normal(normal) => normal.adapt(region),
            Self::Uniform | Self::Residual(_) => {}
        }
    }

    /// The numbers that give its density, for a card.
    pub fn table(&self) -> Vec<f64> {
        match self {
            Self::Vegas(vegas) => vegas.edges.concat(),
            Self::Normal(normal) => normal.table(),
            Self::Uniform | Self::Residual(_) => Vec::new(),
        }
    }

    /// Every number that [`Sampler::tally`] adds to.
    pub fn tallies(&mut self) -> Vec<&mut f64> {
        match self {
            Self::Vegas(vegas) => vegas.tallies.iter_mut().flatten().collect(),
            Self::Normal(normal) => {
                normal.moments.iter_mut().chain([&mut normal.squared_shares]).collect()
            }
            Self::Uniform | Self::Residual(_) => Vec::new(),
        }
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
        let solid = Region::ball(5, 1.0, vec![]);
        let moment = mean(&Sampler::Uniform, &solid, Sequence::Sobol, |x| x[3] * x[3]);
        assert!((moment - 1.0 / 7.0).abs() < 3e-4, "{moment}");
        let holed = Region::ball(2, 1.0, vec![Cavity { centre: vec![0.3, 0.2], radius: 0.5 }]);
        let volume = mean(&Sampler::Uniform, &holed, Sequence::MonteCarlo, |_| Row::splat(1.0));
        assert!((volume - 0.75).abs() < 6e-3, "{volume}");
    }

    #[test]
    fn no_point_falls_on_a_pole_however_long_the_sampler_adapts() {
        let region = Region::walled(vec![(-1.0, 2.0)]);
        let mut sampler = Sampler::Vegas(Vegas::uniform(&region));
        for key in 0..300 {
            let blocks = sampler.draw(&region, &[], Sequence::Sobol, key, 8);
            let share = |block: &Block| block.weights / block.points[0].map(|x| x * x);
            let shares: Vec<Row> = blocks.iter().map(share).collect();
            assert!(shares.iter().flat_map(|row| row.0).all(|share| share < 1e20), "round {key}");
            sampler.tally(&blocks, || shares.clone());
            sampler.adapt(&region);
        }
    }

    #[test]
    fn adapted_samplers_stay_unbiased_and_gather_at_the_peak() {
        let region = Region::walled(vec![(-10.0, 10.0); 2]);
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
