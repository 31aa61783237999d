//! Runs another solver's command, and ends every process of it.

use crate::text::error::Error;
use crate::text::shell_word;
use std::ffi::OsString;
use std::fs::File;
use std::path::Path;
use std::process::{Child, ExitStatus, Stdio};
use std::time::{Duration, Instant};

/// How often the command is looked at, and so the precision of its time.
const POLL: Duration = Duration::from_millis(2);

pub struct Command {
    pub program: OsString,
    pub arguments: Vec<OsString>,
    pub time_limit: Duration,
}

pub enum End {
    Exited(ExitStatus),
    TimedOut,
    Interrupted,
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

    /// Runs it with `folders` as its last arguments and its output in `log`. Gives its end and its seconds.
    pub(super) fn run(
        &self,
        folders: [&Path; 2],
        log: &Path,
        interrupted: &dyn Fn() -> bool,
    ) -> Result<(End, f64), Error> {
        let start = Instant::now();
        let mut running = self.start(folders, log)?;
        loop {
            let status =
                running.0.try_wait().map_err(Error::io("wait for", Path::new(&self.program)))?;
            let end = match status {
                _ if interrupted() => End::Interrupted,
                Some(status) => End::Exited(status),
                None if start.elapsed() > self.time_limit => End::TimedOut,
                None => {
                    std::thread::sleep(POLL);
                    continue;
                }
            };
            return Ok((end, start.elapsed().as_secs_f64()));
        }
    }
}
