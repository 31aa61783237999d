//! Classical solvers, and the answers that they store. Imports only `math` and `problem`.
//!
//! These solvers may use any structure of a problem, and check that it is really there.

mod answer;
mod axisymmetric;
mod chebyshev;
mod closed_form;
mod conjugated;
mod coulomb;
mod curve;
mod davidson;
mod even;
#[cfg(test)]
mod field_tests;
mod file;
mod formula;
mod fourier;
mod frame;
#[cfg(test)]
mod frontier_tests;
mod hermite;
mod method;
mod needs;
mod normal_modes;
mod pekeris;
mod polar;
mod polynomial;
mod radial;
mod round_cycle;
mod separated;
mod separated_frame;
mod shape;
mod space;
mod spectral;
mod sums;
#[cfg(test)]
mod tests;
mod upwind;
mod valley;

pub use answer::Answer;
pub use curve::Curve;
pub use file::{Baseline, FORMAT};
pub use method::Method;
pub use separated::wells;
pub use shape::ModeShape;
pub use spectral::Spectral;
