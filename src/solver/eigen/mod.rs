//! Linear eigenvalue problems.
//!
//! `Near` and `Explore` minimise the paper's Rayleigh-quotient cost (`rayleigh`). `Lowest` and `Index`
//! minimise the trace over a subspace (`subspace`). `training` takes either through its stages.

mod annealing;
mod axes;
mod conditioning;
mod moments;
mod periodicity;
pub mod rayleigh;
mod release;
pub mod samples;
mod selection;
mod settings;
mod setup;
pub mod stage;
mod subspace;
mod survey;
mod training;
mod verdict;

pub use annealing::Waypoint;
pub use settings::Settings;
pub use training::Training;

use super::sampling::Sampler;
use crate::network::Model;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

fn not_measured() -> f64 {
    f64::NAN
}

/// An eigenvalue, measured on fresh points.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Estimate {
    pub value: Complex64,
    /// Its place from the bottom of the spectrum, counted from 1, where that is known.
    pub index: Option<usize>,
    /// How far the true eigenvalue may lie from the value. NaN until it has been measured.
    #[serde(default = "not_measured")]
    pub error_bar: f64,
    /// ‖Aφ − λφ‖/‖φ‖.
    pub residual: f64,
    /// The standard error of the value, from independent samples.
    pub sampling_error: f64,
    /// The estimated condition number κ. It is 1 for a symmetric operator, and until it has been measured.
    pub condition: f64,
}

/// The modes that a run found.
pub struct Modes {
    /// One function per mode, or two if they are `complex`, each of mean square 1 over the domain.
    pub model: Model,
    pub complex: bool,
    pub eigenvalues: Vec<Estimate>,
    /// Other eigenvalues found on the way.
    pub spectrum: Vec<Estimate>,
    /// Each axis's largest share of a mode's squared slope.
    pub axis_shares: Vec<f64>,
    /// The eigenvalues along an annealing, and the modes at its start.
    pub path: Vec<Waypoint>,
    pub before_annealing: Option<Model>,
    /// A sampler that covers the modes.
    pub sampler: Sampler,
}
