//! The file that lists the runs.

use crate::campaign::sweep::Seeds;
use crate::engine::EngineChoice;
use crate::suite::options::{Options, Profile, TUNED};
use crate::suite::prepared::Prepared;
use crate::suite::source::Source;
use crate::text::error::Error;
use crate::text::{files, syntax};
use clap::ValueEnum;
use serde::Deserialize;
use std::path::Path;

const FORMAT: u32 = 1;
const MAX_BYTES: u64 = 1 << 20;

/// Each of the suites by each of the recipes, with each of the seeds. All are written as on the command line.
#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Line {
    suites: Vec<String>,
    recipes: Vec<String>,
    profile: Profile,
    engine: String,
    seeds: String,
}

impl Default for Line {
    fn default() -> Self {
        let (recipes, engine, seeds) = (vec![TUNED.into()], "simd".into(), "1".into());
        Self { suites: Vec::new(), recipes, profile: Profile::Quick, engine, seeds }
    }
}

/// One run of the list.
pub struct Listed {
    pub source: Source,
    pub prepared: Prepared,
    pub options: Options,
    /// It differs from that of every other run, and changes with the suite's settings.
    pub name: String,
}

impl Listed {
    pub fn needs_a_card(&self) -> bool {
        matches!(self.options.engine, EngineChoice::Cuda | EngineChoice::DfdxCuda)
    }
}

impl Line {
    /// Seed after seed, so that a list that is run in part has as many seeds of one suite as of another.
    fn runs(&self, list: &Path) -> Result<Vec<Listed>, Error> {
        let Seeds(seeds) = self.seeds.parse().map_err(|cause| Error::in_file(list, cause))?;
        let engine = EngineChoice::from_str(&self.engine, false)
            .map_err(|_| Error::in_file(list, format!("no engine is named `{}`", self.engine)))?;
        let mut runs = Vec::new();
        for (source, suite) in Source::select(&self.suites, None)? {
            for recipe in &self.recipes {
                let (profile, threads) = (self.profile, Some(1));
                let options = Options {
                    recipe: recipe.clone(),
                    profile,
                    engine,
                    threads,
                    ..Options::default()
                };
                let prepared = Prepared::new(&source, &suite, &options)?;
                let hash = prepared.suite_hash();
                runs.extend(seeds.iter().map(|&seed| Listed {
                    source: source.clone(),
                    prepared: prepared.clone(),
                    options: Options { seed, ..options.clone() },
                    name: files::plain_name(&format!(
                        "{}-{recipe}-{profile}-{}-{seed}-{hash:.8}",
                        suite.name, self.engine
                    )),
                }));
            }
        }
        runs.sort_by_key(|run| run.options.seed);
        Ok(runs)
    }
}

/// The runs in their order. One that is listed twice is run once.
pub fn read_list(path: &Path) -> Result<Vec<Listed>, Error> {
    let text = files::read_text(path, MAX_BYTES)?;
    let lines: Vec<Line> = syntax::parse(&path.display().to_string(), &text, FORMAT)?;
    let mut runs: Vec<Listed> = Vec::new();
    for line in &lines {
        for run in line.runs(path)? {
            if runs.iter().all(|other| other.name != run.name) {
                runs.push(run);
            }
        }
    }
    Ok(runs)
}
