//! Points, 64 at a time.

use crate::math::{BLOCK, Row};
use crate::problem::Region;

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

    /// Gives weight 0 to the points that are not in the region.
    pub fn exclude_holes(&mut self, region: &Region) {
        region.exclude(&mut self.points, &mut self.weights);
    }
}

/// The points of some blocks that lie in a region.
pub fn inner_places(blocks: &[Block], region: &Region) -> Vec<Vec<f64>> {
    let places = blocks.iter().flat_map(|block| (0..BLOCK).map(|p| block.point(p)));
    places.filter(|place| place.iter().all(|x| x.is_finite()) && region.contains(place)).collect()
}
