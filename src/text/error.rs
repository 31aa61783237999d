//! Why something could not be done.

use crate::engine::EngineError;
use crate::problem::Invalid;
use crate::solver::SolveError;
use std::fmt::Display;
use std::path::{Path, PathBuf};

/// A wrong call, bad input or a failure of the system. A run that does not converge is no error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file says something that makes no sense.
    #[error("{file}{}: {cause}", line.map(|line| format!(":{line}")).unwrap_or_default())]
    Input { file: String, line: Option<usize>, cause: String },
    /// A file could not be read or written.
    #[error("cannot {action} {}: {source}", path.display())]
    Io { action: &'static str, path: PathBuf, source: std::io::Error },
    /// Anything else.
    #[error("{0}")]
    Other(String),
}

impl Error {
    pub(crate) fn in_file(path: &Path, cause: impl Display) -> Self {
        Self::Input { file: path.display().to_string(), line: None, cause: cause.to_string() }
    }

    /// For `map_err`.
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |source| Self::Io { action, path: path.into(), source }
    }
}

macro_rules! plainly {
    ($($kind:ty),*) => {$(
        impl From<$kind> for Error {
            fn from(error: $kind) -> Self {
                Self::Other(error.to_string())
            }
        }
    )*};
}

plainly!(Invalid, EngineError, SolveError);

/// The cause to give when a file's format is later than this release's.
pub fn newer_format(found: u64, newest: u32) -> Option<String> {
    (found > u64::from(newest)).then(|| format!("it has format {found}, and this release reads up to format {newest}. Upgrade eigenbench"))
}

impl From<crate::expression::CallError> for Error {
    fn from(error: crate::expression::CallError) -> Self {
        Self::Other(error.to_string())
    }
}
