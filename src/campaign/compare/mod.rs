//! Whether a new release is less accurate or slower than an old one.
//!
//! `results` compares what two releases have saved. `timing` runs two programs in alternation, which is
//! the only way to see a small change of speed. `benchmarks` does the same with criterion's timings, and `whole_runs`
//! with whole calls.

pub mod benchmarks;
mod comparison;
pub mod results;
pub mod timing;
pub mod whole_runs;

pub use comparison::{Comparison, Line, Verdict};
