//! A stored baseline.

use super::{Answer, Method};
use crate::math::significant;
use serde::{Deserialize, Serialize};

pub const FORMAT: u32 = 1;

/// What a file in `baselines/` holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Baseline {
    pub format: u32,
    /// Identifies the problem that this answers.
    pub problem_hash: String,
    pub method: Method,
    /// The largest change of an eigenvalue, or relative change of λ, against a coarser resolution.
    pub estimated_error: f64,
    pub answer: Answer,
}

impl Baseline {
    pub fn new(problem_hash: String, method: Method, (answer, error): (Answer, f64)) -> Self {
        Self {
            format: FORMAT,
            problem_hash,
            method,
            estimated_error: significant(error, 1),
            answer,
        }
    }
}
