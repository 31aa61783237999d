//! Jets through a network, in dfdx's operations.
//!
//! Whatever is repeated or summed along an axis is multiplied by a matrix of ones. dfdx's own broadcasts are no
//! faster on a CPU, and on a GPU their gradients add atomically, in an order that changes from run to run.

use super::tensors::{Affine, Matrix, Parts, matrix};
use crate::math::Real;
use crate::network::Activation;
use dfdx::prelude::*;

/// What the gradient at each single point is made from, for one layer.
pub struct Probe<T: Dtype, D: Device<T>> {
    pub inputs: Parts<T, D>,
    /// Zeros that were added to the layer's result. Their gradient is that result's cotangent.
    pub zeros: Parts<T, D>,
}

/// One forward pass. A dfdx tape travels with one tensor, but a jet uses each tensor many times. So
/// every formula starts from copies with empty tapes, and [`Pass::keep`] collects what they record.
pub struct Pass<T: Dtype, D: Device<T>, Tp> {
    device: D,
    tape: Tp,
    /// One for each layer, if they are wanted.
    pub probes: Option<Vec<Probe<T, D>>>,
}

impl<T: Real + Dtype, D: Device<T>, Tp: Tape<T, D>> Pass<T, D, Tp> {
    pub fn new(device: &D) -> Self {
        Self { device: device.clone(), tape: Tp::default(), probes: None }
    }

    pub fn probed(device: &D) -> Self {
        Self { probes: Some(Vec::new()), ..Self::new(device) }
    }

    fn keep(&mut self, result: Matrix<T, D, Tp>) -> Matrix<T, D> {
        let (result, tape) = result.split_tape();
        self.tape = std::mem::take(&mut self.tape).merge(tape);
        result
    }

    fn ones(&self, rows: usize, columns: usize) -> Result<Matrix<T, D, Tp>, D::Err> {
        Ok(matrix(&self.device, (rows, columns), &vec![T::of(1.0); rows * columns])?.retaped())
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
            Activation::Sine => {
                let sine = self.keep(t(z).try_sin()?);
                [t(&sine), t(z).try_cos()?, t(&sine).try_negate()?]
            }
        };
        Ok([s, first, second].map(|result| self.keep(result)))
    }

    /// h ← s(h), gₖ ← s′gₖ, ℓ ← s′ℓ + s″ Σ gₖ².
    fn activate(&mut self, activation: Activation, z: &Parts<T, D>) -> Result<Parts<T, D>, D::Err> {
        let t = Matrix::<T, D>::retaped::<Tp>;
        let [s, first, second] = self.derivatives(activation, &z[0])?;
        let [_, slopes, operator] = z.as_slice() else { return Ok(vec![s]) };
        let (points, units) = *s.shape();
        let axes = slopes.shape().0 / points;

        let in_a_row = t(&first).try_reshape_like(&(1, points * units))?;
        let repeated =
            self.ones(axes, 1)?.try_matmul(in_a_row)?.try_reshape_like(slopes.shape())?;
        let squares = t(slopes).try_square()?.try_reshape_like(&(axes, points * units))?;
        let summed = self.ones(1, axes)?.try_matmul(squares)?.try_reshape_like(s.shape())?;

        let slopes = t(slopes).try_mul(repeated)?;
        let operator = t(operator).try_mul(t(&first))?.try_add(summed.try_mul(t(&second))?)?;
        Ok(vec![s, self.keep(slopes), self.keep(operator)])
    }

    /// W on every part, and the bias on the value alone.
    fn linear(
        &mut self,
        [weights, bias]: &Affine<T, D>,
        inputs: Parts<T, D>,
    ) -> Result<Parts<T, D>, D::Err> {
        let t = Matrix::<T, D>::retaped::<Tp>;
        let (mut result, mut zeros) = (Vec::new(), Vec::new());
        for (index, part) in inputs.iter().enumerate() {
            let mut z = t(part).try_matmul(t(weights))?;
            if index == 0 {
                z = z.try_add(self.ones(part.shape().0, 1)?.try_matmul(t(bias))?)?;
            }
            if self.probes.is_some() {
                let zero: Matrix<T, D> = self.device.try_zeros_like(z.shape())?;
                z = z.try_add(t(&zero))?;
                zeros.push(zero);
            }
            result.push(self.keep(z));
        }
        if let Some(probes) = &mut self.probes {
            probes.push(Probe { inputs, zeros });
        }
        Ok(result)
    }

    /// The output jets.
    pub fn run(
        &mut self,
        layers: &[Affine<T, D>],
        activation: Activation,
        mut jets: Parts<T, D>,
    ) -> Result<Parts<T, D>, D::Err> {
        for (index, layer) in layers.iter().enumerate() {
            if index > 0 {
                jets = self.activate(activation, &jets)?;
            }
            jets = self.linear(layer, jets)?;
        }
        Ok(jets)
    }
}

impl<T: Real + Dtype, D: Device<T>> Pass<T, D, OwnedTape<T, D>> {
    /// Differentiates Σ cotangent × output.
    pub fn backward(
        &mut self,
        outputs: Parts<T, D>,
        cotangents: Parts<T, D>,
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
