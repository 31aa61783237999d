//! `score`.

use super::Exit;
use super::options::Posing;
use super::replicate::show;
use super::signals::Patience;
use super::terminal::{self, Display, remark};
use crate::entry::{Command, score_command, score_folder};
use crate::text::error::Error;
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    posing: Posing,
    /// The folder with answer.json, and modes.csv if there is one
    #[arg(value_name = "ANSWER_DIR", required_unless_present = "command")]
    answer: Option<PathBuf>,
    /// Where the result goes; give each solver its own
    #[arg(long, value_name = "DIR", default_value = "reports/scored")]
    out: PathBuf,
    /// End the command after so many seconds
    #[arg(long, value_name = "SECONDS", default_value = "3600", value_parser = duration)]
    time_limit: Duration,
    /// End the command when its processes hold so many gigabytes
    #[arg(long, value_name = "GB", value_parser = positive)]
    memory_limit: Option<f64>,
    /// The seed that the task gives the solver
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Run and time this, with the task's and the answer's folder as its last two arguments
    #[arg(last = true, value_name = "COMMAND", conflicts_with = "answer")]
    command: Vec<OsString>,
}

pub fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|own: &f64| *own > 0.0 && own.is_finite())
        .ok_or("must be a positive number")
}

pub fn duration(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| *seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("must be a positive number of seconds")
}

pub fn run(
    Arguments { posing, answer, out, time_limit, memory_limit, seed, command }: &Arguments,
) -> Result<Exit, Error> {
    let mut posed = posing.pose()?;
    (posed.seed, posed.time_limit) = (*seed, answer.is_none().then_some(time_limit.as_secs_f64()));
    let display = Display::new(&posed.prepared.suite.name, true);
    let result = match (answer, &command[..]) {
        (Some(answer), _) => Some(score_folder(&posed, answer, out, &display)?),
        (None, [program, arguments @ ..]) => {
            terminal::catch_interrupts(Patience::Unlimited);
            let command = Command {
                program: program.clone(),
                arguments: arguments.into(),
                time_limit: *time_limit,
                memory_limit: *memory_limit,
            };
            score_command(&posed, &command, out, &display)?
        }
        (None, []) => {
            return Err(Error::Other("give an answer's folder, or a command after --".into()));
        }
    };
    let Some(result) = result else {
        remark("the command was ended, and nothing was scored");
        return Ok(Exit::Interrupted);
    };
    show(&result, false)?;
    Ok(Exit::from_success(result.passed()))
}
