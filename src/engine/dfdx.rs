//! The readable definition of a network's jets, on any of dfdx's devices. Only the forward pass is
//! written: dfdx's tape gives the gradient.
//!
//! Keep to operations that dfdx compiles at build time: `build/dfdx_half.cuh` does not reach those that it
//! compiles at run time (reshaping, stacking, joining).

use super::interface::{Engine, EngineError, Pullback};
use super::jets::Jets;
use crate::math::{BLOCK, Real, Row};
use crate::network::{Activation, Layer, Network};
use dfdx::prelude::*;
use std::ops::Range;

/// Blocks per pass. It bounds the tape's memory.
const PASS_BLOCKS: usize = 4;

/// The engine on a dfdx device.
pub struct DfdxEngine<D>(pub D);

/// Points by units.
type Matrix<T, D, Tp = NoneTape> = Tensor<(usize, usize), T, D, Tp>;
/// One matrix per channel.
type Channels<T, D> = Vec<Matrix<T, D>>;

/// One forward pass. A dfdx tape travels with one tensor, but a jet uses each tensor many times. So
/// every formula starts from copies with empty tapes, and [`Pass::keep`] collects what they record.
struct Pass<T: Dtype, D: Device<T>, Tp> {
    device: D,
    tape: Tp,
    /// Each layer's transposed matrix, and then its bias.
    weights: Vec<Matrix<T, D>>,
    /// What entered each layer.
    entered: Vec<Channels<T, D>>,
    /// Zeros added to each layer's result. Their gradient is that result's cotangent.
    probes: Vec<Channels<T, D>>,
}

impl<T: Real + Dtype, D: Device<T>, Tp: Tape<T, D>> Pass<T, D, Tp> {
    fn keep(&mut self, result: Matrix<T, D, Tp>) -> Matrix<T, D> {
        let (result, tape) = result.split_tape();
        self.tape = std::mem::take(&mut self.tape).merge(tape);
        result
    }

    /// s(z), s′(z) and s″(z).
    fn derivatives(
        &mut self,
        activation: Activation,
        z: &Matrix<T, D>,
    ) -> Result<[Matrix<T, D>; 3], D::Err> {
        let t = Matrix::<T, D>::retaped::<Tp>;
        let one_minus = |x: Matrix<T, D, Tp>| x.try_negate()?.try_add(T::of(1.0));
        let [s, first, second] = match activation {
            Activation::Swish => {
                let sigmoid = self.keep(t(z).try_sigmoid()?);
                let slope = self.keep(one_minus(t(&sigmoid))?.try_mul(t(&sigmoid))?);
                let bend = one_minus(t(&sigmoid).try_mul(T::of(2.0))?)?
                    .try_mul(t(z))?
                    .try_add(T::of(2.0))?;
                [
                    t(z).try_mul(t(&sigmoid))?,
                    t(z).try_mul(t(&slope))?.try_add(t(&sigmoid))?,
                    bend.try_mul(t(&slope))?,
                ]
            }
            Activation::Tanh => {
                let tanh = self.keep(t(z).try_tanh()?);
                let slope = self.keep(one_minus(t(&tanh).try_square()?)?);
                [t(&tanh), t(&slope), t(&tanh).try_mul(t(&slope))?.try_mul(T::of(-2.0))?]
            }
            Activation::Sine => [t(z).try_sin()?, t(z).try_cos()?, t(z).try_sin()?.try_negate()?],
        };
        Ok([s, first, second].map(|result| self.keep(result)))
    }

    /// h ← s(h), gₖ ← s′gₖ, ℓ ← s′ℓ + s″ Σ gₖ².
    fn activate(
        &mut self,
        activation: Activation,
        z: &Channels<T, D>,
    ) -> Result<Channels<T, D>, D::Err> {
        let t = Matrix::<T, D>::retaped::<Tp>;
        let [s, first, second] = self.derivatives(activation, &z[0])?;
        let mut jet = vec![s];
        if let [_, slopes @ .., operator] = z.as_slice() {
            let mut squares = self.device.try_zeros_like(operator)?.retaped::<Tp>();
            for slope in slopes {
                jet.push(self.keep(t(slope).try_mul(t(&first))?));
                squares = squares.try_add(t(slope).try_square()?)?;
            }
            jet.push(
                self.keep(t(operator).try_mul(t(&first))?.try_add(squares.try_mul(t(&second))?)?),
            );
        }
        Ok(jet)
    }

