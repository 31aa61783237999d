//! Output and the progress bar.

use super::Exit;
use super::signals::{self, Patience, interrupted};
use crate::run::Audience;
use crate::solver::Progress;
use crate::text::error::Error;
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

const BAR_LENGTH: f64 = 10_000.0;

/// Writes to standard output, and says whether anyone is still reading.
pub fn print(text: &str) -> Result<bool, Error> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(false),
        written => {
            written.map(|()| true).map_err(Error::io("write to", Path::new("standard output")))
        }
    }
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub fn remark(text: &str) {
    writeln!(std::io::stderr(), "{}", text.replace(|c: char| c.is_control() && c != '\n', " "))
        .ok();
}

pub fn complain(error: &Error) -> Exit {
    remark(&format!("error: {error}"));
    Exit::BadInput
}

pub fn catch_interrupts(patience: Patience) {
    if let Err(error) = signals::catch(patience) {
        remark(&format!("warning: Ctrl-C will not save a checkpoint: {error}"));
    }
}

/// Shows one run: a bar on a terminal, and a line now and then in a log.
pub struct Display {
    suite: String,
    quiet: bool,
    bar: ProgressBar,
    shown: Mutex<Instant>,
}

impl Display {
    pub fn new(suite: &str, quiet: bool) -> Self {
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::new(BAR_LENGTH as u64) };
        if let Ok(style) =
            ProgressStyle::with_template("{prefix:.bold} {wide_bar} {msg}, {eta} left")
        {
            bar.set_style(style);
        }
        bar.set_prefix(suite.to_string());
        Self { suite: suite.into(), quiet, bar, shown: Mutex::new(Instant::now()) }
    }
}

impl Audience for Display {
    fn progress(&self, progress: &Progress) {
        let period = Duration::from_millis(if self.bar.is_hidden() { 15_000 } else { 100 });
        let Some(mut shown) =
            self.shown.lock().ok().filter(|shown| !self.quiet && shown.elapsed() >= period)
        else {
            return;
        };
        *shown = Instant::now();
        let message = progress.to_string();
        if self.bar.is_hidden() {
            remark(&format!("{}: {:.0} %, {message}", self.suite, 100.0 * progress.fraction));
        }
        self.bar.set_message(message);
        self.bar.set_position((progress.fraction * BAR_LENGTH) as u64);
    }

    fn warn(&self, text: &str) {
        self.bar.suspend(|| remark(&format!("{}: {text}", self.suite)));
    }

    fn interrupted(&self) -> bool {
        interrupted()
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

/// Says nothing, but still hears Ctrl-C.
pub struct Hushed;

impl Audience for Hushed {
    fn interrupted(&self) -> bool {
        interrupted()
    }
}
