//! The names of the methods, as results give them and recipes demand them.

use serde::{Deserialize, Serialize};

/// What gave an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// A trained network.
    Network,
    /// Rayleigh–Ritz on a fixed basis, one axis at a time.
    Spectral,
    /// The states of a harmonic well, which needed no correction.
    ClosedForm,
    /// Paths were integrated.
    Flow,
    /// Galerkin's projection on sums of waves or of drawn neurons.
    Projection,
    /// Least squares on one layer of neurons or of waves, at the places of simulated paths.
    Collocation,
}

impl std::fmt::Display for Method {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            Self::Network => "network",
            Self::Spectral => "spectral",
            Self::ClosedForm => "closed-form",
            Self::Flow => "flow",
            Self::Projection => "projection",
            Self::Collocation => "collocation",
        })
    }
}

/// The method that a recipe insists on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Demand {
    Network,
    Spectral,
    Projection,
}
