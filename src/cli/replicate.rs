//! `replicate` and `run`.

use super::Exit;
use super::options::{Selection, Training};
use super::terminal::{self, Display, complain, print, remark};
use crate::engine::Engines;
use crate::report::{self, Run, tables};
use crate::run;
use crate::solver::Status;
use crate::store::folder;
use crate::store::result::RunResult;
use crate::text::error::Error;
use clap::Args;
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct Flags {
    #[command(flatten)]
    training: Training,
    /// The seed of every random number
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Where results and the report go
    #[arg(long, value_name = "DIR", default_value = "reports/latest")]
    out: PathBuf,
    /// Save the results, but draw no report
    #[arg(long)]
    no_report: bool,
}

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Args)]
pub struct Single {
    /// A built-in suite's name, or a suite file
    #[arg(value_name = "SUITE|FILE.ron")]
    suite: String,
    #[command(flatten)]
    flags: Flags,
}

impl From<Single> for Arguments {
    fn from(Single { suite, flags }: Single) -> Self {
        Self { selection: Selection { names: vec![suite], suites: None }, flags }
    }
}

fn show(result: &RunResult, quiet: bool) -> Result<(), Error> {
    let heading = format!(
        "{}: {} ({}, {} steps, {:.1} s)",
        result.suite,
        result.verdict(),
        result.engine,
        result.steps,
        result.seconds
    );
    let tables = [tables::findings(result).plain(), tables::errors(result).plain()];
    print(&format!(
        "{heading}\n\n{}",
        tables
            .iter()
            .filter(|table| !table.is_empty())
            .map(|table| format!("{table}\n"))
            .collect::<String>()
    ))?;
    if !(quiet && result.passed()) {
        result.notes.iter().for_each(|note| remark(&format!("{}: {note}", result.suite)));
    }
    if result.status == Status::Stopped {
        remark(&format!(
            "{}: stopped after {} steps. Go on with --resume",
            result.suite, result.steps
        ));
    }
    Ok(())
}

/// Reports on every run in `out`. One that cannot be read must not cost the others their report.
fn write_report(out: &Path) -> Result<PathBuf, Error> {
    let mut runs = Vec::new();
    for folder in folder::find_runs(out, 1)? {
        match folder::read_figures(&folder).and_then(|_| folder::read_result(&folder)) {
            Ok(result) => runs.push(Run { result, folder }),
            Err(error) => remark(&format!("warning: left out of the report: {error}")),
        }
    }
    report::write(&runs, out)
}

pub fn run(Arguments { selection, flags }: &Arguments) -> Result<Exit, Error> {
    let options = flags.training.options(flags.seed, flags.out.clone());
    let suites = selection.prepare(&options)?;
    Engines::open(options.request(None))?;
    terminal::catch_interrupts();
    let (mut exit, mut results) = (Exit::Success, Vec::new());
    for (_, prepared) in suites.iter().take_while(|_| !terminal::interrupted()) {
        let outcome =
            run::run(prepared, &options, &Display::new(&prepared.suite.name, flags.training.quiet));
        match outcome {
            Ok(outcome) => {
                show(&outcome.result, flags.training.quiet)?;
                exit = exit.max(Exit::from_success(outcome.result.passed()));
                results.push(outcome.result);
            }
            Err(error) => exit = exit.max(complain(&error)),
        }
    }
    if results.len() > 1 {
        print(&(tables::summary(&results.iter().collect::<Vec<_>>()).plain() + "\n"))?;
    }
    if !results.is_empty() && !flags.no_report {
        print(&format!("Report: {}\n", write_report(&flags.out)?.display()))?;
    }
    Ok(if terminal::interrupted() { Exit::Interrupted } else { exit })
}
