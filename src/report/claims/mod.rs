//! The paper's claims, each judged from saved results: once for its own recipe, and once for ours.

mod branches;
mod claim;
mod modes;
mod rows;

pub use branches::error_along;
pub use claim::{PAPER, Verdict, error};
pub use modes::{AIMED, DEEP, L2, PICTURE, STEPANOV_ERROR, nearest_level};
pub use rows::{Row, place_of, rows};
