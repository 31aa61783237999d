//! The folder that holds one run of one suite.

use crate::figure::{self, Figures};
use crate::solver::Status;
use crate::store::observables;
use crate::store::result::{self, RunResult};
use crate::text::error::{Error, newer_format};
use crate::text::files::{self, Staged};
use serde::de::DeserializeOwned;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

pub use crate::suite::output::{LOCK, RESULT};
pub const SUITE: &str = "suite.ron";
pub const WEIGHTS: &str = "weights.safetensors";
pub const HISTORY: &str = "history.csv";
pub const FIGURES: &str = "figures.json";
pub const CHECKPOINT: &str = "checkpoint.bin";
/// Where a finished result is kept when a run after it fails.
pub const PREVIOUS: &str = "previous";
const FILES: [&str; 7] =
    [SUITE, WEIGHTS, HISTORY, FIGURES, observables::FILES[0], observables::FILES[1], RESULT];

pub const MAX_JSON_BYTES: u64 = 256 << 20;

fn read_json<T: DeserializeOwned>(path: &Path, newest: u32) -> Result<T, Error> {
    parse_json(&files::read_text(path, MAX_JSON_BYTES)?, path, newest)
}

/// Refuses a format after the `newest`. The text is from the file at `path`.
pub(super) fn parse_json<T: DeserializeOwned>(
    text: &str,
    path: &Path,
    newest: u32,
) -> Result<T, Error> {
    let damaged =
        |error: serde_json::Error| Error::in_file(path, format!("the file is damaged: {error}"));
    let value: serde_json::Value = serde_json::from_str(text).map_err(damaged)?;
    match value["format"].as_u64().and_then(|format| newer_format(format, newest)) {
        Some(cause) => Err(Error::in_file(path, cause)),
        None => T::deserialize(value).map_err(damaged),
    }
}

pub fn read_result(folder: &Path) -> Result<RunResult, Error> {
    read_json(&folder.join(RESULT), result::FORMAT)
}

pub fn read_figures(folder: &Path) -> Result<Figures, Error> {
    let path = folder.join(FIGURES);
    if path.exists() { read_json(&path, figure::FORMAT) } else { Ok(Figures::new(Vec::new())) }
}

/// The folders under `out` that hold a result, down to `depth` levels, in the order of their names.
pub fn find_runs(out: &Path, depth: usize) -> Result<Vec<PathBuf>, Error> {
    let mut runs = Vec::new();
    let walk = WalkDir::new(out).max_depth(depth).sort_by_file_name().into_iter();
    for entry in walk.filter_entry(|entry| entry.depth() == 0 || entry.file_name() != PREVIOUS) {
        match entry {
            Ok(entry) if entry.path().join(RESULT).is_file() => runs.push(entry.into_path()),
            // A run that is going on may remove a file while it is being listed.
            Err(error) if error.depth() == 0 => {
                return Err(Error::Other(format!("cannot read the results: {error}")));
            }
            _ => {}
        }
    }
    Ok(runs)
}

/// A run's folder, locked against other runs for as long as this lives.
pub struct RunFolder {
    pub path: PathBuf,
    _lock: File,
}

