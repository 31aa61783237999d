//! Takes over the results that need not be made again.

use crate::campaign::sweep::SweepRun;
use crate::store::folder::{self, RunFolder};
use crate::store::provenance::SOLVER_HASH;
use crate::store::published;
use crate::store::result::RunResult;
use crate::text::error::Error;
use crate::text::files;
use std::path::{Path, PathBuf};

/// As deep as the runs of a sweep lie in a folder of sweeps.
const DEPTH: usize = 3;

/// The results in a published report, or else in a folder of runs, each with the path of its figures' data.
fn results_in(path: &Path) -> Result<Vec<(RunResult, PathBuf)>, Error> {
    if published::holds_results(path) {
        let with_figures = |result: RunResult| {
            let figures = path.join(published::figures_path(&result));
            (result, figures)
        };
        return Ok(published::read_results(path)?.into_iter().map(with_figures).collect());
    }
    let read = |run: PathBuf| Ok((folder::read_result(&run)?, run.join(folder::FIGURES)));
    folder::find_runs(path, DEPTH)?.into_iter().map(read).collect()
}

/// Gives each unfinished task the result that `path` holds for it, if this very solver made that.
pub fn take_over(tasks: &[SweepRun], path: &Path) -> Result<(), Error> {
    let mut held = results_in(path)?;
    held.retain(|(result, _)| result.provenance.solver_hash == SOLVER_HASH);
    for task in tasks.iter().filter(|task| task.result().is_none()) {
        let own = held.iter().find(|(result, _)| task.ends_with(result));
        let (Some((result, figures)), Some(out)) = (own, &task.options.out) else { continue };
        let mut others = vec![(folder::SUITE, task.prepared.resolved_text()?.into_bytes())];
        if figures.exists() {
            others.push((folder::FIGURES, files::read(figures, folder::MAX_JSON_BYTES)?));
        }
        RunFolder::open(out, &result.suite)?.save(result, &others)?;
    }
    Ok(())
}
