//! What a result says of another solver's answer.

use crate::text::numbers::null_as_nan;
use serde::{Deserialize, Serialize};

/// How another solver's answer came to be scored.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Entry {
    /// The command that was run and timed. Without one, the time and the machine are as the answer states them.
    pub command: Option<String>,
    /// Whether the suite has further checks, of functions that the answer does not hold.
    pub partial: bool,
    /// Whether those are its modes.
    pub without_modes: bool,
    /// As the answer states them.
    pub version: Option<String>,
    pub settings: Option<String>,
    /// Given with a command.
    pub trial: Option<Trial>,
}

/// The course of a command.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trial {
    pub end: TrialEnd,
    /// In seconds, and in gigabytes.
    pub time_limit: f64,
    pub memory_limit: Option<f64>,
    /// The most gigabytes that its processes were seen to hold together.
    pub memory: f64,
    pub answers: Vec<HandedIn>,
}

/// Why a command ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TrialEnd {
    Finished,
    Crashed,
    OutOfTime,
    OutOfMemory,
}

/// One of a command's answers.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HandedIn {
    pub seconds: f64,
    /// By the suite's first measure. NaN if the answer could not be judged.
    #[serde(deserialize_with = "null_as_nan")]
    pub error: f64,
}
