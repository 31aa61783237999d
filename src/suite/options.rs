//! The choices of a run that are not in its suite.

use crate::engine::{EngineChoice, Request};
use crate::suite::overrides::Override;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// The name of a suite's own recipe.
pub const TUNED: &str = "tuned";

/// How long to train.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Profile {
    /// Seconds; the CI gate
    #[default]
    Quick,
    /// Minutes; the headline figures
    Full,
    /// Networks and batches sized for a GPU; hours on a CPU
    Large,
}

impl std::fmt::Display for Profile {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            Self::Quick => "quick",
            Self::Full => "full",
            Self::Large => "large",
        })
    }
}

/// How to run a suite. Start from [`Options::default`] and set the fields that matter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub profile: Profile,
    /// `tuned`, or the name of one of the suite's other `recipes`, such as `paper`.
    pub recipe: String,
    /// One seed gives one result on one machine, whatever the threads.
    pub seed: u64,
    /// Draws the constants that the suite lists in `draws`, and computes their baseline.
    pub instance: Option<u64>,
    /// By default, one per core.
    pub threads: Option<usize>,
    pub engine: EngineChoice,
    /// The GPU, counted from 0.
    pub device: usize,
    /// Where to save the result and checkpoints, in a folder named after the suite. By default nothing is saved.
    pub out: Option<PathBuf>,
    /// Stop once this many steps have been taken in all.
    pub max_steps: Option<usize>,
    /// Go on from the checkpoint in `out`, if there is one.
    pub resume: bool,
    /// Set aside a checkpoint that `resume` would refuse, as the tasks of a sweep do.
    pub(crate) or_afresh: bool,
    /// Changes to the suite's constants. Of two with one name, the later holds.
    pub(crate) set: Vec<Override>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            profile: Profile::Quick,
            recipe: TUNED.into(),
            seed: 1,
            instance: None,
            threads: None,
            engine: EngineChoice::Auto,
            device: 0,
            out: None,
            max_steps: None,
            resume: false,
            or_afresh: false,
            set: Vec::new(),
        }
    }
}

impl Options {
    /// For no plan in particular.
    pub(crate) fn request(&self) -> Request {
        Request { choice: self.engine, device: self.device, ..Request::default() }
    }
}