    /// W on every channel, and the bias on the value alone.
    fn linear(
        &mut self,
        layer: Layer,
        weights: &[f64],
        jet: Channels<T, D>,
        probed: bool,
    ) -> Result<Channels<T, D>, D::Err> {
        let t = Matrix::<T, D>::retaped::<Tp>;
        let transposed = |columns: Range<usize>| {
            let entries = columns.clone().flat_map(|i| {
                (0..layer.outputs).map(move |o| T::of(weights[o * layer.columns() + i]))
            });
            self.device.try_tensor_from_vec(entries.collect(), (columns.len(), layer.outputs))
        };
        let (matrix, bias) =
            (transposed(0..layer.inputs)?, transposed(layer.inputs..layer.columns())?);
        let ones: Matrix<T, D> = self.device.try_ones_like(&(jet[0].shape().0, 1))?;
        let (mut result, mut probes) = (Vec::new(), Vec::new());
        for (index, channel) in jet.iter().enumerate() {
            let mut z = t(channel).try_matmul(t(&matrix))?;
            if index == 0 {
                z = z.try_add(t(&ones).try_matmul(t(&bias))?)?;
            }
            if probed {
                let probe: Matrix<T, D> = self.device.try_zeros_like(z.shape())?;
                z = z.try_add(t(&probe))?;
                probes.push(probe);
            }
            result.push(self.keep(z));
        }
        self.weights.extend([matrix, bias]);
        self.entered.push(jet);
        self.probes.push(probes);
        Ok(result)
    }

    /// Runs some blocks through the network.
    fn run(
        device: &D,
        network: &Network,
        inputs: &Jets<T>,
        blocks: Range<usize>,
        probed: bool,
    ) -> Result<(Self, Channels<T, D>), D::Err> {
        let mut pass = Self {
            device: device.clone(),
            tape: Tp::default(),
            weights: Vec::new(),
            entered: Vec::new(),
            probes: Vec::new(),
        };
        let mut jet = upload(device, inputs, blocks)?;
        for (index, layer) in network.shape.layers().enumerate() {
            if index > 0 {
                jet = pass.activate(network.shape.activation, &jet)?;
            }
            jet = pass.linear(layer, &network.weights[layer.range()], jet, probed)?;
        }
        Ok((pass, jet))
    }
}

impl<T: Real + Dtype, D: Device<T>> Pass<T, D, OwnedTape<T, D>> {
    /// Differentiates Σ cotangent × output.
    fn backward(
        &mut self,
        outputs: Channels<T, D>,
        cotangents: Channels<T, D>,
    ) -> Result<Gradients<T, D>, D::Err> {
        let zero: Tensor<Rank0, T, D> = self.device.try_zeros()?;
        let mut total = zero.put_tape(std::mem::take(&mut self.tape));
        for (output, cotangent) in outputs.into_iter().zip(cotangents) {
            total = total
                .try_add(output.retaped::<OwnedTape<T, D>>().try_mul(cotangent)?.try_sum()?)?;
        }
        total.try_backward()
    }
}

fn upload<T: Real + Dtype, D: Device<T>>(
    device: &D,
    jets: &Jets<T>,
    blocks: Range<usize>,
) -> Result<Channels<T, D>, D::Err> {
    let channel = |channel: usize| {
        let mut entries = Vec::with_capacity(blocks.len() * BLOCK * jets.units);
        for block in blocks.clone().map(|index| jets.block(index)) {
            for p in 0..BLOCK {
                entries.extend(block[channel..].iter().step_by(jets.channels).map(|row| row[p]));
            }
        }
        device.try_tensor_from_vec(entries, (blocks.len() * BLOCK, jets.units))
    };
    (0..jets.channels).map(channel).collect()
}

