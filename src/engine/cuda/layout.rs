//! The kernel's source, launch geometry and buffer sizes for one shape.

use crate::engine::EngineError;
use crate::math::BLOCK;
use crate::network::{Activation, Shape};

/// What a thread block may declare on every card without opting in to more.
pub const SHARED_BYTES: usize = 48 << 10;
/// A thread keeps its channels in registers, of which it has at most 255.
const MAX_CHANNELS: usize = 128;
/// Small tiles give a batch of 1024 enough thread blocks to fill a card.
const TILES: [usize; 4] = [8, 4, 2, 1];
/// So many threads can have 255 registers each.
const MAX_THREADS: usize = 256;
const WARP: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub shape: Shape,
    channels: usize,
    tile: usize,
    pub threads: usize,
}

/// The most points whose jets, for two layers, fit a thread block.
pub fn tile_size(width: usize, channels: usize) -> Result<usize, EngineError> {
    let fits = |tile: &usize| {
        channels <= MAX_CHANNELS
            && 2 * width * (channels * tile + 1) * size_of::<f32>() <= SHARED_BYTES
    };
    TILES.into_iter().find(fits).ok_or_else(|| {
        EngineError(format!("layers of {width} neurons with {channels} channels do not fit a thread block's 48 KB. Lower `width`, or use --engine simd"))
    })
}

impl Layout {
    pub fn new(shape: Shape, channels: usize) -> Result<Self, EngineError> {
        let tile = tile_size(shape.width, channels)?;
        Ok(Self {
            shape,
            channels,
            tile,
            threads: (shape.width * tile).next_multiple_of(WARP).min(MAX_THREADS),
        })
    }

    pub fn source(&self) -> String {
        let Shape { inputs, width, depth, outputs, activation } = self.shape;
        let activation = match activation {
            Activation::Swish => 0,
            Activation::Tanh => 1,
            Activation::Sine => 2,
        };
        let sizes = [
            inputs,
            width,
            depth,
            outputs,
            activation,
            self.channels,
            BLOCK,
            self.tile,
            self.threads,
        ];
        let names = [
            "INPUTS",
            "WIDTH",
            "DEPTH",
            "OUTPUTS",
            "ACTIVATION",
            "CHANNELS",
            "BLOCK",
            "TILE",
            "THREADS",
        ];
        names
            .iter()
            .zip(sizes)
            .map(|(name, size)| format!("#define {name} {size}\n"))
            .collect::<String>()
            + include_str!("jets.cu")
    }

    pub fn tiles(&self, blocks: usize) -> usize {
        blocks * BLOCK / self.tile
    }

    pub fn tape_len(&self, blocks: usize) -> usize {
        blocks * BLOCK * self.shape.depth * self.shape.width * self.channels
    }
}
