//! The list of commands.

use super::Exit;
use super::{
    baseline, bench, check, compare, doctor, eval, list, replicate, report, scan, sweep, terminal,
};
use crate::text::error::Error;
use clap::{CommandFactory, Parser, Subcommand};
use std::process::ExitCode;

/// Solves eigenvalue problems with small neural networks, and checks the answers
#[derive(Parser)]
#[command(
    name = "eigenbench",
    version,
    after_help = "Exit status: 0 if all is well, 1 if a run or a check failed, 2 for bad input, 130 after Ctrl-C"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Train, check and report; the paper's suites by default
    Replicate(replicate::Arguments),
    /// The same for one suite or one file
    Run(replicate::Single),
    /// Follow the answer along a constant, each solve starting from the last
    Scan(scan::Arguments),
    /// List the suites
    List(list::Arguments),
    /// Validate a suite file, and print the problem as understood
    Check(check::Arguments),
    /// Evaluate a run's modes or solution at the points of a CSV file
    Eval(eval::Arguments),
    /// Redraw the report from saved results
    Report(report::Arguments),
    /// Compare the accuracy and speed of two releases
    Compare(compare::Arguments),
    /// Run suites over many seeds, here or on Slurm
    Sweep(sweep::Arguments),
    /// Regenerate or verify the stored baselines
    Baseline(baseline::Arguments),
    /// Time one gradient step of the paper's Stepanov network
    Bench(bench::Arguments),
    /// Show which engines work here, and why the others do not
    Doctor,
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

fn completions(shell: clap_complete::Shell) -> Result<Exit, Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "eigenbench", &mut script);
    terminal::print(&String::from_utf8_lossy(&script))?;
    Ok(Exit::Success)
}

/// Runs the command on the process's own command line.
pub fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Replicate(arguments) => replicate::run(&arguments),
        Command::Run(single) => replicate::run_one(single),
        Command::Scan(arguments) => scan::run(&arguments),
        Command::List(arguments) => list::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Eval(arguments) => eval::run(&arguments),
        Command::Report(arguments) => report::run(&arguments),
        Command::Baseline(arguments) => baseline::run(&arguments),
        Command::Bench(arguments) => bench::run(&arguments),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::Sweep(arguments) => sweep::run(&arguments),
        Command::Doctor => doctor::run(),
        Command::Completions { shell } => completions(shell),
    };
    ExitCode::from(outcome.unwrap_or_else(|error| terminal::complain(&error)) as u8)
}
