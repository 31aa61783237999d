//! One suite with one seed.

use super::call::Call;
use crate::store::folder;
use crate::store::result::RunResult;
use crate::suite::options::Options;
use crate::suite::prepared::Prepared;
use clap::ValueEnum;
use std::ffi::OsString;
use std::path::PathBuf;

pub struct SweepRun<'a> {
    pub prepared: &'a Prepared,
    /// Its `out` is the task's own folder.
    pub options: Options,
    pub call: Call,
}

/// The flags that make `run` take these options, and resume.
fn flags(options: &Options) -> impl Iterator<Item = OsString> {
    let Options { seed, profile, recipe, device, .. } = options;
    let engine = options.engine.to_possible_value().unwrap_or_else(|| "auto".into());
    let plain = format!(
        "--seed {seed} --profile {profile} --engine {} --device {device} --resume --or-afresh --no-report",
        engine.get_name()
    );
    let mut flags: Vec<String> = plain.split(' ').map(String::from).collect();
    flags.push(format!("--recipe={recipe}"));
    flags.extend(options.threads.map(|threads| format!("--threads={threads}")));
    flags.extend(options.max_steps.map(|steps| format!("--max-steps={steps}")));
    flags.extend(options.instance.map(|number| format!("--instance={number}")));
    flags.extend(options.set.iter().map(|change| format!("--set={change}")));
    flags.into_iter().map(OsString::from)
}

impl<'a> SweepRun<'a> {
    /// The `program` is called with the name or the path of the `suite`.
    pub fn new(
        prepared: &'a Prepared,
        options: Options,
        [program, suite]: [PathBuf; 2],
        (label, log): (String, PathBuf),
    ) -> Self {
        let out = options.out.clone().unwrap_or_default();
        let folder = out.join(&prepared.suite.name);
        let start = [program.into(), "run".into(), suite.into(), "--out".into(), out.into()];
        let command = start.into_iter().chain(flags(&options)).collect();
        let call = Call { label, command, log, folder, max_steps: options.max_steps };
        Self { prepared, options, call }
    }

    /// `auto` takes a result from any engine.
    fn accepts_engine(&self, name: &str) -> bool {
        let names = self.options.engine.names();
        names.is_none_or(|(single, doubles)| {
            doubles.iter().any(|double| name == self.prepared.plan.engine(single, double))
        })
    }

    /// Whether this is what the task would end with, passed or not.
    pub fn ends_with(&self, result: &RunResult) -> bool {
        result.is_end_of(self.prepared, &self.options) && self.accepts_engine(&result.engine)
    }

    /// The task's result, if it has finished.
    pub fn result(&self) -> Option<RunResult> {
        folder::read_result(&self.call.folder).ok().filter(|result| self.ends_with(result))
    }
}
