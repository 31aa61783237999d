//! From the paper's recipe towards ours, one change at a time.

mod routes;
mod walk;

pub use walk::{KEY, Walk};
