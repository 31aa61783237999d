//! The fused CPU kernel. Points, not neurons, lie in the vector lanes, so any width runs at full
//! speed. A thread takes one block through all layers while it is in that core's cache.

mod block;
mod isa;
mod pointwise;
mod products;

pub use isa::InstructionSet;

use super::{Engine, EngineError, Jets, Pullback};
use crate::math::{Real, Row};
use crate::network::Network;
use block::{Kernel, Scratch, Sink};
use rayon::prelude::*;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The most memory kept between the two passes. Blocks beyond it repeat their forward pass.
const TAPE_BYTES: usize = 96 << 20;

/// The engine, and the memory that it reuses from call to call.
pub struct SimdEngine<T> {
    instructions: InstructionSet,
    tape_bytes: usize,
    tapes: Vec<Vec<Row<T>>>,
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

    /// The forward pass, which keeps the tapes of the first `taped` blocks.
    fn run(&mut self, kernel: &Kernel<T>, inputs: &Jets<T>, taped: usize) -> Jets<T> {
        let mut outputs = Jets::zeros(inputs.blocks(), kernel.shape.outputs, inputs.channels);
        self.tapes.resize_with(inputs.blocks().max(self.tapes.len()), Vec::new);
        let scratch = &self.scratch;
        (outputs.par_blocks_mut().zip(&mut self.tapes).enumerate()).for_each(
            |(index, (outputs, tape))| {
                let tape = (index < taped).then_some(tape);
                kernel.forward(inputs.block(index), tape, outputs, &mut own(scratch));
            },
        );
        outputs
    }
}

impl<T: Real> Engine<T> for SimdEngine<T> {
    fn forward(&mut self, network: &Network, inputs: &Jets<T>) -> Result<Jets<T>, EngineError> {
        let kernel = self.kernel(network, inputs);
        Ok(self.run(&kernel, inputs, 0))
    }

    fn gradient(
        &mut self,
        network: &Network,
        inputs: &Jets<T>,
        pullback: Pullback<T>,
    ) -> Result<Vec<f64>, EngineError> {
        let kernel = self.kernel(network, inputs);
        let taped = self.tape_bytes / (kernel.tape_len() * size_of::<Row<T>>());
        let outputs = self.run(&kernel, inputs, taped);
        let mut cotangents = Jets::zeros(outputs.blocks(), outputs.units, outputs.channels);
        pullback(&outputs, &mut cotangents);

        let count = network.weights.len();
        self.shares.resize(inputs.blocks() * count, T::zero());
        let (tapes, scratch) = (&self.tapes, &self.scratch);
        self.shares.par_chunks_mut(count).enumerate().for_each(|(index, share)| {
            let tape = (index < taped).then(|| tapes[index].as_slice());
            kernel.backward(
                inputs.block(index),
                tape,
                cotangents.block(index),
                Sink::Summed(share),
                &mut own(scratch),
            );
        });
        let mut gradient = vec![0.0; count];
        for share in self.shares.chunks(count) {
            gradient.iter_mut().zip(share).for_each(|(sum, term)| *sum += term.wide());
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
