//! Many runs: sweeps, comparisons and timings.

pub mod bench;
pub mod compare;
#[cfg(test)]
mod cuda_tests;
pub mod sweep;
