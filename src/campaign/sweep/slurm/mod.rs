//! Runs a sweep's tasks as Slurm job arrays, and waits for them.

mod client;
mod cluster;
mod output;
mod script;
mod submission;

pub use cluster::Cluster;
pub use submission::Submission;
