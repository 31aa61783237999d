//! `replicate` and `run`.

use super::Exit;
use super::options::{Selection, Training};
use super::signals::{self, Patience};
use super::terminal::{self, Display, complain, print, remark};
use crate::report::{self, Run, tables};
use crate::run::{Session, on_threads};
use crate::solver::Status;
use crate::store::folder;
use crate::store::result::RunResult;
use crate::suite::options::Options;
use crate::suite::prepared::Prepared;
use crate::suite::sets::Set;
use crate::suite::source::Source;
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

pub fn show(result: &RunResult, quiet: bool) -> Result<(), Error> {
    print(&tables::plain(result))?;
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

/// Runs each suite, and shows its result. One suite's error does not stop the others.
fn run_each(
    suites: &[(Source, Prepared)],
    options: &Options,
    quiet: bool,
) -> Result<(Exit, Vec<RunResult>), Error> {
    let mut exit = Exit::Success;
    let mut results = Vec::new();
    for (at, (_, prepared)) in suites.iter().enumerate().take_while(|_| !signals::interrupted()) {
        let display = Display::new(&prepared.suite.name, quiet);
        let outcome = match Session::open(prepared, options, &display) {
            // An engine that is not there would fail every suite alike.
            Err(error) if at == 0 => return Err(error),
            session => session.and_then(Session::run),
        };
        drop(display);
        match outcome {
            Ok(outcome) => {
                show(&outcome.result, quiet)?;
                exit = exit.max(Exit::from_success(outcome.result.passed()));
                results.push(outcome.result);
            }
            Err(error) => exit = exit.max(complain(&error)),
        }
    }
    Ok((exit, results))
}

pub fn run(Arguments { selection, flags }: &Arguments) -> Result<Exit, Error> {
    let options = flags.training.options(flags.seed, flags.out.clone());
    let suites = selection.prepare(&options)?;
    terminal::catch_interrupts(Patience::Limited);
    let (exit, results) =
        on_threads(options.threads, || run_each(&suites, &options, flags.training.quiet))?;
    if results.len() > 1 {
        print(&(tables::summary(&results.iter().collect::<Vec<_>>()).plain() + "\n"))?;
    }
    if !results.is_empty() && !flags.no_report {
        print(&format!("Report: {}\n", write_report(&flags.out)?.display()))?;
    }
    Ok(if signals::interrupted() { Exit::Interrupted } else { exit })
}

pub fn run_one(Single { suite, flags }: Single) -> Result<Exit, Error> {
    // A set is refused here.
    if Set::named(&suite).is_some() {
        Source::named(&suite)?;
    }
    run(&Arguments { selection: Selection { names: vec![suite], suites: None }, flags })
}
