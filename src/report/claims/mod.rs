//! The paper's claims, each judged from saved results: once for its own recipe, and once for ours.

mod branches;
mod claim;
mod modes;
mod rows;

pub use branches::ALONG_BRANCH;
pub use claim::{Verdict, error};
pub use modes::{L2, PICTURE, STEPANOV_ERROR};
pub use rows::{KEY, PAPER, Row, place_of, rows};
