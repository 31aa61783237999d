//! The paper's claims, each judged from saved results: once for its own recipe, and once for ours.

mod branches;
mod claim;
mod modes;
mod rows;

pub use rows::{KEY, Row, place_of, rows};
