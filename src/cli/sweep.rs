//! `sweep`.

use super::Exit;
use super::options::{Selection, Training};
use super::terminal::{self, Display, print, remark};
use crate::campaign::sweep::{Seeds, Task, local, slurm};
use crate::report::{self, Run, across};
use crate::run::Audience;
use crate::store::result::RunResult;
use crate::suite::source::Source;
use crate::text::error::Error;
use crate::text::files;
use clap::ValueEnum;
use clap::builder::RangedU64ValueParser;
use std::ffi::OsString;
use std::path::{Path, PathBuf, absolute};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
    /// The seeds, such as 1-20 or 1,4,7-9
    #[arg(long)]
    seeds: Seeds,
    #[command(flatten)]
    training: Training,
    /// Where the results go, in one folder per seed
    #[arg(long, value_name = "DIR", default_value = "reports/sweep")]
    out: PathBuf,
    /// The most tasks at a time; by default, enough to use every core
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    jobs: Option<usize>,
    /// Submit the tasks as a Slurm job array, and wait for it
    #[arg(long)]
    slurm: bool,
    #[command(flatten)]
    cluster: slurm::Cluster,
}

impl Arguments {
    /// Many small runs use a machine better than one wide run, so a task has one thread by default.
    fn threads(&self) -> usize {
        self.training.compute.threads.unwrap_or(1)
    }

    fn command(
        &self,
        source: &Source,
        name: &str,
        seed: u64,
        out: &Path,
    ) -> Result<Vec<OsString>, Error> {
        let Training { profile, recipe, compute, max_steps, .. } = &self.training;
        let program =
            std::env::current_exe().map_err(Error::io("find", Path::new("this program")))?;
        let suite = source
            .path
            .as_ref()
            .map_or(Ok(name.into()), |path| absolute(path).map_err(Error::io("find", path)))?;
        let engine = compute.engine.to_possible_value().unwrap_or_else(|| "auto".into());
        let (engine, threads, device) = (engine.get_name(), self.threads(), compute.device);
        let mut flags = format!(
            "--seed {seed} --profile {profile} --engine {engine} --threads {threads} --device {device} --resume --no-report"
        );
        flags.extend(max_steps.map(|steps| format!(" --max-steps {steps}")));
        let start = [
            program.into(),
            "run".into(),
            suite.into(),
            "--out".into(),
            out.into(),
            format!("--recipe={recipe}").into(),
        ];
        Ok(start.into_iter().chain(flags.split(' ').map(OsString::from)).collect())
    }
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let out = absolute(&arguments.out).map_err(Error::io("find", &arguments.out))?;
    let (suites, logs) = (
        arguments.selection.prepare(&arguments.training.options(0, out.clone()))?,
        out.join("logs"),
    );
    let mut tasks = Vec::new();
    for (source, prepared) in &suites {
        for &seed in &arguments.seeds.0 {
            let (name, folder) = (&prepared.suite.name, out.join(format!("seed-{seed}")));
            let (command, log) = (
                arguments.command(source, name, seed, &folder)?,
                logs.join(format!("{name}-{seed}.log")),
            );
            tasks.push(Task {
                prepared,
                options: arguments.training.options(seed, folder),
                command,
                log,
            });
        }
    }
    files::create_folder(&logs)?;
    terminal::catch_interrupts();
    let (missing, display): (Vec<&Task>, _) = (
        tasks.iter().filter(|task| task.result().is_none()).collect(),
        Display::new("sweep", arguments.training.quiet),
    );
    let audience: &dyn Audience =
        if arguments.training.quiet { &terminal::Hushed } else { &display };
    audience.warn(&format!("{} of {} tasks are still to run", missing.len(), tasks.len()));
    if arguments.slurm && !missing.is_empty() {
        slurm::run(
            &missing,
            &arguments.cluster,
            arguments.threads(),
            arguments.jobs,
            &logs,
            audience,
        )?;
    } else {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        local::run(
            &missing,
            arguments.jobs.unwrap_or((cores / arguments.threads()).max(1)),
            audience,
        )?;
    }

    let (mut runs, mut failed) = (Vec::new(), 0);
    for task in &tasks {
        let result = task.result();
        if !result.as_ref().is_some_and(|result| result.passed()) {
            let fate = result.as_ref().map_or(
                "did not finish; the same command will go on with it".into(),
                RunResult::verdict,
            );
            remark(&format!(
                "{}, seed {}: {fate}. See {}",
                task.prepared.suite.name,
                task.options.seed,
                task.log.display()
            ));
            failed += 1;
        }
        runs.extend(result.map(|result| Run { result, folder: task.folder() }));
    }
    print(&format!(
        "{}\n{} of {} tasks passed\n",
        across::over_seeds(&runs.iter().collect::<Vec<_>>(), 1).plain(),
        tasks.len() - failed,
        tasks.len()
    ))?;
    if !runs.is_empty() {
        print(&format!("Report: {}\n", report::write(&runs, &arguments.out)?.display()))?;
    }
    Ok(if terminal::interrupted() { Exit::Interrupted } else { Exit::from_success(failed == 0) })
}
