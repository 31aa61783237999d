//! Many runs: sweeps, the reference, scans, comparisons and timings.

pub mod bench;
pub mod compare;
#[cfg(test)]
mod cuda_tests;
pub mod peers;
pub mod reference;
pub mod scan;
pub mod sweep;
pub mod whole_steps;
