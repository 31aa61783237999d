//! Classical solvers, and the answers that they store. Imports only `math` and `problem`.
//!
//! These solvers may use any structure of a problem, and check that it is really there.

mod answer;
mod axisymmetric;
mod chebyshev;
mod curve;
mod file;
mod fourier;
mod method;
mod needs;
mod radial;
mod separated;
mod shape;
mod spectral;
#[cfg(test)]
mod tests;

pub use answer::Answer;
pub use curve::Curve;
pub use file::{Baseline, FORMAT};
pub use method::Method;
pub use separated::wells;
pub use shape::ModeShape;
pub use spectral::Spectral;
