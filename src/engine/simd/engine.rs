//! Shares the blocks out among the threads, and sums their gradients in block order.

use super::block::{Kernel, Scratch, Sink};
use super::isa::InstructionSet;
use super::memory;
use crate::engine::{Engine, EngineError, Jets, Pullback};
use crate::math::{Real, Row};
use crate::network::Network;
use rayon::prelude::*;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The most memory kept between the two passes. Blocks beyond it repeat their forward pass.
const TAPE_BYTES: usize = 512 << 20;

/// The weights whose blocks' shares one thread adds up at a time.
const SUMMED_TOGETHER: usize = 2048;

/// The engine, and the memory that it reuses from call to call.
pub struct SimdEngine<T> {
    instructions: InstructionSet,
    tape_bytes: usize,
    tapes: Vec<Row<T>>,
    /// The outputs and their cotangents.
    ends: [Jets<T>; 2],
    shares: Vec<T>,
    /// One for each thread.
    scratch: Vec<Mutex<Scratch<T>>>,
}

impl<T: Real> Default for SimdEngine<T> {
    fn default() -> Self {
        Self::new(InstructionSet::preferred())
    }
}

fn own<T>(scratch: &[Mutex<Scratch<T>>]) -> MutexGuard<'_, Scratch<T>> {
    let index = rayon::current_thread_index().unwrap_or(0) % scratch.len();
    scratch[index].lock().unwrap_or_else(PoisonError::into_inner)
}

impl<T: Real> SimdEngine<T> {
    pub fn new(instructions: InstructionSet) -> Self {
        Self {
            instructions,
            tape_bytes: TAPE_BYTES,
            tapes: Vec::new(),
            ends: Default::default(),
            shares: Vec::new(),
            scratch: Vec::new(),
        }
    }

    #[cfg(test)]
    pub fn without_tapes(self) -> Self {
        Self { tape_bytes: 0, ..self }
    }

    fn kernel(&mut self, network: &Network, inputs: &Jets<T>) -> Kernel<T> {
        self.scratch.resize_with(rayon::current_num_threads(), Mutex::default);
        Kernel::new(self.instructions, network, inputs.channels)
    }

    /// The forward pass, which on this engine cannot fail.
    pub fn outputs(&mut self, network: &Network, inputs: &Jets<T>) -> Jets<T> {
        let kernel = self.kernel(network, inputs);
        let mut outputs = Jets::default();
        self.run(&kernel, inputs, 0, &mut outputs);
        outputs
    }

    /// The forward pass, which keeps the tapes of the first `taped` blocks.
    fn run(&mut self, kernel: &Kernel<T>, inputs: &Jets<T>, taped: usize, outputs: &mut Jets<T>) {
        outputs.resize(inputs.blocks(), kernel.shape.outputs, inputs.channels);
        if self.tapes.len() < taped * kernel.tape_len() {
            self.tapes = memory::on_huge_pages(taped * kernel.tape_len());
        }
        let mut tapes: Vec<_> =
            self.tapes.chunks_mut(kernel.tape_len()).take(taped).map(Some).collect();
        tapes.resize_with(inputs.blocks(), || None);
        let scratch = &self.scratch;
        outputs.par_blocks_mut().zip(tapes).enumerate().for_each(|(index, (outputs, tape))| {
            kernel.forward(inputs.block(index), tape, outputs, &mut own(scratch));
        });
    }
}

impl<T: Real> Engine<T> for SimdEngine<T> {
    fn forward(&mut self, network: &Network, inputs: &Jets<T>) -> Result<Jets<T>, EngineError> {
        Ok(self.outputs(network, inputs))
    }

    fn gradient(
        &mut self,
        network: &Network,
        inputs: &Jets<T>,
        pullback: Pullback<T>,
    ) -> Result<Vec<f64>, EngineError> {
        let kernel = self.kernel(network, inputs);
        let len = kernel.tape_len();
        let taped = inputs.blocks().min(self.tape_bytes / (len * size_of::<Row<T>>()));
        let [mut outputs, mut cotangents] = std::mem::take(&mut self.ends);
        self.run(&kernel, inputs, taped, &mut outputs);
        cotangents.rows.clear();
        cotangents.resize(outputs.blocks(), outputs.units, outputs.channels);
        pullback(&outputs, &mut cotangents);

        let count = network.weights.len();
        self.shares.resize(inputs.blocks() * count, T::zero());
        let (tapes, scratch) = (&self.tapes, &self.scratch);
        // The newest tapes are the likeliest to be still in a cache.
        self.shares.par_chunks_mut(count).enumerate().rev().for_each(|(index, share)| {
            let tape = (index < taped).then(|| &tapes[index * len..][..len]);
            kernel.backward(
                inputs.block(index),
                tape,
                cotangents.block(index),
                Sink::Summed(share),
                &mut own(scratch),
            );
        });
        self.ends = [outputs, cotangents];
        let mut gradient = vec![0.0; count];
        gradient.par_chunks_mut(SUMMED_TOGETHER).enumerate().for_each(|(part, sums)| {
            for share in self.shares.chunks(count) {
                let terms = &share[part * SUMMED_TOGETHER..];
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term.wide());
            }
        });
        Ok(gradient)
    }

    fn jacobian(
        &mut self,
        network: &Network,
        inputs: &Jets<T>,
        cotangents: &Jets<T>,
        rows: &mut [Row<T>],
    ) -> Result<(), EngineError> {
        let kernel = self.kernel(network, inputs);
        rows.par_chunks_mut(network.weights.len()).enumerate().for_each(|(index, rows)| {
            kernel.backward(
                inputs.block(index),
                None,
                cotangents.block(index),
                Sink::PerPoint(rows),
                &mut own(&self.scratch),
            );
        });
        Ok(())
    }
}
