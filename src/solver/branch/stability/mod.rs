//! The stability of a solution u, by Rayleigh and Ritz on the functions φ = up.
//!
//! The factor u gives them the conditions on the boundary, and its own singularities at corners and holes. The p are the
//! polynomials of a `basis`. Its `forms` give the `levels`.
//!
//! They are the μ of −Δφ + Vφ − λf′(u)φ = μφ/ρ², with ρ² = |x − peak|² + width². Any positive weight gives as many negative
//! levels, and this one keeps them of order 1 however narrow the peak is.

mod basis;
mod forms;
mod levels;

pub use levels::{closely, measured};
