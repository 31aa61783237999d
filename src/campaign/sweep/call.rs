//! One call of this program, here or on a cluster.

use std::ffi::OsString;
use std::path::PathBuf;

pub struct Call {
    pub label: String,
    /// The program and its arguments.
    pub command: Vec<OsString>,
    pub log: PathBuf,
    /// Where its result goes.
    pub folder: PathBuf,
    pub max_steps: Option<usize>,
}

impl Call {
    /// The end of a message, which points to the log if there is one.
    pub fn see_log(&self) -> String {
        if self.log.exists() { format!(". See {}", self.log.display()) } else { String::new() }
    }
}
