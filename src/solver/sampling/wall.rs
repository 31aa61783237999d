//! Points on the wall of a ball or a shape.

use super::block::Block;
use super::cube::{Cube, Sequence};
use crate::math::random::Random;
use crate::math::{BLOCK, Row};
use crate::problem::{Condition, Region, WallPoints};

pub struct WallBlock {
    /// A weight is the point's part of the wall, over the region's outer volume.
    pub block: Block,
    pub normal: Vec<Row>,
}

/// Whether a region has a wall on which a flux must balance.
pub fn has_flux_wall(region: &Region) -> bool {
    region.free_wall().is_some_and(|wall| wall != Condition::Natural)
}

/// About so many `blocks` on such a wall, and none without one.
pub fn on_flux_wall(region: &Region, key: u64, blocks: usize) -> Vec<WallBlock> {
    if !has_flux_wall(region) {
        return Vec::new();
    }
    let mut unit = |number: usize, block: usize| {
        let cube =
            Cube::of_dimension(region.dim(), Sequence::Sobol, Random::part(key, number).bits());
        cube.block(&std::array::from_fn(|p| block * BLOCK + p))
    };
    let own = |WallPoints { points, normal, areas }| WallBlock {
        block: Block { points, weights: areas / region.outer_volume(), origins: Vec::new() },
        normal,
    };
    region.on_wall(blocks * BLOCK, &mut unit).into_iter().map(own).collect()
}
