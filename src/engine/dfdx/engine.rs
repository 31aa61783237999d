//! Cuts a batch into passes, shares them out among the threads, and sums their gradients in order.

use super::pass::{Pass, Probe};
use super::tensors::{Affine, Parts, download, entries, places, upload, upload_weights};
use crate::engine::{Engine, EngineError, Jets, Pullback};
use crate::math::{BLOCK, Real, Row};
use crate::network::{Layer, Network, Shape};
use dfdx::prelude::{Cache, Cpu, Device, Dtype, Gradients, NoneTape, OwnedTape, Tape};
use rayon::prelude::*;
use std::ops::Range;

/// The most memory kept between the forward and the backward pass. Blocks beyond it repeat the forward one.
const TAPE_BYTES: usize = 512 << 20;
/// About how many tensors the tape keeps of each hidden layer's jets.
const TAPED_COPIES: usize = 4;

/// The engine on a dfdx device.
pub struct DfdxEngine<D: Cache> {
    device: D,
    /// A CPU takes a block at a time on each thread. A GPU takes as many as fit, to save launches.
    is_cpu: bool,
    tape_bytes: usize,
}

/// Lets a pass move between threads. dfdx boxes the steps of its tape without saying that they may.
struct Movable<V>(V);

// SAFETY: only `DfdxEngine::each` makes one, on the `Cpu` device. Its values hold jets, the tensors of that device,
// which are `Send` and `Sync`, and tapes, whose steps hold nothing but such tensors.
unsafe impl<V> Send for Movable<V> {}
unsafe impl<V> Sync for Movable<V> {}

impl<V> Movable<V> {
    fn get(&self) -> &V {
        &self.0
    }
}

impl DfdxEngine<Cpu> {
    pub fn on_cpu() -> Self {
        let device = Cpu::default();
        // Without the cache, half of a step goes to the system's allocator.
        device.enable_cache();
        Self { device, is_cpu: true, tape_bytes: TAPE_BYTES }
    }

    #[cfg(test)]
    pub fn without_tapes(mut self) -> Self {
        self.tape_bytes = 0;
        self
    }
}

#[cfg(feature = "dfdx-cuda")]
impl DfdxEngine<dfdx::tensor::Cuda> {
    pub fn on_card(index: usize) -> Result<Self, EngineError> {
        let device = dfdx::tensor::Cuda::try_build(index, 0).map_err(|error| {
            EngineError(format!("dfdx cannot open GPU {index}: {error}. Use --engine cuda"))
        })?;
        Ok(Self { device, is_cpu: false, tape_bytes: TAPE_BYTES })
    }
}

impl<D: Cache> Drop for DfdxEngine<D> {
    /// dfdx never frees its cache by itself.
    fn drop(&mut self) {
        self.device.try_disable_cache().ok();
    }
}

fn failure(error: impl std::fmt::Display) -> EngineError {
    EngineError(format!("dfdx failed: {error}"))
}

impl<D: Cache> DfdxEngine<D> {
    /// How many blocks' tapes may be kept.
    fn taped_blocks<T>(&self, shape: Shape, channels: usize) -> usize {
        let per_block = TAPED_COPIES * shape.depth * shape.width * channels * size_of::<Row<T>>();
        self.tape_bytes / per_block
    }

    fn passes<T: Real>(&self, shape: Shape, inputs: &Jets<T>) -> Vec<Range<usize>> {
        let size = if self.is_cpu { 1 } else { self.taped_blocks::<T>(shape, inputs.channels) };
        let (size, blocks) = (size.max(1), inputs.blocks());
        (0..blocks).step_by(size).map(|first| first..blocks.min(first + size)).collect()
    }

    /// The results of `work` on each item, in their order.
    fn each<I, O>(
        &self,
        items: Vec<I>,
        work: impl Fn(I) -> Result<O, D::Err>,
    ) -> Result<Vec<O>, EngineError> {
        if !self.is_cpu {
            return items.into_iter().map(|item| work(item).map_err(failure)).collect();
        }
        let (work, items): (_, Vec<_>) = (Movable(work), items.into_iter().map(Movable).collect());
        let done = |item: Movable<I>| work.get()(item.0).map(Movable).map_err(failure);
        let results: Result<Vec<_>, _> = items.into_par_iter().map(done).collect();
        Ok(results?.into_iter().map(|result| result.0).collect())
    }
}

/// A network on a device, and a batch for it.
struct Batch<'a, T: Dtype, D: Device<T>> {
    device: &'a D,
    shape: Shape,
    layers: Vec<Affine<T, D>>,
    inputs: &'a Jets<T>,
}

/// A forward pass with its tape, and its outputs.
type Taped<T, D> = (Pass<T, D, OwnedTape<T, D>>, Parts<T, D>);

