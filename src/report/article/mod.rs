//! The replication's own page: its summary, its figures, and the questions that the paper leaves open.

mod exhibits;
mod panels;
mod plates;
mod questions;
mod summary;

pub use plates::{Plate, plates};
pub use questions::Questions;
pub use summary::summary;
