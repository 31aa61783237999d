//! The Jacobian of Gauss–Newton, described so that it can be put together on the host or on a card.

use super::jets::Jets;
use super::subspace::Subspace;
use crate::math::BLOCK;
use crate::network::Network;
use faer::Mat;
use std::ops::Range;

/// The fewest blocks whose derivatives by every weight are held at a time.
pub const BLOCKS_AT_ONCE: usize = 8;

/// At the top left, a row is the gradient of one point's `cotangents` by the weights, projected on the `subspace`. A
/// few more rows lie below that, and a few more columns to the right of both.
pub struct Jacobian<'a> {
    pub network: &'a Network,
    pub inputs: &'a Jets<f64>,
    pub cotangents: Jets<f64>,
    pub subspace: &'a Subspace,
    /// At the top left, the rows of these blocks are moved onto those of the block before.
    pub far_blocks: Vec<usize>,
    pub last_rows: Mat<f64>,
    pub last_columns: Mat<f64>,
}

impl Jacobian<'_> {
    pub fn points(&self) -> usize {
        self.inputs.blocks() * BLOCK
    }

    /// Its rows and columns.
    pub fn size(&self) -> (usize, usize) {
        (self.last_columns.nrows(), self.subspace.dim() + self.last_columns.ncols())
    }

    /// Ranges of blocks whose derivatives by every weight are about so many `entries`.
    pub(super) fn parts(&self, entries: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let size = (entries / (BLOCK * self.network.weights.len())).max(BLOCKS_AT_ONCE);
        let blocks = self.inputs.blocks();
        (0..blocks).step_by(size).map(move |first| first..blocks.min(first + size))
    }

    /// The inputs and the cotangents of some blocks.
    pub(super) fn part(&self, blocks: Range<usize>) -> [Jets<f64>; 2] {
        [self.inputs.part(blocks.clone()), self.cotangents.part(blocks)]
    }
}
