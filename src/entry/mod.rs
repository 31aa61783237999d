//! Other solvers' entries: the task that they are given, the answer that they hand in, and its result.

mod answer;
mod command;
mod description;
mod diagram;
mod judging;
mod memory;
mod modes_file;
mod own;
mod pairing;
mod posed;
mod result;
mod scoring;
#[cfg(test)]
mod tests;

pub use answer::EntryAnswer;
pub use command::Command;
pub use own::answer_task;
pub use posed::Posed;
pub use scoring::{score_answer, score_command, score_folder};