fn passes(blocks: usize) -> impl Iterator<Item = Range<usize>> {
    (0..blocks).step_by(PASS_BLOCKS).map(move |first| first..blocks.min(first + PASS_BLOCKS))
}

fn failure(error: impl std::fmt::Display) -> EngineError {
    EngineError(format!("dfdx failed: {error}"))
}

impl<T: Real + Dtype, D: Device<T>> Engine<T> for DfdxEngine<D> {
    fn forward(&mut self, network: &Network, inputs: &Jets<T>) -> Result<Jets<T>, EngineError> {
        let units = network.shape.outputs;
        let mut outputs = Jets::zeros(0, units, inputs.channels);
        for blocks in passes(inputs.blocks()) {
            let (_, jet) =
                Pass::<T, D, NoneTape>::run(&self.0, network, inputs, blocks.clone(), false)
                    .map_err(failure)?;
            let channels: Vec<Vec<T>> = jet.iter().map(Tensor::as_vec).collect();
            for block in 0..blocks.len() {
                for unit in 0..units {
                    let row = |channel: &Vec<T>| {
                        Row::from_fn(|p| channel[(block * BLOCK + p) * units + unit])
                    };
                    outputs.rows.extend(channels.iter().map(row));
                }
            }
        }
        Ok(outputs)
    }

    fn gradient(
        &mut self,
        network: &Network,
        inputs: &Jets<T>,
        pullback: Pullback<T>,
    ) -> Result<Vec<f64>, EngineError> {
        let outputs = self.forward(network, inputs)?;
        let mut cotangents = Jets::zeros(outputs.blocks(), outputs.units, outputs.channels);
        pullback(&outputs, &mut cotangents);
        let mut gradient = vec![0.0; network.weights.len()];
        for blocks in passes(inputs.blocks()) {
            let (mut pass, jet) =
                Pass::run(&self.0, network, inputs, blocks.clone(), false).map_err(failure)?;
            let tape = pass
                .backward(jet, upload(&self.0, &cotangents, blocks).map_err(failure)?)
                .map_err(failure)?;
            for (layer, tensors) in network.shape.layers().zip(pass.weights.chunks(2)) {
                let transposed = tensors.iter().flat_map(|tensor| tape.get(tensor).as_vec());
                for (at, entry) in transposed.enumerate() {
                    gradient[layer.offset
                        + at % layer.outputs * layer.columns()
                        + at / layer.outputs] += entry.wide();
                }
            }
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
        for (block, rows) in rows.chunks_mut(network.weights.len()).enumerate() {
            let blocks = block..block + 1;
            let (mut pass, jet) =
                Pass::run(&self.0, network, inputs, blocks.clone(), true).map_err(failure)?;
            let tape = pass
                .backward(jet, upload(&self.0, cotangents, blocks).map_err(failure)?)
                .map_err(failure)?;
            rows.fill(Row::default());
            // At each point, ∂/∂Wₒᵢ = Σ over channels of (cotangent of result o) × (input i).
            for (index, layer) in network.shape.layers().enumerate() {
                for (channel, (probe, entered)) in
                    pass.probes[index].iter().zip(&pass.entered[index]).enumerate()
                {
                    let (cotangent, entered) = (tape.get(probe).as_vec(), entered.as_vec());
                    let bias_input = if channel == 0 { T::of(1.0) } else { T::of(0.0) };
                    for (at, row) in rows[layer.range()].iter_mut().enumerate() {
                        let (o, i) = (at / layer.columns(), at % layer.columns());
                        for p in 0..BLOCK {
                            let input = if i < layer.inputs {
                                entered[p * layer.inputs + i]
                            } else {
                                bias_input
                            };
                            row[p] += cotangent[p * layer.outputs + o] * input;
                        }
                    }
                }
            }
        }
        Ok(())
    }
}
