//! What the Python module calls. It speaks JSON and flat lists of numbers, and knows nothing of Python itself.
//!
//! Its caller may fork between two calls. The threads of rayon's global pool would be missing in the child, which
//! would wait for them for ever. So whatever computes does so inside [`crate::run::on_threads`].

mod job;
mod order;
mod packing;
mod solved;
mod task;

pub use job::{Finished, Job};
pub use order::Order;
pub use solved::{Display, Solved};
pub use task::Task;
