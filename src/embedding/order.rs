//! A suite and its options, as a program gives them.

use crate::engine::EngineChoice;
use crate::problem::Coefficient;
use crate::suite::file::Suite;
use crate::suite::options::{Options, Profile};
use crate::suite::prepared::Prepared;
use crate::suite::source::Source;
use crate::text::error::Error;
use clap::ValueEnum;
use serde::Deserialize;
use std::path::PathBuf;

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Origin {
    /// A built-in suite's name, or a path.
    Name(String),
    /// A suite file that the program made, and its user never saw.
    Text(String),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Order {
    suite: Origin,
    profile: String,
    /// Each `NAME=VALUE`.
    set: Vec<String>,
    recipe: Option<String>,
    seed: Option<u64>,
    instance: Option<u64>,
    threads: Option<usize>,
    engine: Option<String>,
    device: Option<usize>,
    out: Option<PathBuf>,
    max_steps: Option<usize>,
    resume: Option<bool>,
    /// For a scan, the constant and its values.
    pub(super) vary: Option<(String, Vec<f64>)>,
    /// The program's own functions, by the names that the suite's text has for them.
    #[serde(skip)]
    functions: Vec<(String, Coefficient)>,
}

fn choice<T: ValueEnum>(what: &str, name: &str) -> Result<T, Error> {
    T::from_str(name, true).map_err(|_| {
        let values = T::value_variants().iter().filter_map(T::to_possible_value);
        let names: Vec<String> = values.map(|value| value.get_name().into()).collect();
        Error::Other(format!("no {what} is named `{name}`. Choose one of {}", names.join(", ")))
    })
}

impl Order {
    pub fn parse(json: &str) -> Result<Self, Error> {
        serde_json::from_str(json).map_err(|error| {
            let place = format!(" at line {} column {}", error.line(), error.column());
            Error::Other(format!("an option is wrong: {}", error.to_string().replace(&place, "")))
        })
    }

    pub fn with_functions(self, functions: Vec<(String, Coefficient)>) -> Self {
        Self { functions, ..self }
    }

    pub(super) fn options(&self) -> Result<Options, Error> {
        let usual = Options::default();
        let engine = self.engine.as_ref().map(|name| choice::<EngineChoice>("engine", name));
        let set = self.set.iter().map(|change| change.parse().map_err(Error::Other));
        Ok(Options {
            profile: choice::<Profile>("profile", &self.profile)?,
            recipe: self.recipe.clone().unwrap_or(usual.recipe),
            seed: self.seed.unwrap_or(usual.seed),
            instance: self.instance,
            threads: self.threads,
            engine: engine.transpose()?.unwrap_or(usual.engine),
            device: self.device.unwrap_or(usual.device),
            out: self.out.clone(),
            max_steps: self.max_steps,
            resume: self.resume.unwrap_or(usual.resume),
            or_afresh: false,
            set: set.collect::<Result<_, _>>()?,
        })
    }

    /// Does `work` on the suite. An error names no line of a text that the user never saw.
    pub(super) fn with_suite<T>(
        &self,
        work: impl FnOnce(&Source, &Suite) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let source = match &self.suite {
            Origin::Name(name) => Source::named(name)?,
            Origin::Text(text) => Source::text(text),
        };
        source
            .read()
            .and_then(|mut suite| {
                suite.define.extend(self.functions.clone());
                work(&source, &suite)
            })
            .map_err(|error| match (error, &self.suite) {
                (Error::Input { file, cause, .. }, Origin::Text(_)) if file == source.label => {
                    Error::Other(cause)
                }
                (error, _) => error,
            })
    }

    pub(super) fn prepare(&self, options: &Options) -> Result<Prepared, Error> {
        self.with_suite(|source, suite| Prepared::new(source, suite, options))
    }
}
