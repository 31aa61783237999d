//! What a published report keeps of its runs, so that it stands without their folders and can be added to.

use crate::store::folder::{MAX_JSON_BYTES, parse_json};
use crate::store::result::{FORMAT, RunResult};
use crate::text::error::Error;
use crate::text::files::{self, plain_name};
use std::path::{Path, PathBuf};

/// Each line is a `result.json`.
const RESULTS: &str = "results.jsonl";

/// Where the suite of a run that is not built in is kept, from the report's folder. Runs that differ only in their
/// seeds share it.
pub fn suite_path(RunResult { suite, recipe, profile, .. }: &RunResult) -> PathBuf {
    Path::new(".").join("suites").join(plain_name(&format!("{suite}-{recipe}-{profile}")) + ".ron")
}

/// Where the data of a run's figures are kept, if the report shows any.
pub fn figures_path(RunResult { suite, recipe, profile, engine, seed, .. }: &RunResult) -> PathBuf {
    let name = plain_name(&format!("{suite}-{recipe}-{profile}-{engine}-{seed}"));
    Path::new("data").join(name + ".json")
}

pub fn holds_results(report: &Path) -> bool {
    report.join(RESULTS).is_file()
}

pub fn read_results(report: &Path) -> Result<Vec<RunResult>, Error> {
    let path = report.join(RESULTS);
    let text = files::read_text(&path, MAX_JSON_BYTES)?;
    let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
    let place = |number: usize| PathBuf::from(format!("{}:{number}", path.display()));
    lines.map(|(number, line)| parse_json(line, &place(number), FORMAT)).collect()
}

pub fn write_results(results: &[&RunResult], report: &Path) -> Result<(), Error> {
    let line = |result| serde_json::to_string(result).map(|line| line + "\n");
    let lines: Result<String, _> = results.iter().map(line).collect();
    files::write(&report.join(RESULTS), lines.map_err(|error| Error::Other(error.to_string()))?)
}
