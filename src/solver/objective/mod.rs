//! What training minimises. A new objective is a file that implements [`Objective`], and a line in
//! `training/step.rs`.

pub mod discount;
mod interface;
pub mod moments;
pub mod periodicity;
pub mod rayleigh;
pub mod residual_rows;
pub mod ritz;
pub mod samples;
pub mod trace;

pub use interface::Objective;
