//! The flags that several commands share.

use crate::engine::EngineChoice;
use crate::entry::Posed;
use crate::suite::file::Suite;
use crate::suite::options::{Options, Profile, TUNED};
use crate::suite::overrides::Override;
use crate::suite::prepared::Prepared;
use crate::suite::source::Source;
use crate::text::error::Error;
use clap::Args;
use clap::builder::RangedU64ValueParser;
use std::path::PathBuf;

#[derive(Args, Clone)]
pub struct Compute {
    /// What computes the networks
    #[arg(long, value_enum, default_value_t)]
    pub engine: EngineChoice,
    /// Threads; by default, one per core
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..=1024))]
    pub threads: Option<usize>,
    /// The GPU to use, counted from 0
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub device: usize,
}

#[derive(Args, Clone)]
pub struct Selection {
    /// Suite files, built-in suites, or their sets: paper, field, frontier, all
    #[arg(value_name = "SUITE")]
    pub names: Vec<String>,
    /// Take the suites from the .ron files in this folder
    #[arg(long, value_name = "DIR")]
    pub suites: Option<PathBuf>,
}

#[derive(Args, Clone)]
pub struct Overrides {
    /// Change a constant of the suite to a number or an expression; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<Override>,
    /// Draw the constants that the suite lists in `draws`, and compute their answer
    #[arg(long, value_name = "N")]
    pub instance: Option<u64>,
}

#[derive(Args, Clone)]
pub struct Training {
    /// How long to train
    #[arg(long, value_enum, default_value_t)]
    pub profile: Profile,
    /// How to train: tuned, paper, or another of the suite's recipes
    #[arg(long, value_name = "NAME", default_value = TUNED)]
    pub recipe: String,
    #[command(flatten)]
    pub overrides: Overrides,
    #[command(flatten)]
    pub compute: Compute,
    /// Stop after this many steps in all, leaving a checkpoint
    #[arg(long, value_name = "N")]
    pub max_steps: Option<usize>,
    /// Go on from checkpoints, and skip what has finished
    #[arg(long)]
    pub resume: bool,
    /// With --resume, set aside a checkpoint that does not fit. The tasks of a sweep are given this
    #[arg(long, hide = true, requires = "resume")]
    pub or_afresh: bool,
    /// Show no progress
    #[arg(long, short)]
    pub quiet: bool,
}

/// A suite for another solver.
#[derive(Args)]
pub struct Posing {
    /// A built-in suite's name, or a suite file
    #[arg(value_name = "SUITE|FILE.ron")]
    suite: String,
    /// Whose tolerances and range hold
    #[arg(long, value_enum, default_value_t)]
    profile: Profile,
    #[command(flatten)]
    overrides: Overrides,
}

impl Posing {
    pub fn read(&self) -> Result<(Source, Suite, Options), Error> {
        let Overrides { set, instance } = self.overrides.clone();
        let options = Options { profile: self.profile, set, instance, ..Options::default() };
        let source = Source::named(&self.suite)?;
        Ok((source.clone(), source.read()?, options))
    }

    pub fn pose(&self) -> Result<Posed, Error> {
        let (source, suite, options) = self.read()?;
        Posed::new(Prepared::new(&source, &suite, &options)?)
    }
}

impl Training {
    pub fn options(&self, seed: u64, out: PathBuf) -> Options {
        let Compute { engine, threads, device } = self.compute;
        Options {
            profile: self.profile,
            recipe: self.recipe.clone(),
            seed,
            instance: self.overrides.instance,
            threads,
            engine,
            device,
            out: Some(out),
            max_steps: self.max_steps,
            resume: self.resume,
            or_afresh: self.or_afresh,
            set: self.overrides.set.clone(),
        }
    }
}

impl Selection {
    /// Reads and checks every suite before any is run.
    pub fn prepare(&self, options: &Options) -> Result<Vec<(Source, Prepared)>, Error> {
        let prepare = |(source, suite)| {
            Prepared::new(&source, &suite, options).map(|prepared| (source, prepared))
        };
        Source::select(&self.names, self.suites.as_deref())?.into_iter().map(prepare).collect()
    }
}
