//! The files by which a run's folder is known, so that the suite saved in it is not taken for a new one.

pub const RESULT: &str = "result.json";
pub const LOCK: &str = ".lock";
