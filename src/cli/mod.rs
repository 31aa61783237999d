//! The command line: one file per command. Results go to standard output, and everything else to
//! standard error.

mod answer;
mod baseline;
mod bench;
mod board;
mod check;
mod command;
mod compare;
mod doctor;
mod eval;
mod exit;
mod list;
mod options;
mod reference;
mod replicate;
mod report;
mod scan;
mod score;
mod signals;
mod spreading;
mod statement;
mod sweep;
mod task;
mod terminal;

pub use command::{main, main_as};
use exit::Exit;
