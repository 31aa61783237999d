//! The suite file, its recipes and profiles, and the built-in suites.

pub mod checks;
mod draws;
pub mod file;
pub mod identity;
pub mod narrowing;
pub mod options;
pub mod output;
pub mod overrides;
pub mod prepared;
pub mod recipe;
pub mod sets;
pub mod source;
