//! What a run leaves on the disk: its result, weights, history and checkpoint.

pub mod checkpoint;
mod entry;
pub mod folder;
pub mod history;
pub mod observables;
pub mod outcome;
pub mod provenance;
pub mod published;
pub mod result;
pub mod start;
