//! Errors, and the reading and writing of text: files, RON, CSV and numbers.

pub mod error;
pub mod files;
mod hash;
pub mod numbers;
pub mod points;
mod shell;
pub mod spreadsheet;
pub mod syntax;

pub use hash::{digest, digest_of};
pub use shell::shell_word;
