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
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let page = report::write(
        &Run::find(&arguments.folders, 3)?,
        arguments.out.as_ref().unwrap_or(&arguments.folders[0]),
    )?;
    print(&format!("Report: {}\n", page.display()))?;
    Ok(Exit::Success)
}
