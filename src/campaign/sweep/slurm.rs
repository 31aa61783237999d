//! Runs a sweep's tasks as one Slurm job array, and waits for it.

use super::Task;
use crate::run::Audience;
use crate::text::error::Error;
use crate::text::files;
use crate::text::shell_word;
use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

/// Options that go to `sbatch`.
#[derive(clap::Args, Clone, Default)]
pub struct Cluster {
    /// Slurm's partition
    #[arg(long, requires = "slurm")]
    pub partition: Option<String>,
    /// Slurm's time limit for each task, such as 10 or 1:30:00
    #[arg(long, requires = "slurm")]
    pub time: Option<String>,
    /// GPUs for each task, such as 1 or a100:1
    #[arg(long, requires = "slurm")]
    pub gpus: Option<String>,
    /// Generic resources for each task, such as gpu:1
    #[arg(long, requires = "slurm")]
    pub gres: Option<String>,
    /// The account to charge
    #[arg(long, requires = "slurm")]
    pub account: Option<String>,
}

fn word(text: &OsStr) -> Result<String, Error> {
    text.to_str().map(shell_word).ok_or_else(|| {
        Error::Other(format!("{text:?} is not valid Unicode, so it cannot stand in a job script"))
    })
}

/// Every option goes on `sbatch`'s command line and every word here is quoted, so a path stays text.
fn script(tasks: &[&Task]) -> Result<String, Error> {
    let mut script = String::from("#!/bin/sh\ncase \"$SLURM_ARRAY_TASK_ID\" in\n");
    for (index, task) in tasks.iter().enumerate() {
        let command =
            task.command.iter().map(|part| word(part)).collect::<Result<Vec<_>, _>>()?.join(" ");
        // `exec` lets Slurm's SIGTERM reach the run, which then saves a checkpoint.
        script += &format!("{index}) exec {command} >>{} 2>&1 ;;\n", word(task.log.as_os_str())?);
    }
    Ok(script + "esac\n")
}

/// The command's output, or its complaint.
fn call(command: &mut Command) -> Result<Result<String, String>, Error> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|error| Error::Other(format!("cannot run {program}: {error}. Is this a Slurm login node? Without --slurm the sweep runs here")))?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_string();
    Ok(if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) })
}

/// Polls until no task of the job is left in the queue. A controller that does not answer is asked again.
fn wait(job: &str, audience: &dyn Audience) -> Result<(), Error> {
    let (mut failures, mut pause) = (0, 5);
    loop {
        for _ in 0..pause {
            if audience.interrupted() {
                audience.warn(&format!("cancelling job {job}"));
                return call(Command::new("scancel").arg(job))?.map(drop).map_err(Error::Other);
            }
            std::thread::sleep(Duration::from_millis(100));
        }
        pause = (pause + 2).min(300);
        match call(Command::new("squeue").args(["--noheader", "--format=%i", "--jobs", job]))? {
            Ok(queue) if queue.is_empty() => return Ok(()),
            Err(complaint) if complaint.contains("Invalid job id") => return Ok(()),
            Ok(_) => failures = 0,
            Err(complaint) if failures >= 20 => {
                return Err(Error::Other(format!("lost sight of job {job}: {complaint}")));
            }
            Err(_) => failures += 1,
        }
    }
}

pub fn run(
    tasks: &[&Task],
    cluster: &Cluster,
    threads: usize,
    jobs: Option<usize>,
    folder: &Path,
    audience: &dyn Audience,
) -> Result<(), Error> {
    let path = folder.join("job.sh");
    files::write(&path, script(tasks)?)?;
    let array = format!(
        "--array=0-{}{}",
        tasks.len() - 1,
        jobs.map(|jobs| format!("%{jobs}")).unwrap_or_default()
    );
    let mut sbatch = Command::new("sbatch");
    // Slurm expands % in the name of an output file, so the script redirects instead.
    sbatch.args([
        "--parsable",
        "--job-name=eigenbench",
        "--requeue",
        "--output=/dev/null",
        &array,
        &format!("--cpus-per-task={threads}"),
    ]);
    let Cluster { partition, time, gpus, gres, account } = cluster;
    for (flag, value) in [
        ("partition", partition),
        ("time", time),
        ("gpus", gpus),
        ("gres", gres),
        ("account", account),
    ] {
        sbatch.args(value.iter().map(|value| format!("--{flag}={value}")));
    }
    let reply = call(sbatch.arg(&path))?
        .map_err(|complaint| Error::Other(format!("sbatch refused the job: {complaint}")))?;
    let job = reply.lines().last().and_then(|line| line.split(';').next()).unwrap_or_default();
    audience.warn(&format!("submitted {} task(s) as job {job}", tasks.len()));
    wait(job, audience)
}
