//! Calls of `sbatch`, `squeue` and `scancel`.

use crate::text::error::Error;
use std::ffi::OsString;
use std::process::Command;

/// What a command answers, or else its complaint. Failing to start it is an [`Error`] instead.
pub type Reply<T> = Result<T, String>;

fn call(command: &mut Command) -> Result<Reply<String>, Error> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|error| {
        Error::Other(format!(
            "cannot run {program}: {error}. Is this a Slurm login node? Without --slurm the sweep runs here"
        ))
    })?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_string();
    Ok(if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) })
}

/// A job array that has been submitted.
pub struct SlurmJob {
    pub id: u64,
    /// Given where the job went to another cluster than the local one, or may have.
    cluster: Option<String>,
}

impl SlurmJob {
    /// Reads `ID` or `ID;CLUSTER`. A site's wrapper may print more around it.
    fn parse(reply: &str) -> Option<Self> {
        reply.lines().rev().find_map(|line| {
            let mut parts = line.trim().split(';');
            Some(Self { id: parts.next()?.parse().ok()?, cluster: parts.next().map(String::from) })
        })
    }

    pub fn submit(arguments: &[OsString]) -> Result<Reply<Self>, Error> {
        match call(Command::new("sbatch").arg("--parsable").args(arguments))? {
            Ok(reply) => Self::parse(&reply).map(Ok).ok_or_else(|| {
                Error::Other(format!("sbatch named no job in {reply:?}. Look for it with squeue"))
            }),
            Err(complaint) => Ok(Err(complaint)),
        }
    }

    /// A command for this job's cluster, without the user's `SQUEUE_*` or `SCANCEL_*` variables. Those
    /// are filters, and would hide the job.
    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        let prefix = format!("{}_", program.to_uppercase());
        for (name, _) in std::env::vars_os() {
            if name.to_string_lossy().starts_with(&prefix) {
                command.env_remove(name);
            }
        }
        command.args(self.cluster.iter().map(|cluster| format!("--clusters={cluster}")));
        command
    }

    /// Whether any of its tasks is waiting or running.
    pub fn is_queued(&self) -> Result<Reply<bool>, Error> {
        let id = self.id.to_string();
        let query = ["--all", "--noheader", "--format=%i", "--jobs", &id];
        Ok(match call(self.command("squeue").args(query))? {
            // With --clusters, a line names the cluster even above an empty list.
            Ok(queue) => Ok(queue.lines().any(|line| line.trim_start().starts_with(&id))),
            Err(complaint) if complaint.contains("Invalid job id") => Ok(false),
            Err(complaint) => Err(complaint),
        })
    }

    pub fn cancel(&self) -> Result<Reply<String>, Error> {
        call(self.command("scancel").arg(self.id.to_string()))
    }
}
