//! A network on the card: its arrays, and the launches of the fused kernel.

use super::array::Array;
use super::card::Card;
use super::kernels::{Grid, Kernels};
use super::layout::{Layout, PassArguments};
use super::types::CudaType;
use crate::engine::EngineError;
use crate::math::{BLOCK, Real};
use crate::network::{Network, Shape};

/// The arrays only ever grow, so a training allocates at its first step alone.
pub struct Passes<T> {
    pub layout: Layout<T>,
    kernels: Kernels<PassArguments<T>>,
    pub weights: Array<T>,
    pub inputs: Array<T>,
    tape: Array<T>,
    pub outputs: Array<T>,
    pub cotangents: Array<T>,
    /// After [`Passes::jacobian`], for each block in turn one row per weight.
    pub shares: Array<T>,
    pub gradient: Array<T>,
}

/// A method that takes so many `blocks` makes the room that it needs. So after one call, the same call allocates
/// nothing, and can be recorded.
impl<T: Real + CudaType> Passes<T> {
    pub fn new(card: &Card, layout: Layout<T>) -> Result<Self, EngineError> {
        let [weights, inputs, tape, outputs, cotangents, shares, gradient] =
            [(); 7].map(|()| card.array());
        let kernels = card.kernels(&layout.source())?;
        Ok(Self { layout, kernels, weights, inputs, tape, outputs, cotangents, shares, gradient })
    }

    pub fn upload_weights(&mut self, network: &Network) -> Result<(), EngineError> {
        self.weights
            .upload(&network.weights.iter().copied().map(T::of).collect::<Vec<_>>())
            .map(drop)
    }

    /// Makes room for a forward pass.
    pub fn reserve(&mut self, blocks: usize) -> Result<PassArguments<T>, EngineError> {
        let (layout, shape) = (self.layout, self.layout.shape);
        Ok(PassArguments {
            weights: self.weights.reserve(shape.parameters())?,
            inputs: self.inputs.reserve(layout.entries(shape.inputs, blocks))?,
            outputs: self.outputs.reserve(layout.entries(shape.outputs, blocks))?,
            tiles: layout.tiles(blocks) as i32,
            ..PassArguments::default()
        })
    }

    /// Makes room for a forward pass and a gradient.
    pub fn reserve_taped(&mut self, blocks: usize) -> Result<PassArguments<T>, EngineError> {
        let (layout, shape @ Shape { depth, width, outputs, .. }) =
            (self.layout, self.layout.shape);
        let share_count = layout.grid(blocks).blocks;
        Ok(PassArguments {
            tape: self.tape.reserve(layout.entries(depth * width, blocks))?,
            cotangents: self.cotangents.reserve(layout.entries(outputs, blocks))?,
            shares: self.shares.reserve(share_count * shape.parameters())?,
            gradient: self.gradient.reserve(shape.parameters())?,
            share_count: share_count as i32,
            ..self.reserve(blocks)?
        })
    }

    /// From the inputs to the outputs. A backward pass needs it to be `taped`.
    pub fn forward(&mut self, blocks: usize, taped: bool) -> Result<(), EngineError> {
        let arguments = if taped { self.reserve_taped(blocks) } else { self.reserve(blocks) }?;
        // SAFETY: the arrays have just been reserved.
        unsafe { self.kernels.launch("forward", self.layout.grid(blocks), &arguments) }
    }

    /// From the cotangents to the gradient.
    pub fn backward(&mut self, blocks: usize) -> Result<(), EngineError> {
        let arguments = self.reserve_taped(blocks)?;
        // SAFETY: the arrays have just been reserved.
        unsafe {
            self.kernels.launch("backward", self.layout.grid(blocks), &arguments)?;
            self.kernels.launch(
                "reduce",
                Grid::for_each(self.layout.shape.parameters()),
                &arguments,
            )
        }
    }

    /// From the cotangents to each point's own gradient.
    pub fn jacobian(&mut self, blocks: usize) -> Result<(), EngineError> {
        self.shares.reserve(blocks * BLOCK * self.layout.shape.parameters())?;
        let arguments = self.reserve_taped(blocks)?;
        // SAFETY: the arrays have just been reserved.
        unsafe { self.kernels.launch("jacobian", self.layout.grid(blocks), &arguments) }
    }
}
