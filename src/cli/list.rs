//! `list`.

use super::Exit;
use super::terminal::print;
use crate::report::table::Table;
use crate::suite::source::Source;
use crate::text::error::Error;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// List the .ron files in this folder instead
    #[arg(long, value_name = "DIR")]
    suites: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let mut rows = Vec::new();
    for (source, suite) in Source::select(&[], arguments.suites.as_deref())? {
        source.validate(&suite)?;
        rows.push(vec![
            suite.name.clone(),
            format!("{}, {}-D", suite.problem.kind(), suite.task().region()?.dim()),
            suite.title,
        ]);
    }
    print(&Table::new(&["suite", "problem", "title"], rows).plain())?;
    Ok(Exit::Success)
}
