//! What one device does with a pass: its outputs, its gradient, or its rows of the Jacobian.

use super::pass::{Pass, Probe};
use super::tensors::{Affine, Parts, download, entries, upload, upload_weights};
use crate::engine::Jets;
use crate::math::{BLOCK, Real, Row};
use crate::network::{Layer, Network, Shape};
use dfdx::prelude::{Device, Dtype, NoneTape, OwnedTape, Tape};
use std::ops::Range;

/// A network on a device, and a batch for it.
pub struct Batch<'a, T: Dtype, D: Device<T>> {
    device: D,
    shape: Shape,
    layers: Vec<Affine<T, D>>,
    inputs: &'a Jets<T>,
}

/// A forward pass with its tape, and its outputs.
type Taped<T, D> = (Pass<T, D, OwnedTape<T, D>>, Parts<T, D>);

impl<'a, T: Real + Dtype, D: Device<T>> Batch<'a, T, D> {
    pub fn new(device: D, network: &Network, inputs: &'a Jets<T>) -> Result<Self, D::Err> {
        Ok(Self { layers: upload_weights(&device, network)?, device, shape: network.shape, inputs })
    }

    fn run<Tp: Tape<T, D>>(
        &self,
        pass: &mut Pass<T, D, Tp>,
        blocks: &Range<usize>,
    ) -> Result<Parts<T, D>, D::Err> {
        pass.run(&self.layers, self.shape.activation, upload(&self.device, self.inputs, blocks)?)
    }

    pub fn outputs(&self, blocks: &Range<usize>) -> Result<Jets<T>, D::Err> {
        Ok(download(&self.run(&mut Pass::<T, D, NoneTape>::new(&self.device), blocks)?))
    }

    pub fn taped(&self, blocks: &Range<usize>) -> Result<Taped<T, D>, D::Err> {
        let mut pass = Pass::new(&self.device);
        let outputs = self.run(&mut pass, blocks)?;
        Ok((pass, outputs))
    }

    /// The weights' gradient, in the order of [`super::tensors::places`].
    pub fn gradient(
        &self,
        (mut pass, outputs): Taped<T, D>,
        cotangents: &Jets<T>,
        blocks: &Range<usize>,
    ) -> Result<Vec<T>, D::Err> {
        let gradients = pass.backward(outputs, upload(&self.device, cotangents, blocks)?)?;
        Ok(self
            .layers
            .iter()
            .flatten()
            .flat_map(|tensor| entries(&gradients.get(tensor)))
            .collect())
    }

    /// For each of the blocks in turn, one row per weight.
    pub fn jacobian(
        &self,
        cotangents: &Jets<T>,
        blocks: &Range<usize>,
        rows: &mut [Row<T>],
    ) -> Result<(), D::Err> {
        let mut pass = Pass::probed(&self.device);
        let outputs = self.run(&mut pass, blocks)?;
        let gradients = pass.backward(outputs, upload(&self.device, cotangents, blocks)?)?;
        for (layer, Probe { inputs, zeros }) in
            self.shape.layers().zip(pass.probes.iter().flatten())
        {
            let of_result: Parts<T, D> = zeros.iter().map(|zero| gradients.get(zero)).collect();
            let factors = [download(inputs), download(&of_result)];
            for (block, rows) in rows.chunks_mut(self.shape.parameters()).enumerate() {
                let factors = factors.each_ref().map(|jets| jets.block(block));
                write_jacobian(layer, factors, &mut rows[layer.range()]);
            }
        }
        Ok(())
    }
}

/// At each point, ∂/∂Wₒᵢ = Σ over channels of (cotangent of result o) × (input i). The bias's input is a value of 1.
fn write_jacobian<T: Real>(
    layer: Layer,
    [inputs, cotangents]: [&[Row<T>]; 2],
    rows: &mut [Row<T>],
) {
    let channels = inputs.len() / layer.inputs;
    for (rows, cotangent) in rows.chunks_mut(layer.columns()).zip(cotangents.chunks(channels)) {
        for (row, input) in rows.iter_mut().zip(inputs.chunks(channels)) {
            *row = Row::default();
            for (cotangent, input) in cotangent.iter().zip(input) {
                for p in 0..BLOCK {
                    row[p] += cotangent[p] * input[p];
                }
            }
        }
        rows[layer.inputs] = cotangent[0];
    }
}
