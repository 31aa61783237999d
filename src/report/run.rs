//! A saved run, and where it belongs among others.

use crate::solver::Status;
use crate::store::folder;
use crate::store::result::{OWN_SOLVER, RunResult};
use crate::suite::options::TUNED;
use crate::suite::source::built_in_problem_hash;
use crate::text::error::Error;
use crate::text::shell_word;
use std::path::{Path, PathBuf};

pub struct Run {
    pub result: RunResult,
    pub folder: PathBuf,
}

impl Run {
    /// Every run under these folders.
    pub fn find(outs: &[PathBuf], depth: usize) -> Result<Vec<Self>, Error> {
        let mut runs: Vec<Self> = Vec::new();
        for out in outs {
            let folders = folder::find_runs(out, depth)?;
            if folders.is_empty() {
                return Err(Error::in_file(out, "there is no result in this folder"));
            }
            for folder in folders {
                if runs.iter().all(|run| run.folder != folder) {
                    runs.push(Self { result: folder::read_result(&folder)?, folder });
                }
            }
        }
        Ok(runs)
    }

    /// The release that made it.
    pub(super) fn release(&self) -> String {
        format!("{} ({})", self.result.provenance.version, self.result.provenance.commit)
    }

    /// The same for runs that trained alike, even if commits lie between them.
    pub(super) fn build(&self) -> String {
        let origin = &self.result.provenance;
        match origin.solver_hash.as_str() {
            "" => self.release(),
            hash => format!("{}, solver {hash}", origin.version),
        }
    }

    /// Orders releases: by version, and within one by date.
    pub(super) fn age(&self) -> (Vec<u64>, u64) {
        let origin = &self.result.provenance;
        (
            origin.version.split('.').map(|part| part.parse().unwrap_or(0)).collect(),
            origin.finished_at,
        )
    }

    /// What tells its group of runs from others.
    pub(super) fn group(&self) -> String {
        let RunResult { recipe, profile, seed, .. } = &self.result;
        format!("version {}, {recipe} recipe, {profile} profile, seed {seed}", self.release())
    }

    /// Who solved it. No entry can pass for one of our own runs.
    pub(super) fn solver(&self) -> String {
        let RunResult { solver, recipe, entry, .. } = &self.result;
        match entry {
            Some(_) if solver.starts_with(OWN_SOLVER) => format!("entry: {solver}"),
            None if recipe != TUNED => format!("{solver} ({recipe})"),
            _ => solver.clone(),
        }
    }

    /// The suite's name, with an entry's solver, or with the recipe's name unless that is the suite's own.
    pub(super) fn label(&self) -> String {
        let RunResult { suite, recipe, entry, .. } = &self.result;
        match entry {
            Some(_) => format!("{suite} ({})", self.solver()),
            None if recipe == TUNED => suite.clone(),
            None => format!("{suite} ({recipe})"),
        }
    }

    /// Whether it solves the problem of the built-in suite of its name, if there is one.
    pub(super) fn is_built_in(&self) -> Option<bool> {
        built_in_problem_hash(&self.result.suite).map(|hash| hash == self.result.problem_hash)
    }

    /// Whether it speaks for this suite and recipe. A stopped run does not, nor one whose built-in problem was edited.
    pub(super) fn counts_for(&self, suite: &str, recipe: &str) -> bool {
        (self.result.suite.as_str(), self.result.recipe.as_str()) == (suite, recipe)
            && self.result.status != Status::Stopped
            && self.is_built_in() != Some(false)
    }

    /// Whether a suite's name is enough to repeat it.
    pub(super) fn is_as_built_in(&self) -> bool {
        self.is_built_in() == Some(true) && self.result.as_built_in
    }

    /// Its saved suite, from the folder `out` of a report if it lies there, and else from its own output folder.
    pub(super) fn suite_path(&self, out: &Path) -> PathBuf {
        let own = Path::new(self.folder.file_name().unwrap_or_default());
        Path::new(".").join(self.folder.strip_prefix(out).unwrap_or(own)).join(folder::SUITE)
    }

    /// What repeats it, given where its suite is `saved`. That has its recipe written out.
    pub(super) fn command(&self, saved: &Path) -> String {
        let RunResult { suite, recipe, profile, seed, engine, .. } = &self.result;
        let input = match self.is_as_built_in() {
            true => format!("{suite} --recipe {}", shell_word(recipe)),
            false => shell_word(&saved.to_string_lossy()),
        };
        format!(
            "eigenbench run {input} --profile {profile} --seed {seed} --engine {}",
            shell_word(engine)
        )
    }
}