impl RunFolder {
    pub fn open(out: &Path, name: &str) -> Result<Self, Error> {
        let path = out.join(name);
        files::create_folder(&path)?;
        let lock = File::create(path.join(LOCK)).map_err(Error::io("write in", &path))?;
        // Some network file systems have no locks; there the run goes on without one.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::in_file(
                &path,
                "another run is using this folder. Wait for it, or choose another with --out",
            ));
        }
        // A killed run may have left these behind.
        for entry in fs::read_dir(&path).map_err(Error::io("read", &path))?.flatten() {
            if entry.file_name().to_string_lossy().starts_with(files::STAGED_PREFIX) {
                fs::remove_file(entry.path()).map_err(Error::io("remove", &entry.path()))?;
            }
        }
        // Better to learn now than after training that nothing can be written.
        Staged::new(&path.join(RESULT), &[0; 4096])?;
        Ok(Self { path, _lock: lock })
    }

    pub fn checkpoint(&self) -> PathBuf {
        self.path.join(CHECKPOINT)
    }

    /// Copies the result that is here into `previous`, unless it is unfinished or a better one is there.
    fn keep_earlier(&self) -> Result<bool, Error> {
        let previous = self.path.join(PREVIOUS);
        // One that cannot be read may be from a later release, and is kept too.
        let worth_keeping = read_result(&self.path)
            .map_or(self.path.join(RESULT).exists(), |earlier| {
                earlier.passed() || (earlier.status != Status::Stopped && !previous.exists())
            });
        if worth_keeping {
            files::create_folder(&previous)?;
            for name in FILES.iter().filter(|name| self.path.join(name).exists()) {
                files::write(&previous.join(name), files::read(&self.path.join(name), 1 << 30)?)?;
            }
        }
        Ok(worth_keeping)
    }

    /// Replaces the run's files, none before all are on the disk, and `result.json` last. Says whether
    /// an earlier result was moved aside.
    pub fn save(&self, result: &RunResult, others: &[(&str, Vec<u8>)]) -> Result<bool, Error> {
        self.save_with(result, others, &files::sync_folder)
    }

    /// A power cut may undo any of the renames since a folder's last `sync`. So one stands between each
    /// step and the next that relies on it.
    fn save_with(
        &self,
        result: &RunResult,
        others: &[(&str, Vec<u8>)],
        sync: &dyn Fn(&Path) -> Result<(), Error>,
    ) -> Result<bool, Error> {
        let json = serde_json::to_string_pretty(result)
            .map_err(|error| Error::Other(error.to_string()))?
            + "\n";
        let others = others
            .iter()
            .map(|(name, contents)| Staged::new(&self.path.join(name), contents))
            .collect::<Result<Vec<_>, _>>()?;
        let last = Staged::new(&self.path.join(RESULT), json.as_bytes())?;
        let kept = !result.passed() && self.keep_earlier()?;
        if kept {
            sync(&self.path.join(PREVIOUS))?;
            sync(&self.path)?;
        }
        others.into_iter().try_for_each(Staged::commit)?;
        sync(&self.path)?;
        last.commit()?;
        sync(&self.path)?;
        self.tidy(result);
        Ok(kept)
    }

    /// Removes what a saved result has made needless. There may be nothing to remove.
    fn tidy(&self, result: &RunResult) {
        if result.status != Status::Stopped {
            fs::remove_file(self.checkpoint()).ok();
        }
        if result.observables.is_empty() {
            observables::FILES.iter().for_each(|name| drop(fs::remove_file(self.path.join(name))));
        }
        if result.passed() {
            let previous = self.path.join(PREVIOUS);
            FILES.iter().for_each(|name| drop(fs::remove_file(previous.join(name))));
            fs::remove_dir(previous).ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::cell::RefCell;

    fn finished() -> RunResult {
        read_result(
            &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1/finished/sums"),
        )
        .unwrap()
    }

    #[test]
    fn the_checkpoint_goes_only_once_the_result_is_on_the_disk() {
        let out = tempfile::tempdir().unwrap();
        let folder = RunFolder::open(out.path(), "run").unwrap();
        fs::write(folder.checkpoint(), "unfinished").unwrap();
        let present = || [WEIGHTS, RESULT, CHECKPOINT].map(|name| folder.path.join(name).exists());
        let synced = RefCell::new(Vec::new());
        let record = |_: &Path| {
            synced.borrow_mut().push(present());
            Ok(())
        };
        folder.save_with(&finished(), &[(WEIGHTS, vec![1])], &record).unwrap();
        assert_eq!(synced.into_inner(), [[true, false, true], [true, true, true]]);
        assert_eq!(present(), [true, true, false]);
    }

    #[test]
    fn an_earlier_result_is_not_replaced_until_its_copy_is_on_the_disk() {
        let out = tempfile::tempdir().unwrap();
        let folder = RunFolder::open(out.path(), "run").unwrap();
        folder.save(&finished(), &[]).unwrap();
        let failed = RunResult { status: Status::Diverged, ..finished() };
        let broken = |path: &Path| {
            if path.ends_with(PREVIOUS) { Err(Error::in_file(path, "broken")) } else { Ok(()) }
        };
        assert!(folder.save_with(&failed, &[], &broken).is_err());
        assert!(read_result(&folder.path).unwrap().passed());
    }
}
