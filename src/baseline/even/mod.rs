//! A Gelfand branch on a box whose nonlinearity is even about the middle of every axis, with the places at which
//! a solution without that symmetry leaves it.

mod basis;
mod branch;

pub use branch::solve;
