//! The leading eigenvalues of a diffusion in up to three dimensions, on a grid that covers only where its paths go.
//!
//! The backward equation's modes are smoother than the densities, and upwind differences keep what the grid's ragged
//! edge does to them from travelling inwards.

mod grid;
mod krylov;

pub use krylov::solve;
