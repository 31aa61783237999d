//! Whether a new release is less accurate or slower than an old one.
//!
//! `results` compares what two releases have saved. `timing` runs two programs in alternation, which is
//! the only way to see a small change of speed. `whole_runs` does the same with whole calls.

mod comparison;
pub mod results;
pub mod timing;
pub mod whole_runs;

pub use comparison::{Comparison, Line, Verdict};
