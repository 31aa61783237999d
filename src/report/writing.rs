//! Writes the files of a report.

use super::page::{Illustration, Picture, Section};
use super::{Run, across, claims, field, page, race, tables};
use super::{chart, map};
use crate::figure::{Figure, Panel};
use crate::store::folder;
use crate::store::result::RunResult;
use crate::suite::options::{Profile, TUNED};
use crate::text::error::Error;
use crate::text::files;
use std::path::{Path, PathBuf};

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
    runs.sort_by_cached_key(|run| {
        let RunResult { suite, recipe, profile, seed, .. } = &run.result;
        let recipe = (recipe != TUNED, recipe.clone());
        (
            claims::place_of(suite),
            suite.clone(),
            recipe,
            *profile != Profile::Full,
            *seed,
            run.age(),
        )
    });
    let several = runs.iter().any(|run| run.group() != runs[0].group());
    let mut taken = Vec::new();
    let (tables, mut figures) = across::overview(&runs);
    figures.splice(..0, race::figure(&runs));
    let overview = Section {
        tables,
        illustrations: illustrate(out, "all", &figures, &mut taken)?,
        ..Section::default()
    };
    let mut sections = Vec::new();
    for (at, run) in runs.iter().enumerate() {
        let anchor = slug(&run.label().replace(['(', ')'], ""), &mut taken);
        let illustrations =
            illustrate(out, &anchor, &folder::read_figures(&run.folder)?.figures, &mut taken)?;
        sections.push(Section {
            anchor,
            illustrations,
            repeats: at > 0 && runs[at - 1].label() == run.label(),
            group: several.then(|| run.group()),
            ..Section::of(run, out)
        });
    }
    let results: Vec<&RunResult> = runs.iter().map(|run| &run.result).collect();
    files::write(&out.join("errors.csv"), tables::errors_csv(&results)?)?;
    files::write(
        &out.join("errors.tex"),
        runs.iter()
            .map(|run| {
                tables::errors(&run.result).latex(&format!(
                    "{}, {} profile, seed {}",
                    run.label(),
                    run.result.profile,
                    run.result.seed
                ))
            })
            .collect::<String>(),
    )?;
    let claims = claims::rows(&runs, out);
    for (name, text) in page::render(&claims, &field::table(&runs)?, &overview, &sections)? {
        files::write(&out.join(name), text)?;
    }
    Ok(out.join("report.html"))
}
