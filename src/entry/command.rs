//! Runs another solver's command, and ends every process of it.

use super::answer::{ANSWER, MAX_ANSWERS, numbered};
use super::memory::Gauge;
use crate::store::result::TrialEnd;
use crate::text::error::Error;
use crate::text::shell_word;
use std::ffi::OsString;
use std::fs::File;
use std::path::Path;
use std::process::{Child, ExitStatus, Stdio};
use std::time::{Duration, Instant};

/// How often the command is looked at, and so the precision of its time.
const POLL: Duration = Duration::from_millis(2);
/// How often its memory is.
const GAUGING: Duration = Duration::from_millis(200);

pub struct Command {
    pub program: OsString,
    pub arguments: Vec<OsString>,
    pub time_limit: Duration,
    /// In gigabytes.
    pub memory_limit: Option<f64>,
}

/// What was seen of a command.
pub struct Course {
    pub end: TrialEnd,
    status: Option<ExitStatus>,
    pub seconds: f64,
    /// The most gigabytes.
    pub memory: f64,
    /// When each numbered answer appeared.
    pub handed_in: Vec<f64>,
}

/// A command in a process group of its own. Dropping it kills the whole group.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        #[cfg(unix)]
        if let Ok(group) = libc::pid_t::try_from(self.0.id()) {
            // SAFETY: a plain system call, on the group that was made for this command.
            unsafe { libc::killpg(group, libc::SIGKILL) };
        }
        // It may have ended already.
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

impl Command {
    /// As one would type it.
    pub(super) fn line(&self) -> String {
        let words = [&self.program].into_iter().chain(&self.arguments);
        words.map(|word| shell_word(&word.to_string_lossy())).collect::<Vec<_>>().join(" ")
    }

    fn start(&self, folders: [&Path; 2], log: &Path) -> Result<Running, Error> {
        let output = File::create(log).map_err(Error::io("write", log))?;
        let errors = output.try_clone().map_err(Error::io("write", log))?;
        let mut command = std::process::Command::new(&self.program);
        command
            .args(&self.arguments)
            .args(folders)
            .stdin(Stdio::null())
            .stdout(output)
            .stderr(errors);
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command.spawn().map(Running).map_err(Error::io("start", Path::new(&self.program)))
    }

    /// Runs it with the folders as its last arguments and its output in `log`. None if it is interrupted.
    pub(super) fn run(
        &self,
        [task, answers]: [&Path; 2],
        log: &Path,
        interrupted: &dyn Fn() -> bool,
    ) -> Result<Option<Course>, Error> {
        let (mut gauge, mut memory, mut handed_in) = (Gauge::new(), 0.0, Vec::new());
        let start = Instant::now();
        let mut running = self.start([task, answers], log)?;
        let mut gauged = start;
        loop {
            let status =
                running.0.try_wait().map_err(Error::io("wait for", Path::new(&self.program)))?;
            while handed_in.len() < MAX_ANSWERS
                && numbered(answers, handed_in.len() + 1).join(ANSWER).exists()
            {
                handed_in.push(start.elapsed().as_secs_f64());
            }
            if let Some(gauge) = gauge.as_mut().filter(|_| gauged.elapsed() > GAUGING) {
                (memory, gauged) = (gauge.read(running.0.id()).max(memory), Instant::now());
            }
            let end = match status {
                _ if interrupted() => return Ok(None),
                Some(status) if status.success() => TrialEnd::Finished,
                Some(_) => TrialEnd::Crashed,
                None if start.elapsed() > self.time_limit => TrialEnd::OutOfTime,
                None if self.memory_limit.is_some_and(|limit| memory > limit) => {
                    TrialEnd::OutOfMemory
                }
                None => {
                    std::thread::sleep(POLL);
                    continue;
                }
            };
            return Ok(Some(Course {
                end,
                status,
                seconds: start.elapsed().as_secs_f64(),
                memory,
                handed_in,
            }));
        }
    }

    /// What cut it short, if anything did.
    pub(super) fn fault(&self, course: &Course) -> Option<String> {
        Some(match course.end {
            TrialEnd::Finished => return None,
            TrialEnd::Crashed => format!("the command failed ({})", course.status?),
            TrialEnd::OutOfTime => {
                format!(
                    "the command was ended at the time limit of {} s",
                    self.time_limit.as_secs_f64()
                )
            }
            TrialEnd::OutOfMemory => {
                format!("the command was ended at the memory limit of {} GB", self.memory_limit?)
            }
        })
    }
}
