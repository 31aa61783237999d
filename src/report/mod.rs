//! Tables, figures and pages, drawn from saved results alone. Imports `harness`.

pub mod across;
mod chart;
mod map;
mod page;
mod scale;
pub mod table;
pub mod tables;

use crate::harness::error::Error;
use crate::harness::figures::{Figure, Panel};
use crate::harness::result::RunResult;
use crate::harness::{files, folder};
use page::{Illustration, Picture, Section};
use std::path::{Path, PathBuf};

/// A saved run.
pub struct Run {
    pub result: RunResult,
    pub folder: PathBuf,
}

impl Run {
    /// Every run under these folders.
    pub fn find(outs: &[PathBuf], depth: usize) -> Result<Vec<Self>, Error> {
        let mut runs: Vec<Self> = Vec::new();
        for out in outs {
            let folders = folder::find_runs(out, depth)?;
            if folders.is_empty() {
                return Err(Error::in_file(out, "there is no result in this folder"));
            }
            for folder in folders {
                if runs.iter().all(|run| run.folder != folder) {
                    runs.push(Self { result: folder::read_result(&folder)?, folder });
                }
            }
        }
        Ok(runs)
    }

    /// The release that made it.
    fn release(&self) -> String {
        format!("{} ({})", self.result.provenance.version, self.result.provenance.commit)
    }

    /// What tells its group of runs from others.
    fn group(&self) -> String {
        let RunResult { recipe, profile, seed, .. } = &self.result;
        format!("version {}, {recipe} recipe, {profile} profile, seed {seed}", self.release())
    }
}

/// A name that is safe in a file name and in a link, and unlike those `taken` so far.
fn slug(name: &str, taken: &mut Vec<String>) -> String {
    let plain: String = name
        .chars()
        .map(|c| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '-' })
        .collect();
    let mut candidates =
        [plain.clone()].into_iter().chain((2..).map(|copy| format!("{plain}-{copy}")));
    let slug = candidates.find(|candidate| !taken.contains(candidate)).unwrap_or_default();
    taken.push(slug.clone());
    slug
}

/// Draws each panel into `figures/`.
fn illustrate(
    out: &Path,
    prefix: &str,
    figures: &[Figure],
    taken: &mut Vec<String>,
) -> Result<Vec<Illustration>, Error> {
    let mut illustrations = Vec::new();
    for figure in figures {
        let mut pictures = Vec::new();
        for (number, panel) in (1..).zip(&figure.panels) {
            let (title, svg) = match panel {
                Panel::Chart(chart) => (&chart.title, chart::draw(chart)),
                Panel::Map(map) => (&map.title, map::draw(map)),
            };
            let path = format!(
                "figures/{}.svg",
                slug(&format!("{prefix}-{}-{number}", figure.name), taken)
            );
            files::write(
                &out.join(&path),
                svg.map_err(|error| Error::Other(format!("cannot draw {path}: {error}")))?,
            )?;
            pictures.push(Picture { title: title.clone(), path });
        }
        illustrations.push(Illustration { caption: figure.caption.clone(), pictures });
    }
    Ok(illustrations)
}

/// Writes `report.html`, `report.md`, `errors.csv`, `errors.tex` and `figures/*.svg`, and returns the first's path.
pub fn write(runs: &[Run], out: &Path) -> Result<PathBuf, Error> {
    files::create_folder(&out.join("figures"))?;
    let mut runs: Vec<&Run> = runs.iter().collect();
    runs.sort_by_key(|run| {
        (run.release(), run.result.recipe.clone(), run.result.profile.to_string(), run.result.seed)
    });
    let several = runs.iter().any(|run| run.group() != runs[0].group());
    let mut taken = Vec::new();
    let (tables, figures) = across::overview(&runs);
    let overview = Section {
        tables,
        illustrations: illustrate(out, "all", &figures, &mut taken)?,
        ..Section::default()
    };
    let mut sections = Vec::new();
    for run in &runs {
        let anchor = slug(&run.result.suite, &mut taken);
        let illustrations =
            illustrate(out, &anchor, &folder::read_figures(&run.folder)?.figures, &mut taken)?;
        sections.push(Section {
            anchor,
            illustrations,
            ..Section::of(&run.result, several.then(|| run.group()))
        });
    }
    let results: Vec<&RunResult> = runs.iter().map(|run| &run.result).collect();
    files::write(&out.join("errors.csv"), tables::errors_csv(&results)?)?;
    files::write(
        &out.join("errors.tex"),
        results
            .iter()
            .map(|result| tables::errors(result).latex(&result.suite))
            .collect::<String>(),
    )?;
    for (name, text) in page::render(&overview, &sections)? {
        files::write(&out.join(name), text)?;
    }
    Ok(out.join("report.html"))
}
