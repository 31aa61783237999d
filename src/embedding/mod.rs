//! What the Python module calls. It speaks JSON and flat lists of numbers, and knows nothing of Python itself.

mod job;
mod order;
mod solved;
mod task;

pub use job::{Finished, Job};
pub use order::Order;
pub use solved::{Display, Solved};
pub use task::Task;
