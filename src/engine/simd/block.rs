//! One block's way through the layers, forward and backward.

use super::isa::InstructionSet;
use super::pointwise::{Activate, ActivateAdjoint};
use super::products::{Combine, Correlate, CorrelatePerPoint, pack};
use crate::math::{Real, Row};
use crate::network::{Layer, Network, Shape};
use pulp::Arch;
use std::ops::Range;

/// A thread's working memory.
#[derive(Default)]
pub struct Scratch<T> {
    tape: Vec<Row<T>>,
    activated: Vec<Row<T>>,
    cotangents: [Vec<Row<T>>; 2],
}

/// Where a backward pass puts the gradient.
pub enum Sink<'a, T> {
    Summed(&'a mut [T]),
    PerPoint(&'a mut [Row<T>]),
}

/// A network, ready to run.
pub struct Kernel<T> {
    arch: Arch,
    pub shape: Shape,
    /// In each layer's own range: its packed matrix, and then its biases.
    weights: Vec<T>,
    /// Likewise, with the matrices transposed.
    transposed: Vec<T>,
    channels: usize,
}

fn sized<T: Clone + Default>(buffer: &mut Vec<T>, len: usize) -> &mut [T] {
    if buffer.len() < len {
        buffer.resize(len, T::default());
    }
    &mut buffer[..len]
}

impl<T: Real> Kernel<T> {
    pub fn new(instructions: InstructionSet, network: &Network, channels: usize) -> Self {
        let packed = |transposed: bool| {
            let mut packed = Vec::with_capacity(network.weights.len());
            for layer in network.shape.layers() {
                let weights = &network.weights[layer.range()];
                let entry =
                    |output: usize, input: usize| T::of(weights[output * layer.columns() + input]);
                match transposed {
                    false => pack(layer.outputs, layer.inputs, entry, &mut packed),
                    true => pack(layer.inputs, layer.outputs, |m, k| entry(k, m), &mut packed),
                }
                packed.extend((0..layer.outputs).map(|output| entry(output, layer.inputs)));
            }
            packed
        };
        let (weights, transposed) = rayon::join(|| packed(false), || packed(true));
        Self { arch: instructions.arch, shape: network.shape, weights, transposed, channels }
    }

    fn hidden_len(&self) -> usize {
        self.shape.width * self.channels
    }

    /// A tape holds every hidden layer's jets before the activation.
    pub fn tape_len(&self) -> usize {
        self.shape.depth * self.hidden_len()
    }

    fn linear(
        &self,
        layer: Layer,
        inputs: &[Row<T>],
        outputs: &mut [Row<T>],
        upcoming: Range<*const Row<T>>,
    ) {
        let (weights, biases) = self.weights[layer.range()].split_at(layer.outputs * layer.inputs);
        self.arch.dispatch(Combine {
            weights,
            channels: self.channels,
            from: inputs,
            to: outputs,
            upcoming,
        });
        for (jet, bias) in outputs.chunks_mut(self.channels).zip(biases) {
            jet[0].iter_mut().for_each(|value| *value += *bias);
        }
    }

    fn activate<'a>(&self, before: &[Row<T>], scratch: &'a mut Scratch<T>) -> &'a [Row<T>] {
        let after = sized(&mut scratch.activated, self.hidden_len());
        let (activation, channels) = (self.shape.activation, self.channels);
        self.arch.dispatch(Activate { activation, channels, before, after });
        after
    }

    /// Fills `tape`, which may be one layer long if only the last layer is wanted, and returns that layer.
    fn hidden_layers<'a>(
        &self,
        inputs: &[Row<T>],
        tape: &'a mut [Row<T>],
        scratch: &mut Scratch<T>,
    ) -> &'a [Row<T>] {
        let (len, total) = (self.hidden_len(), tape.len());
        let slot = |index: usize| index * len % total..index * len % total + len;
        let upcoming = tape[slot(1)].as_ptr_range();
        self.linear(self.shape.layer(0), inputs, &mut tape[slot(0)], upcoming);
        for index in 1..self.shape.depth {
            let activated = self.activate(&tape[slot(index - 1)], scratch);
            let upcoming = tape[slot((index + 1).min(self.shape.depth - 1))].as_ptr_range();
            self.linear(self.shape.layer(index), activated, &mut tape[slot(index)], upcoming);
        }
        &tape[slot(self.shape.depth - 1)]
    }

    pub fn forward(
        &self,
        inputs: &[Row<T>],
        tape: Option<&mut [Row<T>]>,
        outputs: &mut [Row<T>],
        scratch: &mut Scratch<T>,
    ) {
        let mut spare = std::mem::take(&mut scratch.tape);
        let tape = match tape {
            Some(tape) => tape,
            None => sized(&mut spare, self.hidden_len()),
        };
        let last = self.hidden_layers(inputs, tape, scratch);
        self.linear(
            self.shape.layer(self.shape.depth),
            self.activate(last, scratch),
            outputs,
            last[..0].as_ptr_range(),
        );
        scratch.tape = spare;
    }

    /// Without a `tape`, the forward pass is run first.
    pub fn backward(
        &self,
        inputs: &[Row<T>],
        tape: Option<&[Row<T>]>,
        cotangents: &[Row<T>],
        mut sink: Sink<T>,
        scratch: &mut Scratch<T>,
    ) {
        let (len, channels) = (self.hidden_len(), self.channels);
        let mut spare = std::mem::take(&mut scratch.tape);
        let tape = tape.unwrap_or_else(|| {
            self.hidden_layers(inputs, sized(&mut spare, self.tape_len()), scratch);
            &spare
        });
        let [mut current, mut next] = std::mem::take(&mut scratch.cotangents);
        for index in (1..=self.shape.depth).rev() {
            let layer = self.shape.layer(index);
            let from = if index == self.shape.depth { cotangents } else { &current[..len] };
            let before = &tape[(index - 1) * len..][..len];
            let to = sized(&mut next, len);
            let weights = &self.transposed[layer.range()];
            let upcoming = before.as_ptr_range();
            self.arch.dispatch(Combine { weights, channels, from, to, upcoming });
            let after = sized(&mut scratch.activated, len);
            let activate = Activate { activation: self.shape.activation, channels, before, after };
            self.arch.dispatch(ActivateAdjoint { activate, cotangents: to });
            self.weight_gradient(layer, from, after, &mut sink);
            std::mem::swap(&mut current, &mut next);
        }
        self.weight_gradient(self.shape.layer(0), &current[..len], inputs, &mut sink);
        (scratch.tape, scratch.cotangents) = (spare, [current, next]);
    }

    fn weight_gradient(
        &self,
        layer: Layer,
        cotangents: &[Row<T>],
        inputs: &[Row<T>],
        sink: &mut Sink<T>,
    ) {
        let channels = self.channels;
        match sink {
            Sink::Summed(gradient) => {
                self.arch.dispatch(Correlate {
                    channels,
                    cotangents,
                    inputs,
                    gradient: &mut gradient[layer.range()],
                });
            }
            Sink::PerPoint(rows) => {
                self.arch.dispatch(CorrelatePerPoint {
                    channels,
                    cotangents,
                    inputs,
                    rows: &mut rows[layer.range()],
                });
            }
        }
    }
}
