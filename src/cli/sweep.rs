//! `sweep`.

use super::Exit;
use super::options::{Selection, Training};
use super::signals::{self, Patience};
use super::spreading::{LOGS, Spreading, suite_argument};
use super::terminal::{self, Display, print, remark};
use crate::campaign::sweep::{Attempt, Call, Seeds, SweepRun};
use crate::engine::Engines;
use crate::report::{self, Run, across};
use crate::run::Audience;
use crate::suite::options::Options;
use crate::suite::prepared::Prepared;
use crate::suite::source::Source;
use crate::text::error::Error;
use crate::text::files;
use std::collections::HashMap;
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
    /// Save the results, but draw no report
    #[arg(long)]
    no_report: bool,
    #[command(flatten)]
    pub spreading: Spreading,
}

impl Arguments {
    /// Many small runs use a machine better than one wide run, so a task has one thread by default.
    fn threads(&self) -> usize {
        self.training.compute.threads.unwrap_or(1)
    }

    fn tasks<'a>(
        &self,
        suites: &'a [(Source, Prepared)],
        out: &Path,
    ) -> Result<Vec<SweepRun<'a>>, Error> {
        let mut tasks = Vec::new();
        for (source, prepared) in suites {
            let name = &prepared.suite.name;
            for &seed in &self.seeds.0 {
                let options = self.training.options(seed, out.join(format!("seed-{seed}")));
                let log = out.join(LOGS).join(format!("{name}-{seed}.log"));
                tasks.push(SweepRun::new(
                    prepared,
                    Options { threads: Some(self.threads()), ..options },
                    [self.spreading.program()?, suite_argument(source, name)?],
                    (format!("{name}, seed {seed}"), log),
                ));
            }
        }
        Ok(tasks)
    }

    fn launch(
        &self,
        attempts: &mut [Attempt],
        logs: &Path,
        audience: &dyn Audience,
    ) -> Result<(), Error> {
        // Only here is this the machine of the tasks. What they would each say in a log is said once.
        if !self.spreading.slurm && !attempts.is_empty() {
            let engines = Engines::open(self.training.options(0, PathBuf::new()).request())?;
            engines.warning.into_iter().for_each(|warning| audience.warn(&warning));
        }
        self.spreading.launch_anywhere(attempts, self.threads(), logs, audience)
    }
}

/// Names each task that has not passed, and gives the runs that have finished.
pub fn review(tasks: &[SweepRun], attempts: &[Attempt]) -> Vec<Run> {
    let by_log: HashMap<_, _> =
        attempts.iter().map(|attempt| (&attempt.task.log, attempt)).collect();
    let mut runs = Vec::new();
    for task in tasks {
        let call @ Call { label, .. } = &task.call;
        if let Some(result) = task.result() {
            if !result.passed() {
                remark(&format!("{label}: {}{}", result.verdict(), call.see_log()));
            }
            runs.push(Run { result, folder: call.folder.clone() });
        } else if let Some(attempt) = by_log.get(&call.log) {
            remark(&format!("{label}: {}{}", attempt.why_unfinished(), call.see_log()));
        }
    }
    runs
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let out = absolute(&arguments.out).map_err(Error::io("find", &arguments.out))?;
    let suites = arguments.selection.prepare(&arguments.training.options(0, out.clone()))?;
    let tasks = arguments.tasks(&suites, &out)?;
    let logs = out.join(LOGS);
    files::create_folder(&logs)?;
    terminal::catch_interrupts(Patience::Unlimited);
    let display = Display::new("sweep", arguments.training.quiet);
    let audience: &dyn Audience =
        if arguments.training.quiet { &terminal::Hushed } else { &display };

    let mut attempts: Vec<_> = tasks
        .iter()
        .filter(|task| task.result().is_none())
        .map(|task| Attempt::new(&task.call))
        .collect();
    audience.warn(&format!("{} of {} tasks are still to run", attempts.len(), tasks.len()));
    arguments.launch(&mut attempts, &logs, audience)?;

    let runs = review(&tasks, &attempts);
    let passed = runs.iter().filter(|run| run.result.passed()).count();
    let table = across::over_seeds(&runs.iter().collect::<Vec<_>>(), 1).plain();
    print(&format!("{table}\n{passed} of {} tasks passed\n", tasks.len()))?;
    if !runs.is_empty() && !arguments.no_report {
        print(&format!("Report: {}\n", report::write(&runs, &arguments.out)?.display()))?;
    }
    let verdict = Exit::from_success(passed == tasks.len());
    Ok(if signals::interrupted() { Exit::Interrupted } else { verdict })
}
