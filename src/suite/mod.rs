//! The suite file, its recipes and profiles, and the built-in suites.

pub mod file;
mod narrowing;
pub mod options;
pub mod prepared;
pub mod recipe;
pub mod source;
