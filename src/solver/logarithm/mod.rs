//! The ground state of −DΔ + V on a periodic box with many axes, as exp(s) for a sum s of waves. Nothing is trained.
//!
//! A mode of many coupled axes is nearly a product of factors with few axes each, so its logarithm is nearly a short sum.
//! Each of the `rounds` takes the points of a `walk` in the density exp(2s), adds to the `series` the waves that the residual
//! holds most of, and takes one step of the `fit` that makes the local energy V − D(Δs + |∇s|²) constant.
//!
//! The error bar is Temple's bound, with half of an estimated gap, plus three standard errors. The residual must also be
//! under the gap at uniform points, where a lower well would show.

mod fit;
mod rounds;
mod series;
mod walk;

pub use rounds::{applies, solve};
