//! Runs a sweep's tasks as processes on this machine.

use super::attempt::Attempt;
use super::task::Task;
use crate::run::Audience;
use crate::text::error::Error;
use std::fs::File;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

const POLL: Duration = Duration::from_millis(50);
/// Ctrl-C reaches the workers too, and they get this many polls to save their checkpoints.
const POLLS_TO_SAVE: usize = 100;

/// A process that does not outlive the sweep.
struct Worker(Child);

impl Worker {
    fn has_ended(&mut self) -> bool {
        !matches!(self.0.try_wait(), Ok(None))
    }

    /// What ended it, if it did not exit by itself.
    fn killer(&mut self) -> Option<String> {
        let status = self.0.try_wait().ok()??;
        status.code().is_none().then(|| format!("it was killed by {status}"))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

fn start(task: &Task) -> Result<Worker, Error> {
    let log = File::options()
        .create(true)
        .append(true)
        .open(&task.log)
        .map_err(Error::io("write", &task.log))?;
    let errors = log.try_clone().map_err(Error::io("write", &task.log))?;
    let child = Command::new(&task.command[0])
        .args(&task.command[1..])
        .stdin(Stdio::null())
        .stdout(log)
        .stderr(errors)
        .spawn();
    child.map(Worker).map_err(Error::io("run", task.command[0].as_ref()))
}

/// At most `jobs` at a time.
pub fn run(attempts: &mut [Attempt], jobs: usize, audience: &dyn Audience) -> Result<(), Error> {
    let total = attempts.len();
    let mut waiting = attempts.iter_mut();
    let mut running = Vec::new();
    let mut done = 0;
    let mut polls_left = POLLS_TO_SAVE;
    loop {
        while running.len() < jobs
            && !audience.interrupted()
            && let Some(attempt) = waiting.next()
        {
            running.push((start(attempt.task)?, attempt));
        }
        if running.is_empty() || polls_left == 0 {
            return Ok(());
        }
        polls_left -= usize::from(audience.interrupted());
        std::thread::sleep(POLL);
        for (mut worker, attempt) in running.extract_if(.., |(worker, _)| worker.has_ended()) {
            attempt.ended_by = worker.killer();
            done += 1;
            audience.warn(&format!("{done} of {total} ended ({})", attempt.task));
        }
    }
}
