//! Galerkin's method on a few hundred products of polynomials, for problems that no grid can hold.
//!
//! The functions stand in a `frame` each: around the `wells` that a descent finds, among simulated `paths`, or
//! across a `walled` domain. That is the `setting`. The `basis` grows along the residuals of its `levels`, until
//! the `verdict` is clear. A `reversible` diffusion has bounds on its rates besides.

mod basis;
mod family;
mod frame;
mod levels;
mod paths;
mod reversible;
mod setting;
mod verdict;
mod walled;
mod wells;

pub use verdict::examine;
