//! Adam (Kingma and Ba, 2015).

use serde::{Deserialize, Serialize};

/// Only guards against 0/0: late in training, gradients are far below the usual 1e-8.
const EPSILON: f32 = 1e-18;

#[derive(Clone, Serialize, Deserialize)]
pub struct Adam {
    pub mean: Vec<f32>,
    pub square: Vec<f32>,
    pub steps: i32,
    decay: (f32, f32),
}

impl Adam {
    pub fn new(len: usize, decay: (f32, f32)) -> Self {
        Self { mean: vec![0.0; len], square: vec![0.0; len], steps: 0, decay }
    }

    /// Turns a gradient into the direction of a step.
    pub fn precondition(&mut self, gradient: &mut [f32]) {
        self.steps = self.steps.saturating_add(1);
        let (first, second) = self.decay;
        let unbias = (1.0 - second.powi(self.steps)).sqrt() / (1.0 - first.powi(self.steps));
        for ((entry, mean), square) in gradient.iter_mut().zip(&mut self.mean).zip(&mut self.square)
        {
            *mean = first * *mean + (1.0 - first) * *entry;
            *square = second * *square + (1.0 - second) * *entry * *entry;
            *entry = unbias * *mean / (square.sqrt() + EPSILON);
        }
    }
}
