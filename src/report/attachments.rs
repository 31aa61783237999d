//! What a brief report carries with it, so that it can be published without the folders of its runs.

use super::Run;
use crate::store::folder;
use crate::text::error::Error;
use crate::text::files;
use std::path::{Path, PathBuf};

/// Where the suite of a run that is not built in is kept, from the report's folder. Runs that differ only in their
/// seeds share it.
pub fn suite_path(run: &Run) -> PathBuf {
    let result = &run.result;
    let name = format!("{}-{}-{}", result.suite, result.recipe, result.profile);
    let plain = name.replace(|c: char| !c.is_alphanumeric(), "-");
    Path::new(".").join("suites").join(plain + ".ron")
}

/// Writes `results.jsonl`, with each run's result on a line, and the suites that are needed to repeat them.
pub fn write(runs: &[&Run], out: &Path) -> Result<(), Error> {
    let line = |run: &&Run| serde_json::to_string(&run.result).map(|line| line + "\n");
    let lines: Result<String, _> = runs.iter().map(line).collect();
    files::write(
        &out.join("results.jsonl"),
        lines.map_err(|error| Error::Other(error.to_string()))?,
    )?;
    files::create_folder(&out.join("suites"))?;
    for run in runs.iter().filter(|run| run.result.entry.is_none() && !run.is_as_built_in()) {
        let (from, to) = (run.folder.join(folder::SUITE), out.join(suite_path(run)));
        std::fs::copy(&from, to).map_err(Error::io("copy", &from))?;
    }
    Ok(())
}
