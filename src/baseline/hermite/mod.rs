//! A polynomial well, in a basis of Hermite functions that holds only the products that matter.

mod hamiltonian;
mod selection;

pub use selection::solve;
