//! One start of a task, and why it did not reach a result.

use super::call::Call;
use crate::store::folder;
use std::path::Path;

pub struct Attempt<'a> {
    pub task: &'a Call,
    /// The bytes that earlier attempts left in the log.
    log_start: usize,
    /// What the system or Slurm knows of its end, as a clause.
    pub ended_by: Option<String>,
}

/// The lines of a log after its first `start` bytes, without the empty ones.
pub fn lines_after(log: &Path, start: usize) -> Vec<String> {
    let bytes = std::fs::read(log).unwrap_or_default();
    let text = String::from_utf8_lossy(bytes.get(start..).unwrap_or_default());
    text.lines().map(str::trim).filter(|line| !line.is_empty()).map(String::from).collect()
}

impl<'a> Attempt<'a> {
    pub fn new(task: &'a Call) -> Self {
        let log_start = task.log.metadata().map_or(0, |log| log.len() as usize);
        Self { task, log_start, ended_by: None }
    }

    fn used_up_its_steps(&self) -> bool {
        let stopped = folder::read_result(&self.task.folder).ok();
        stopped.zip(self.task.max_steps).is_some_and(|(result, most)| result.steps >= most)
    }

    /// The cause, and a promise to go on only where the same command can keep it.
    pub fn why_unfinished(&self) -> String {
        let log = lines_after(&self.task.log, self.log_start);
        if let Some(error) = log.iter().rev().find_map(|line| line.strip_prefix("error: ")) {
            return format!("did not finish: {error}");
        }
        let has_checkpoint = self.task.folder.join(folder::CHECKPOINT).exists();
        match (&self.ended_by, has_checkpoint) {
            (Some(cause), true) => {
                format!("did not finish: {cause}; the same command will go on with it")
            }
            (Some(cause), false) => format!("did not finish: {cause}"),
            (None, true) if self.used_up_its_steps() => {
                "did not finish within --max-steps; a call without that will go on with it".into()
            }
            (None, true) => "did not finish; the same command will go on with it".into(),
            (None, false) => match log.last() {
                Some(line) => format!("did not finish. Its log ends with {line:?}"),
                None => "did not finish, and left no word".into(),
            },
        }
    }
}
