//! `list`.

use super::Exit;
use super::options::Selection;
use super::terminal::print;
use crate::report::table::TextTable;
use crate::suite::source::Source;
use crate::text::error::Error;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
}

pub fn run(Arguments { selection }: &Arguments) -> Result<Exit, Error> {
    let mut rows = Vec::new();
    for (source, suite) in Source::select(&selection.names, selection.suites.as_deref())? {
        source.validate(&suite)?;
        rows.push(vec![
            suite.name.clone(),
            format!("{}, {}-D", suite.problem.kind(), suite.task().region()?.dim()),
            suite.title,
        ]);
    }
    print(&TextTable::new(&["suite", "problem", "title"], rows).plain())?;
    Ok(Exit::Success)
}
