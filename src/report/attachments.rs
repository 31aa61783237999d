//! What a brief report carries with it, so that it can be published without the folders of its runs.

use super::Run;
use super::article::Plate;
use crate::store::{folder, published};
use crate::text::error::Error;
use crate::text::files;
use std::path::Path;

fn write_in(out: &Path, path: &Path, contents: &[u8]) -> Result<(), Error> {
    let path = out.join(path);
    files::create_folder(path.parent().unwrap_or(out))?;
    files::write(&path, contents)
}

/// Writes each run's result, the suites that are needed to repeat them, and the data of the figures that are shown.
pub fn write(runs: &[&Run], plates: &[Plate], out: &Path) -> Result<(), Error> {
    published::write_results(&runs.iter().map(|run| &run.result).collect::<Vec<_>>(), out)?;
    for run in runs.iter().filter(|run| run.result.entry.is_none() && !run.is_as_built_in()) {
        let suite = files::read(&run.folder.join(folder::SUITE), folder::MAX_JSON_BYTES)?;
        write_in(out, &published::suite_path(&run.result), &suite)?;
    }
    for plate in plates {
        let data =
            serde_json::to_vec(&plate.data()?).map_err(|error| Error::Other(error.to_string()))?;
        write_in(out, &published::figures_path(&plate.run.result), &data)?;
    }
    Ok(())
}
