//! Suites × seeds. Each pair is a task: one call of this program, which resumes if it has been begun.

pub mod local;
pub mod slurm;

use crate::store::folder;
use crate::store::result::RunResult;
use crate::suite::options::Options;
use crate::suite::prepared::Prepared;
use std::ffi::OsString;
use std::path::PathBuf;

const MAX_SEEDS: u64 = 10_000;

/// Seeds as the command line gives them: `1-20`, `3` or `1-5,9`.
#[derive(Clone, Debug, PartialEq)]
pub struct Seeds(pub Vec<u64>);

impl std::str::FromStr for Seeds {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut seeds = Vec::new();
        for part in text.split(',') {
            let (from, to) = part.split_once('-').unwrap_or((part, part));
            let range = from
                .trim()
                .parse::<u64>()
                .ok()
                .zip(to.trim().parse::<u64>().ok())
                .filter(|(from, to)| from <= to);
            let (from, to) = range
                .ok_or(format!("`{part}` is neither a seed nor a rising range such as 1-20"))?;
            if (to - from).saturating_add(seeds.len() as u64) >= MAX_SEEDS {
                return Err(format!("there are more than the limit of {MAX_SEEDS} seeds"));
            }
            seeds.extend(from..=to);
        }
        seeds.sort_unstable();
        seeds.dedup();
        Ok(Self(seeds))
    }
}

pub struct Task<'a> {
    pub prepared: &'a Prepared,
    /// Its `out` is the seed's own folder.
    pub options: Options,
    /// The program and its arguments.
    pub command: Vec<OsString>,
    pub log: PathBuf,
}

impl Task<'_> {
    pub fn folder(&self) -> PathBuf {
        self.options.out.clone().unwrap_or_default().join(&self.prepared.suite.name)
    }

    /// The task's result, if it has finished, whether or not it passed.
    pub fn result(&self) -> Option<RunResult> {
        folder::read_result(&self.folder())
            .ok()
            .filter(|result| self.prepared.finished_in(result, &self.options))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seeds_are_lists_of_ranges() {
        assert_eq!("4, 1-3,2".parse(), Ok(Seeds(vec![1, 2, 3, 4])));
        for bad in ["", "5-1", "-1", "1-", "a", "0-18446744073709551615"] {
            assert!(bad.parse::<Seeds>().is_err(), "{bad}");
        }
    }
}
