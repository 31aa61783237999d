//! Suites × seeds. Each pair is a task: one call of this program, which resumes if it has been begun.

mod attempt;
mod call;
pub mod cores;
pub mod local;
mod seeds;
pub mod slurm;
mod task;

pub use attempt::Attempt;
pub use call::Call;
pub use seeds::Seeds;
pub use task::SweepRun;
