//! The source of the fused kernel, and its launch geometry, for one shape.

use super::kernels::Grid;
use super::source::{MOST_THREADS, Source};
use super::types::{Address, CudaType, cuda_struct};
use crate::engine::EngineError;
use crate::math::BLOCK;
use crate::network::{Activation, Shape};
use std::marker::PhantomData;

/// What a thread block may declare on every card without opting in to more.
pub const SHARED_BYTES: usize = 48 << 10;
/// A thread keeps its channels in registers, of which it has at most 255, of four bytes each.
const MAX_JET_BYTES: usize = 512;
/// Small tiles give a batch of 1024 enough thread blocks to fill a card.
const TILES: [usize; 4] = [8, 4, 2, 1];
const WARP: usize = 32;
/// The most thread blocks of a launch. It bounds the memory for their shares of the gradient, and is the
/// same on every card, as the order of the sums must be.
const MAX_GRID: usize = 512;

cuda_struct! {
    /// What the kernels of jets.cu take.
    pub struct PassArguments<T> {
        weights: Address<T>,
        inputs: Address<T>,
        /// Null in a forward pass that no backward one follows.
        tape: Address<T>,
        outputs: Address<T>,
        cotangents: Address<T>,
        /// The gradient of each thread block's points, or of each point.
        shares: Address<T>,
        gradient: Address<T>,
        tiles: i32,
        share_count: i32,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout<T> {
    pub shape: Shape,
    pub channels: usize,
    /// How many of them have cotangents: all, or the value alone.
    pub backward_channels: usize,
    pub max_grid: usize,
    tile: usize,
    real: PhantomData<T>,
}

/// The most points whose jets, for two layers, fit a thread block.
pub fn tile_size<T>(width: usize, channels: usize) -> Result<usize, EngineError> {
    let fits = |tile: &usize| {
        channels * size_of::<T>() <= MAX_JET_BYTES
            && 2 * width * (channels * tile + 1) * size_of::<T>() <= SHARED_BYTES
    };
    TILES.into_iter().find(fits).ok_or_else(|| {
        let bits = 8 * size_of::<T>();
        EngineError(format!("layers of {width} neurons with {channels} channels of f{bits} do not fit a thread block's 48 KB. Lower `width`, or use --engine simd"))
    })
}

/// The network's sizes, as the kernels name them.
pub fn sizes_of(shape: Shape) -> [(&'static str, usize); 4] {
    let Shape { inputs, width, depth, outputs, .. } = shape;
    [("INPUTS", inputs), ("WIDTH", width), ("DEPTH", depth), ("OUTPUTS", outputs)]
}

impl<T: CudaType> Layout<T> {
    pub fn new(shape: Shape, channels: usize) -> Result<Self, EngineError> {
        let tile = tile_size::<T>(shape.width, channels)?;
        Ok(Self {
            shape,
            channels,
            backward_channels: channels,
            max_grid: MAX_GRID,
            tile,
            real: PhantomData,
        })
    }

    pub fn source(&self) -> Source<PassArguments<T>> {
        let activation = match self.shape.activation {
            Activation::Swish => 0,
            Activation::Tanh => 1,
            Activation::Sine => 2,
        };
        Source::new(&[])
            .define([("Real", T::name())])
            .define(sizes_of(self.shape))
            .define([("ACTIVATION", activation), ("BLOCK", BLOCK), ("TILE", self.tile)])
            .define([("CHANNELS", self.channels), ("BACKWARD_CHANNELS", self.backward_channels)])
            .add(include_str!("jets.cu"))
    }

    pub fn tiles(&self, blocks: usize) -> usize {
        blocks * BLOCK / self.tile
    }

    pub fn grid(&self, blocks: usize) -> Grid {
        let threads = (self.shape.width * self.tile).next_multiple_of(WARP).min(MOST_THREADS);
        Grid { blocks: self.tiles(blocks).min(self.max_grid), threads }
    }

    /// The entries in the jets of so many units, on so many blocks.
    pub fn entries(&self, units: usize, blocks: usize) -> usize {
        units * blocks * BLOCK * self.channels
    }
}
