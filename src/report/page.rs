//! The report's two pages, from templates that escape every value.

use super::table::{Table, markdown_text};
use super::tables;
use crate::harness::error::Error;
use crate::harness::result::{Provenance, RunResult};
use crate::harness::source::Source;
use minijinja::value::ViaDeserialize;
use minijinja::{Environment, context};
use serde::Serialize;

const TEMPLATES: [(&str, &str); 2] = [
    ("report.html", include_str!("templates/report.html")),
    ("report.md", include_str!("templates/report.md")),
];

#[derive(Serialize)]
pub struct Picture {
    pub title: String,
    pub path: String,
}

#[derive(Serialize)]
pub struct Illustration {
    pub caption: String,
    pub pictures: Vec<Picture>,
}

#[derive(Default, Serialize)]
pub struct Section {
    pub anchor: String,
    pub name: String,
    pub title: String,
    /// Given when the report holds more than one group of runs.
    pub group: Option<String>,
    pub verdict: String,
    pub notes: Vec<String>,
    pub tables: Vec<Table>,
    pub illustrations: Vec<Illustration>,
    /// Named facts about how the run was made.
    pub facts: Vec<(&'static str, String)>,
}

impl Section {
    pub fn of(result: &RunResult, group: Option<String>) -> Self {
        let RunResult { suite, profile, seed, engine, steps, seconds, .. } = result;
        let Provenance { version, commit, cpu, instruction_set, threads, gpu, .. } =
            &result.provenance;
        let built_in = Source::built_in(suite)
            .and_then(|source| source.parse())
            .map(|own| crate::harness::baselines::problem_hash(&own.task()));
        let input = if built_in.is_ok_and(|hash| hash == result.problem_hash) {
            suite.clone()
        } else {
            crate::harness::shell_word(&format!("{suite}/suite.ron"))
        };
        let mut facts: Vec<_> =
            result.baseline.iter().map(|baseline| ("Baseline", baseline.clone())).collect();
        facts.extend([
            ("Run", format!("{steps} steps in {seconds:.1} s, fingerprint {}", result.fingerprint)),
            (
                "Machine",
                format!(
                    "{cpu}, {instruction_set}, {threads} thread(s){}",
                    gpu.as_ref().map(|gpu| format!(", {gpu}")).unwrap_or_default()
                ),
            ),
            ("Build", format!("eigenbench {version}, commit {commit}")),
            (
                "To repeat",
                format!(
                    "eigenbench run {input} --profile {profile} --seed {seed} --engine {engine}"
                ),
            ),
        ]);
        let tables = [tables::errors(result), tables::findings(result)]
            .into_iter()
            .filter(|table| !table.rows.is_empty())
            .collect();
        Self {
            name: suite.clone(),
            title: result.title.clone(),
            group,
            verdict: result.verdict(),
            notes: result.notes.clone(),
            tables,
            facts,
            ..Self::default()
        }
    }
}

/// Each page's file name and text.
pub fn render(
    overview: &Section,
    sections: &[Section],
) -> Result<Vec<(&'static str, String)>, Error> {
    let mut environment = Environment::new();
    environment.set_trim_blocks(true);
    environment.add_filter("text", |text: String| markdown_text(&text));
    environment.add_filter("table", |table: ViaDeserialize<Table>| table.markdown());
    let page = |(name, template): (&'static str, &str)| {
        Ok((name, environment.render_named_str(name, template, context! { overview, sections })?))
    };
    TEMPLATES
        .into_iter()
        .map(page)
        .collect::<Result<_, minijinja::Error>>()
        .map_err(|error| Error::Other(error.to_string()))
}
