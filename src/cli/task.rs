//! `task`.

use super::Exit;
use super::options::Posing;
use super::terminal::print;
use crate::text::error::Error;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    posing: Posing,
    /// Where problem.json and points.csv go
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub fn run(Arguments { posing, out }: &Arguments) -> Result<Exit, Error> {
    let posed = posing.pose()?;
    posed.write(out)?;
    print(&format!("Task: {}, with {} points\n", out.display(), posed.points.len()))?;
    Ok(Exit::Success)
}
