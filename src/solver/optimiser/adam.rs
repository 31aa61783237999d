//! Adam (Kingma and Ba, 2015).

use crate::math::vectorised;
use serde::{Deserialize, Serialize};

/// Only guards against 0/0: late in training, gradients are far below the usual 1e-8.
pub const EPSILON: f32 = 1e-18;

/// What a stage of training may change about its optimiser. docs/recipes.md says what each means.
#[derive(Clone, Copy, Default)]
pub struct Tuning {
    pub momentum: Option<f32>,
    pub damp_above: Option<f32>,
}

/// The numbers of one step that are the same for every weight.
#[derive(Clone, Copy, Default)]
pub struct Decays {
    /// The shares that are kept of the mean and of the mean square.
    pub first: f32,
    pub second: f32,
    /// It makes up for their start at zero.
    pub unbias: f32,
}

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

    /// Counts one more step.
    pub fn begin_step(&mut self, tuning: Tuning) -> Decays {
        self.steps = self.steps.saturating_add(1);
        let (first, second) = (tuning.momentum.unwrap_or(self.decay.0), self.decay.1);
        let unbias = (1.0 - second.powi(self.steps)).sqrt() / (1.0 - first.powi(self.steps));
        Decays { first, second, unbias }
    }

    /// Turns a gradient into the direction of a step.
    pub fn precondition(&mut self, gradient: &mut [f32], tuning: Tuning) {
        vectorised(
            #[inline(always)]
            || {
                let decays = self.begin_step(tuning);
                self.normalise(gradient, decays);
                if let Some(share) = tuning.damp_above {
                    self.damp(gradient, share);
                }
            },
        );
    }

    /// Replaces a gradient by its running mean over the root of its running mean square.
    #[inline(always)]
    fn normalise(&mut self, gradient: &mut [f32], Decays { first, second, unbias }: Decays) {
        for ((entry, mean), square) in gradient.iter_mut().zip(&mut self.mean).zip(&mut self.square)
        {
            *mean = first * *mean + (1.0 - first) * *entry;
            *square = second * *square + (1.0 - second) * *entry * *entry;
            *entry = unbias * *mean / (square.sqrt() + EPSILON);
        }
    }

    /// The mean square v of a sampled gradient grows as the curvature does. Adam divides by √v, and this divides the
    /// steep directions by it once more, as Newton's method would. The rate can then suit the flat ones.
    #[inline(always)]
    fn damp(&self, direction: &mut [f32], share: f32) {
        let threshold = share * self.square.iter().sum::<f32>() / self.square.len() as f32;
        for (entry, square) in direction.iter_mut().zip(&self.square) {
            *entry /= (1.0 + square / threshold.max(f32::MIN_POSITIVE)).sqrt();
        }
    }
}
