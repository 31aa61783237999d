//! The list of commands.

use super::Exit;
use super::{
    answer, baseline, bench, board, check, compare, doctor, eval, list, reference, replicate,
    report, scan, score, sweep, task, terminal,
};
use crate::text::error::Error;
use clap::{CommandFactory, Parser, Subcommand};
use std::ffi::OsString;
use std::path::PathBuf;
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
    /// Write a suite's problem, without its answer, for another solver
    Task(task::Arguments),
    /// Judge another solver's answer, or run and time its command
    Score(score::Arguments),
    /// Solve a task, and hand in the answers as another solver would
    Answer(answer::Arguments),
    /// Time eigenbench and its peers on the same instances, and show who wins where
    Board(board::Arguments),
    /// Redraw the report from saved results; with several solvers, a board
    Report(report::Arguments),
    /// Compare the accuracy and speed of two releases
    Compare(compare::Arguments),
    /// Run suites over many seeds, here or on Slurm
    Sweep(sweep::Arguments),
    /// Make the runs of a list that a published report lacks, and redraw it
    Reference(reference::Arguments),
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

/// `program` starts this same command line again, unless the process's own file does.
fn dispatch(cli: Cli, program: Option<PathBuf>) -> Exit {
    let outcome = match cli.command {
        Command::Replicate(arguments) => replicate::run(&arguments),
        Command::Run(single) => replicate::run_one(single),
        Command::Scan(arguments) => scan::run(&arguments),
        Command::List(arguments) => list::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Eval(arguments) => eval::run(&arguments),
        Command::Task(arguments) => task::run(&arguments),
        Command::Score(arguments) => score::run(&arguments),
        Command::Report(arguments) => report::run(&arguments),
        Command::Baseline(arguments) => baseline::run(&arguments),
        Command::Bench(arguments) => bench::run(&arguments),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::Answer(arguments) => answer::run(&arguments),
        Command::Board(mut arguments) => {
            arguments.spreading.program = program;
            board::run(&arguments)
        }
        Command::Sweep(mut arguments) => {
            arguments.spreading.program = program;
            sweep::run(&arguments)
        }
        Command::Reference(mut arguments) => {
            arguments.spreading.program = program;
            reference::run(&arguments)
        }
        Command::Doctor => doctor::run(),
        Command::Completions { shell } => completions(shell),
    };
    outcome.unwrap_or_else(|error| terminal::complain(&error))
}

/// Runs the command on the process's own command line.
pub fn main() -> ExitCode {
    ExitCode::from(dispatch(Cli::parse(), None) as u8)
}

/// The same for a script, at the path `program`, whose process is its interpreter's. Gives the exit status.
pub fn main_as(program: PathBuf, arguments: Vec<OsString>) -> u8 {
    dispatch(Cli::parse_from([program.clone().into()].into_iter().chain(arguments)), Some(program))
        as u8
}
