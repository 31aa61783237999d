//! The suite file, its recipes and profiles, and the built-in suites.

pub mod checks;
pub mod file;
pub mod identity;
mod narrowing;
pub mod options;
pub mod output;
pub mod prepared;
pub mod recipe;
pub mod source;
