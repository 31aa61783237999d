//! `answer`.

use super::Exit;
use super::options::Posing;
use crate::entry::answer_task;
use crate::run::on_threads;
use crate::text::error::Error;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    posing: Posing,
    /// The folder that `task` or `score` wrote for the same suite
    #[arg(value_name = "TASK_DIR")]
    task: PathBuf,
    /// Where the numbered answers go
    #[arg(value_name = "ANSWER_DIR")]
    answers: PathBuf,
}

pub fn run(Arguments { posing, task, answers }: &Arguments) -> Result<Exit, Error> {
    let (source, suite, options) = posing.read()?;
    on_threads(None, || answer_task(&source, &suite, &options, [task, answers]))?;
    Ok(Exit::Success)
}
