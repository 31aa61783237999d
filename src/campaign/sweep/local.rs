//! Runs a sweep's tasks as processes on this machine.

use super::attempt::Attempt;
use super::call::Call;
use super::cores;
use crate::run::{Audience, TIME_TO_STOP};
use crate::text::error::Error;
use std::fs::File;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

const POLL: Duration = Duration::from_millis(50);
/// A worker that is told to stop ends by itself within [`TIME_TO_STOP`]. It is killed if it takes this much longer.
const LATE: Duration = Duration::from_secs(2);

/// A process that does not outlive the sweep.
struct Worker(Child);

impl Worker {
    fn has_ended(&mut self) -> bool {
        !matches!(self.0.try_wait(), Ok(None))
    }

    /// Passes on a request to stop, which may have been sent to the sweep alone. Elsewhere than on Unix, Ctrl-C
    /// reaches every process of a console.
    fn ask_to_stop(&self) {
        #[cfg(unix)]
        if let Ok(process) = libc::pid_t::try_from(self.0.id()) {
            // SAFETY: a plain system call, on a child that has not been waited for and so still owns its number.
            unsafe { libc::kill(process, libc::SIGTERM) };
        }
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

fn start(task: &Call, cores: &[usize]) -> Result<Worker, Error> {
    let log = File::options()
        .create(true)
        .append(true)
        .open(&task.log)
        .map_err(Error::io("write", &task.log))?;
    let errors = log.try_clone().map_err(Error::io("write", &task.log))?;
    let mut command = Command::new(&task.command[0]);
    command.args(&task.command[1..]).stdin(Stdio::null()).stdout(log).stderr(errors);
    cores::confine(&mut command, cores);
    command.spawn().map(Worker).map_err(Error::io("run", task.command[0].as_ref()))
}

/// One at a time in each of the `places`, which lists the cores that it keeps to, or none.
pub fn run(
    attempts: &mut [Attempt],
    mut places: Vec<Vec<usize>>,
    audience: &dyn Audience,
) -> Result<(), Error> {
    let total = attempts.len();
    let mut waiting = attempts.iter_mut();
    let mut running: Vec<(Worker, &mut Attempt, Vec<usize>)> = Vec::new();
    let mut done = 0;
    let mut deadline: Option<Instant> = None;
    loop {
        while !audience.interrupted()
            && let Some(place) = places.pop()
            && let Some(attempt) = waiting.next()
        {
            running.push((start(attempt.task, &place)?, attempt, place));
        }
        if running.is_empty() || deadline.is_some_and(|deadline| Instant::now() > deadline) {
            return Ok(());
        }
        if audience.interrupted() && deadline.is_none() {
            running.iter().for_each(|(worker, ..)| worker.ask_to_stop());
            deadline = Some(Instant::now() + TIME_TO_STOP + LATE);
        }
        std::thread::sleep(POLL);
        for (mut worker, attempt, place) in
            running.extract_if(.., |(worker, ..)| worker.has_ended())
        {
            attempt.ended_by = worker.killer();
            places.push(place);
            done += 1;
            audience.warn(&format!("{done} of {total} ended ({})", attempt.task.label));
        }
    }
}
