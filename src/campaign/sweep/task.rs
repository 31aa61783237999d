//! One suite with one seed.

use crate::store::folder;
use crate::store::result::RunResult;
use crate::suite::options::Options;
use crate::suite::prepared::Prepared;
use std::ffi::OsString;
use std::fmt;
use std::path::PathBuf;

pub struct SweepRun<'a> {
    pub prepared: &'a Prepared,
    /// Its `out` is the seed's own folder.
    pub options: Options,
    /// The program and its arguments.
    pub command: Vec<OsString>,
    pub log: PathBuf,
}

impl SweepRun<'_> {
    pub fn folder(&self) -> PathBuf {
        self.options.out.clone().unwrap_or_default().join(&self.prepared.suite.name)
    }

    /// `auto` takes a result from any engine.
    fn accepts_engine(&self, name: &str) -> bool {
        let names = self.options.engine.names();
        names.is_none_or(|(single, doubles)| {
            doubles.iter().any(|double| name == self.prepared.plan.engine(single, double))
        })
    }

    /// The task's result, if it has finished, whether or not it passed.
    pub fn result(&self) -> Option<RunResult> {
        folder::read_result(&self.folder()).ok().filter(|result| {
            result.is_end_of(self.prepared, &self.options) && self.accepts_engine(&result.engine)
        })
    }

    /// The end of a message, which points to the log if there is one.
    pub fn see_log(&self) -> String {
        if self.log.exists() { format!(". See {}", self.log.display()) } else { String::new() }
    }
}

impl fmt::Display for SweepRun<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}, seed {}", self.prepared.suite.name, self.options.seed)
    }
}
