//! `report`.

use super::Exit;
use super::terminal::print;
use crate::report::{self, Run};
use crate::text::error::Error;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Output folders of earlier runs
    #[arg(value_name = "OUT", required = true)]
    folders: Vec<PathBuf>,
    /// Where the report goes; by default, the first folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Make it fit to publish without the runs' folders: fewer figures, and every result in one file
    #[arg(long)]
    brief: bool,
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let write = if arguments.brief { report::write_brief } else { report::write };
    let page = write(
        &Run::find(&arguments.folders, 3)?,
        arguments.out.as_ref().unwrap_or(&arguments.folders[0]),
    )?;
    print(&format!("Report: {}\n", page.display()))?;
    Ok(Exit::Success)
}
