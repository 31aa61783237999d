//! One neuron of a layer that is drawn, and never trained.

use super::Activation;
use crate::math::{Jet, Row};

/// tanh(w·y + b) of the inputs y, where the `neuron` holds w and then b.
pub fn tanh_neuron(neuron: &[f64], inputs: &[Jet]) -> Jet {
    let mut sum = Jet::constant(neuron[inputs.len()], inputs[0].channels());
    for (weight, input) in neuron.iter().zip(inputs).filter(|(weight, _)| **weight != 0.0) {
        sum.0.iter_mut().zip(&input.0).for_each(|(sum, row)| *sum += *row * *weight);
    }
    tanh_of(&sum)
}

pub fn tanh_of(sum: &Jet) -> Jet {
    let (mut value, mut slopes) = (Row::default(), [Row::default(); 3]);
    Activation::Tanh.differentiate(&sum.value(), &mut value, &mut slopes);
    sum.compose(value, slopes[0], slopes[1])
}
