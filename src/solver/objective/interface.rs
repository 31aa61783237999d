//! What every objective gives.

use super::moments::Combination;
use super::samples::{Assessment, Batch, Samples};
use crate::engine::{Engine, EngineError};
use crate::network::Model;
use num_complex::Complex64;

/// An approximate mode of unit norm, whose equation gives residual rows. Values are in units of the scale.
pub struct Eigenpair {
    pub value: Complex64,
    pub mode: Combination,
    /// The factor on its squared residual.
    pub weight: f64,
    /// The distance to the levels that its residual is made of, where those are counted.
    pub gap: Option<f64>,
    /// The weight of |λ − μ|² against the squared residual, and that target μ.
    pub pull: (f64, Complex64),
}

pub trait Objective: Sync {
    /// The cost, and its derivatives by the samples.
    fn assess(&self, samples: &Samples) -> Assessment;

    /// The Ritz pairs whose residuals vanish at the minimum. `None` if the cost is no sum of their squares, or the
    /// functions are not independent.
    fn eigenpairs(&self, samples: &Samples) -> Option<Vec<Eigenpair>>;

    /// The cost, and its gradient by the weights.
    fn gradient(
        &self,
        batch: &Batch<f32>,
        model: &Model,
        engine: &mut dyn Engine<f32>,
    ) -> Result<(Assessment, Vec<f64>), EngineError> {
        batch.gradient(&model.network, engine, |samples| self.assess(samples))
    }
}
