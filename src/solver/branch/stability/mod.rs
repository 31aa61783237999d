//! The stability of a solution u, by Rayleigh and Ritz on the functions φ = up.
//!
//! The factor u gives them the conditions on the boundary, and its own singularities at corners and holes. The p are the
//! polynomials of a `basis`. Its `forms` give the `levels`.

mod basis;
mod forms;
mod levels;

pub use levels::{closely, measured};
