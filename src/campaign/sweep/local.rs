//! Runs a sweep's tasks as processes on this machine.

use super::Task;
use crate::run::Audience;
use crate::text::error::Error;
use std::fs::File;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// A process that does not outlive the sweep.
struct Worker(Child);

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
pub fn run(tasks: &[&Task], jobs: usize, audience: &dyn Audience) -> Result<(), Error> {
    // Ctrl-C reaches the workers too, and they get this many polls to save their checkpoints.
    let mut patience = 100;
    let (mut waiting, mut running, mut done) = (tasks.iter(), Vec::new(), 0);
    loop {
        while running.len() < jobs
            && !audience.interrupted()
            && let Some(task) = waiting.next()
        {
            running.push((task, start(task)?));
        }
        if running.is_empty() || patience == 0 {
            return Ok(());
        }
        patience -= i32::from(audience.interrupted());
        std::thread::sleep(Duration::from_millis(50));
        for (task, _) in
            running.extract_if(.., |(_, worker)| !matches!(worker.0.try_wait(), Ok(None)))
        {
            done += 1;
            audience.warn(&format!(
                "{done} of {} ended ({}, seed {})",
                tasks.len(),
                task.prepared.suite.name,
                task.options.seed
            ));
        }
    }
}
