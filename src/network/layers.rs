//! A feed-forward network: its shape, its weights and their start.

use super::activation::Activation;
use crate::math::random::Random;
use faer::Mat;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// A feed-forward network of `depth` hidden layers of one `width`, and a linear output layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shape {
    pub inputs: usize,
    pub width: usize,
    pub depth: usize,
    pub outputs: usize,
    pub activation: Activation,
}

/// One affine map. Its weights are `outputs` rows, each of `inputs` entries and then the bias.
#[derive(Clone, Copy, Debug)]
pub struct Layer {
    pub inputs: usize,
    pub outputs: usize,
    pub offset: usize,
}

impl Layer {
    pub fn columns(&self) -> usize {
        self.inputs + 1
    }

    /// Where the layer lies among the network's weights.
    pub fn range(&self) -> Range<usize> {
        self.offset..self.offset + self.outputs * self.columns()
    }
}

impl Shape {
    /// Layer 0 takes the inputs, and layer `depth` gives the outputs.
    pub fn layer(&self, index: usize) -> Layer {
        let before = |hidden: usize| self.width * (self.inputs + 1 + hidden * (self.width + 1));
        Layer {
            inputs: if index == 0 { self.inputs } else { self.width },
            outputs: if index == self.depth { self.outputs } else { self.width },
            offset: index.checked_sub(1).map_or(0, before),
        }
    }

    pub fn layers(&self) -> impl Iterator<Item = Layer> {
        (0..=self.depth).map(|index| self.layer(index))
    }

    pub fn parameters(&self) -> usize {
        self.layer(self.depth).range().end
    }
}

impl std::fmt::Display for Shape {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} hidden layers of {}, {:?}", self.depth, self.width, self.activation)
    }
}

/// A shape and its weights. Engines round the weights to their own precision.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Network {
    pub shape: Shape,
    pub weights: Vec<f64>,
}

impl Network {
    /// Random orthogonal matrices, times `gain` in the hidden layers.
    pub fn orthogonal(shape: Shape, gain: f64, random: &mut Random) -> Self {
        let mut weights = Vec::with_capacity(shape.parameters());
        for (index, Layer { inputs, outputs, .. }) in shape.layers().enumerate() {
            let (long, short) = (inputs.max(outputs), inputs.min(outputs));
            let q = Mat::from_fn(long, short, |_, _| random.normal()).qr().compute_thin_Q();
            let q = if outputs >= inputs { q.as_ref() } else { q.transpose() };
            let hidden = index < shape.depth;
            // A tall matrix has short rows; this gives each neuron an input of the same size.
            let scale = if hidden { gain } else { 1.0 } * (long as f64 / inputs as f64).sqrt();
            // Without biases, odd activations would make every output an odd function.
            let bias = if hidden { 0.3 } else { 0.0 };
            for row in q.row_iter() {
                weights.extend(row.iter().map(|entry| scale * entry));
                weights.push(bias * random.normal());
            }
        }
        Self { shape, weights }
    }
}
