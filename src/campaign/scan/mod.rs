//! One suite along one of its constants, each run starting from the last that converged.

mod course;
mod findings;
mod range;
mod targets;

pub use course::follow;
pub use findings::{Scan, ScanPoint, TABLE};
pub use range::Range;
