//! The report's two pages, from templates that escape every value.

use super::table::{Table, markdown_text};
use super::{Run, claims, field, tables};
use crate::store::result::{Provenance, RunResult};
use crate::text::error::Error;
use minijinja::value::ViaDeserialize;
use minijinja::{Environment, context};
use serde::Serialize;
use std::path::Path;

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
    pub label: String,
    pub recipe: String,
    pub title: String,
    /// Whether the section before is of the same suite and recipe.
    pub repeats: bool,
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
    pub fn of(run: &Run, out: &Path) -> Self {
        let result = &run.result;
        let RunResult { suite, steps, seconds, .. } = result;
        let Provenance { version, commit, cpu, instruction_set, threads, gpu, .. } =
            &result.provenance;
        let mut facts: Vec<_> =
            result.baseline.iter().map(|baseline| ("Baseline", baseline.clone())).collect();
        facts.extend(result.about_recipe.iter().map(|about| ("Recipe", about.clone())));
        facts.extend(result.parameters.map(|count| ("Network", format!("{count} parameters"))));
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
            ("To repeat", run.command(out)),
        ]);
        let tables = [tables::errors(result), tables::findings(result)]
            .into_iter()
            .filter(|table| !table.rows.is_empty())
            .collect();
        Self {
            name: suite.clone(),
            label: run.label(),
            recipe: result.recipe.clone(),
            title: result.title.clone(),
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
    claims: &[claims::Row],
    field: &Table,
    overview: &Section,
    sections: &[Section],
) -> Result<Vec<(&'static str, String)>, Error> {
    let mut environment = Environment::new();
    environment.set_trim_blocks(true);
    environment.add_filter("text", |text: String| markdown_text(&text));
    environment.add_filter("table", |table: ViaDeserialize<Table>| table.markdown());
    let page = |(name, template): (&'static str, &str)| {
        Ok((
            name,
            environment.render_named_str(
                name,
                template,
                context! { claims, key => claims::KEY, field, field_key => field::KEY, overview, sections },
            )?,
        ))
    };
    TEMPLATES
        .into_iter()
        .map(page)
        .collect::<Result<_, minijinja::Error>>()
        .map_err(|error| Error::Other(error.to_string()))
}