impl<'a, T: Real + Dtype, D: Device<T>> Batch<'a, T, D> {
    fn new(device: &'a D, network: &Network, inputs: &'a Jets<T>) -> Result<Self, EngineError> {
        let layers = upload_weights(device, network).map_err(failure)?;
        Ok(Self { device, shape: network.shape, layers, inputs })
    }

    fn run<Tp: Tape<T, D>>(
        &self,
        pass: &mut Pass<T, D, Tp>,
        blocks: &Range<usize>,
    ) -> Result<Parts<T, D>, D::Err> {
        pass.run(&self.layers, self.shape.activation, upload(self.device, self.inputs, blocks)?)
    }

    fn outputs(&self, blocks: &Range<usize>) -> Result<Jets<T>, D::Err> {
        Ok(download(&self.run(&mut Pass::<T, D, NoneTape>::new(self.device), blocks)?))
    }

    fn taped(&self, blocks: &Range<usize>) -> Result<Taped<T, D>, D::Err> {
        let mut pass = Pass::new(self.device);
        let outputs = self.run(&mut pass, blocks)?;
        Ok((pass, outputs))
    }

    fn joined(&self, outputs: Vec<Jets<T>>) -> Jets<T> {
        let rows = outputs.into_iter().flat_map(|part| part.rows).collect();
        Jets { units: self.shape.outputs, channels: self.inputs.channels, rows }
    }

    /// The weights' gradient, in the order of [`places`].
    fn share(&self, gradients: &Gradients<T, D>) -> Vec<T> {
        let tensors = self.layers.iter().flatten();
        tensors.flat_map(|tensor| entries(&gradients.get(tensor))).collect()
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

impl<T: Real + Dtype, D: Device<T> + Cache> Engine<T> for DfdxEngine<D> {
    fn forward(&mut self, network: &Network, inputs: &Jets<T>) -> Result<Jets<T>, EngineError> {
        let batch = Batch::new(&self.device, network, inputs)?;
        let passes = self.passes(network.shape, inputs);
        Ok(batch.joined(self.each(passes, |blocks| batch.outputs(&blocks))?))
    }

    fn gradient(
        &mut self,
        network: &Network,
        inputs: &Jets<T>,
        pullback: Pullback<T>,
    ) -> Result<Vec<f64>, EngineError> {
        let batch = Batch::new(&self.device, network, inputs)?;
        let kept = self.taped_blocks::<T>(network.shape, inputs.channels);
        let forward = |blocks: Range<usize>| {
            if blocks.end > kept {
                return Ok((batch.outputs(&blocks)?, (blocks, None)));
            }
            let taped = batch.taped(&blocks)?;
            Ok((download(&taped.1), (blocks, Some(taped))))
        };
        let (outputs, tapes): (_, Vec<_>) =
            self.each(self.passes(network.shape, inputs), forward)?.into_iter().unzip();
        let outputs = batch.joined(outputs);
        let mut cotangents = Jets::zeros(outputs.blocks(), outputs.units, outputs.channels);
        pullback(&outputs, &mut cotangents);

        let backward = |(blocks, taped): (Range<usize>, Option<Taped<T, D>>)| {
            let (mut pass, outputs) = taped.map_or_else(|| batch.taped(&blocks), Ok)?;
            Ok(batch.share(&pass.backward(outputs, upload(batch.device, &cotangents, &blocks)?)?))
        };
        let order: Vec<usize> = network.shape.layers().flat_map(places).collect();
        let mut gradient = vec![0.0; order.len()];
        for share in self.each(tapes, backward)? {
            order.iter().zip(share).for_each(|(place, term)| gradient[*place] += term.wide());
        }
        Ok(gradient)
    }

    fn jacobian(
        &mut self,
        network: &Network,
        inputs: &Jets<T>,
        cotangents: &Jets<T>,
        rows: &mut [Row<T>],
    ) -> Result<(), EngineError> {
        let (batch, count) = (Batch::new(&self.device, network, inputs)?, network.weights.len());
        let passes = self.passes(network.shape, inputs);
        let per_pass = passes.first().map_or(1, Range::len) * count;
        let write = |(blocks, rows): (Range<usize>, &mut [Row<T>])| {
            let mut pass = Pass::probed(batch.device);
            let outputs = batch.run(&mut pass, &blocks)?;
            let gradients = pass.backward(outputs, upload(batch.device, cotangents, &blocks)?)?;
            for (layer, Probe { inputs, zeros }) in
                batch.shape.layers().zip(pass.probes.iter().flatten())
            {
                let of_result: Parts<T, D> = zeros.iter().map(|zero| gradients.get(zero)).collect();
                let factors = [download(inputs), download(&of_result)];
                for (block, rows) in rows.chunks_mut(count).enumerate() {
                    let factors = factors.each_ref().map(|jets| jets.block(block));
                    write_jacobian(layer, factors, &mut rows[layer.range()]);
                }
            }
            Ok(())
        };
        self.each(passes.into_iter().zip(rows.chunks_mut(per_pass)).collect(), write).map(drop)
    }
}
