//! How good a training was at one step.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub step: usize,
    pub stage: String,
    pub seconds: f64,
    /// Means over the steps since the last record.
    pub cost: f64,
    pub residual: f64,
    /// Against the baseline: the worst mode's L² error, or the relative error of λ at a branch point.
    pub error: Option<f64>,
}
