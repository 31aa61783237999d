//! Cuts a batch into passes, shares them out among the threads, and sums their gradients in order.

use super::batch::Batch;
use super::tensors::{download, places};
use crate::engine::{Engine, EngineError, Jets, Pullback};
use crate::math::{Real, Row};
use crate::network::{Network, Shape};
use dfdx::prelude::{Cache, Cpu, Device, Dtype};
use rayon::prelude::*;
use std::ops::Range;

/// The most memory kept between the forward and the backward pass. Blocks beyond it repeat the forward one.
const TAPE_BYTES: usize = 512 << 20;
/// About how many tensors the tape keeps of each hidden layer's jets.
const TAPED_COPIES: usize = 4;

/// The engine on a dfdx device.
pub struct DfdxEngine<D: Cache> {
    /// One for each thread so far. A device's cache of memory panics if two threads use it at once.
    devices: Vec<D>,
    /// Given for a CPU, whose threads each take a block at a time. A GPU takes as many as fit, to save launches.
    another_device: Option<fn() -> D>,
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
        let cached = || {
            let device = Cpu::default();
            // Without the cache, half of a step goes to the system's allocator.
            device.enable_cache();
            device
        };
        Self { devices: Vec::new(), another_device: Some(cached), tape_bytes: TAPE_BYTES }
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
        Ok(Self { devices: vec![device], another_device: None, tape_bytes: TAPE_BYTES })
    }
}

impl<D: Cache> Drop for DfdxEngine<D> {
    /// dfdx never frees its cache by itself.
    fn drop(&mut self) {
        for device in &self.devices {
            device.try_disable_cache().ok();
        }
    }
}

fn failure(error: impl std::fmt::Display) -> EngineError {
    EngineError(format!("dfdx failed: {error}"))
}

/// A device, and the passes that it takes in turn. A pass is a range of blocks.
type Share<D> = (D, Vec<Range<usize>>);

impl<D: Cache + Clone> DfdxEngine<D> {
    /// How many blocks' tapes may be kept.
    fn taped_blocks<T>(&self, shape: Shape, channels: usize) -> usize {
        let per_block = TAPED_COPIES * shape.depth * shape.width * channels * size_of::<Row<T>>();
        self.tape_bytes / per_block
    }

    /// The passes do not depend on the threads, so neither do the sums.
    fn shares<T: Real>(&mut self, shape: Shape, inputs: &Jets<T>) -> Vec<Share<D>> {
        let blocks = inputs.blocks();
        let size = match self.another_device {
            Some(another) => {
                self.devices
                    .extend((self.devices.len()..rayon::current_num_threads()).map(|_| another()));
                1
            }
            None => self.taped_blocks::<T>(shape, inputs.channels).max(1),
        };
        let passes: Vec<_> =
            (0..blocks).step_by(size).map(|first| first..blocks.min(first + size)).collect();
        let each = passes.len().div_ceil(self.devices.len()).max(1);
        self.devices.iter().cloned().zip(passes.chunks(each).map(<[_]>::to_vec)).collect()
    }

    /// The results of `work` on each item, in their order.
    fn each<I, O>(
        &self,
        items: Vec<I>,
        work: impl Fn(I) -> Result<O, D::Err>,
    ) -> Result<Vec<O>, EngineError> {
        if self.another_device.is_none() {
            return items.into_iter().map(|item| work(item).map_err(failure)).collect();
        }
        let (work, items): (_, Vec<_>) = (Movable(work), items.into_iter().map(Movable).collect());
        let done = |item: Movable<I>| work.get()(item.0).map(Movable).map_err(failure);
        let results: Result<Vec<_>, _> = items.into_par_iter().map(done).collect();
        Ok(results?.into_iter().map(|result| result.0).collect())
    }
}

/// The outputs of each share, one after the other.
fn joined<T: Real>(shape: Shape, inputs: &Jets<T>, shares: Vec<Vec<Row<T>>>) -> Jets<T> {
    Jets { units: shape.outputs, channels: inputs.channels, rows: shares.concat() }
}

impl<T: Real + Dtype, D: Device<T> + Cache> Engine<T> for DfdxEngine<D> {
    fn forward(&mut self, network: &Network, inputs: &Jets<T>) -> Result<Jets<T>, EngineError> {
        let forward = |(device, passes): Share<D>| {
            let (batch, mut rows) = (Batch::new(device, network, inputs)?, Vec::new());
            for blocks in &passes {
                rows.extend(batch.outputs(blocks)?.rows);
            }
            Ok(rows)
        };
        let shares = self.shares(network.shape, inputs);
        Ok(joined(network.shape, inputs, self.each(shares, forward)?))
    }

    fn gradient(
        &mut self,
        network: &Network,
        inputs: &Jets<T>,
        pullback: Pullback<T>,
    ) -> Result<Vec<f64>, EngineError> {
        let kept = self.taped_blocks::<T>(network.shape, inputs.channels);
        let forward = |(device, passes): Share<D>| {
            let batch = Batch::new(device, network, inputs)?;
            let (mut rows, mut tapes) = (Vec::new(), Vec::new());
            for blocks in passes {
                let taped = (blocks.end <= kept).then(|| batch.taped(&blocks)).transpose()?;
                rows.extend(match &taped {
                    Some((_, outputs)) => download(outputs).rows,
                    None => batch.outputs(&blocks)?.rows,
                });
                tapes.push((blocks, taped));
            }
            Ok((rows, (batch, tapes)))
        };
        let shares = self.shares(network.shape, inputs);
        let (outputs, halfway): (_, Vec<_>) = self.each(shares, forward)?.into_iter().unzip();
        let outputs = joined(network.shape, inputs, outputs);
        let mut cotangents = Jets::zeros(outputs.blocks(), outputs.units, outputs.channels);
        pullback(&outputs, &mut cotangents);

        let parts = self.each(halfway, |(batch, tapes)| {
            let mut parts = Vec::new();
            for (blocks, taped) in tapes {
                let taped = taped.map_or_else(|| batch.taped(&blocks), Ok)?;
                parts.push(batch.gradient(taped, &cotangents, &blocks)?);
            }
            Ok(parts)
        })?;
        let order: Vec<usize> = network.shape.layers().flat_map(places).collect();
        let mut gradient = vec![0.0; order.len()];
        for part in parts.into_iter().flatten() {
            order.iter().zip(part).for_each(|(place, term)| gradient[*place] += term.wide());
        }
        Ok(gradient)
    }

    fn jacobian(
        &mut self,
        network: &Network,
        inputs: &Jets<T>,
        cotangents: &Jets<T>,
        mut rows: &mut [Row<T>],
    ) -> Result<(), EngineError> {
        let mut with_rows = |blocks: Range<usize>| {
            let own = rows.split_off_mut(..blocks.len() * network.weights.len());
            (blocks, own.unwrap_or_default())
        };
        let shares = self.shares(network.shape, inputs).into_iter();
        let shares: Vec<(D, Vec<_>)> = shares
            .map(|(device, passes)| (device, passes.into_iter().map(&mut with_rows).collect()))
            .collect();
        self.each(shares, |(device, passes)| {
            let batch = Batch::new(device, network, inputs)?;
            passes
                .into_iter()
                .try_for_each(|(blocks, rows)| batch.jacobian(cotangents, &blocks, rows))
        })
        .map(drop)
    }
}
