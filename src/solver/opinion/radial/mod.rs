//! A potential that depends on the distance from one centre alone has levels that one equation along the radius gives.
//!
//! `central` finds that centre. `shells` bounds each level from both sides, and `verdict` holds the answer to those.

mod central;
mod shells;
mod verdict;

pub use verdict::examine;
