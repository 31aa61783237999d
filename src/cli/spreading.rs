//! Where the calls of a sweep or a board run: side by side on this machine, or on Slurm.

use crate::campaign::sweep::{Attempt, local, slurm};
use crate::run::Audience;
use crate::suite::source::Source;
use crate::text::error::Error;
use clap::builder::RangedU64ValueParser;
use std::path::{Path, PathBuf, absolute};

pub const LOGS: &str = "logs";

#[derive(clap::Args)]
pub struct Spreading {
    /// The most tasks at a time; by default, enough to use every core
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    pub jobs: Option<usize>,
    /// Submit the tasks as Slurm job arrays, and wait for them
    #[arg(long)]
    pub slurm: bool,
    #[command(flatten)]
    cluster: slurm::Cluster,
    /// What starts a task, unless the process's own file does.
    #[arg(skip)]
    pub program: Option<PathBuf>,
}

/// How a task names its suite, wherever it starts.
pub fn suite_argument(source: &Source, name: &str) -> Result<PathBuf, Error> {
    source
        .path
        .as_ref()
        .map_or(Ok(name.into()), |path| absolute(path).map_err(Error::io("find", path)))
}

impl Spreading {
    pub fn program(&self) -> Result<PathBuf, Error> {
        let program = self.program.clone().map_or_else(std::env::current_exe, Ok);
        program.map_err(Error::io("find", Path::new("this program")))
    }

    /// The same as [`Self::launch`], with no attempt held to a core.
    pub fn launch_anywhere(
        &self,
        attempts: &mut [Attempt],
        threads: usize,
        logs: &Path,
        audience: &dyn Audience,
    ) -> Result<(), Error> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let jobs = self.jobs.unwrap_or((cores / threads).max(1));
        let places = vec![Vec::new(); jobs.min(attempts.len())];
        self.launch(attempts, threads, places, logs, audience)
    }

    /// Each attempt has so many `threads`. On this machine they run in the `places` that `local::run` takes.
    pub fn launch(
        &self,
        attempts: &mut [Attempt],
        threads: usize,
        places: Vec<Vec<usize>>,
        logs: &Path,
        audience: &dyn Audience,
    ) -> Result<(), Error> {
        let submission =
            slurm::Submission { cluster: &self.cluster, threads, jobs: self.jobs, folder: logs };
        if self.slurm {
            submission.run(attempts, audience)
        } else {
            local::run(attempts, places, audience)
        }
    }
}
