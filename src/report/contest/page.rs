//! Writes the files of a board.

use super::figure::panels;
use super::standings::{Contest, distinct};
use crate::report::inline::draw;
use crate::report::page::{Picture, environment};
use crate::text::error::Error;
use crate::text::files;
use minijinja::context;
use std::path::{Path, PathBuf};

const TEMPLATES: [(&str, &str); 2] = [
    ("report.html", include_str!("../templates/contest.html")),
    ("report.md", include_str!("../templates/contest.md")),
];

const KEY: &str = "A time is the median over the instances, and runs from the start of the command to the answer that reached \
    the mark. A dash means that no more than half of them reached it. A suite without marks has its tolerances as mark 1. \
    The errors are those of the last answer: first that of the eigenvalues, or of λ on a branch.";
const APART: &str = "These gave no modes where the suite checks them. Their eigenvalues alone were judged, and they win nothing.";
const CAPTION: &str = "Each dot is an answer that was handed in, so the lower left is best. A line joins those of the first instance.";

/// What every run had.
fn rules(contest: &Contest) -> String {
    let outings = || contest.outings.iter();
    let instances = distinct(outings().map(|own| own.result.seed.to_string())).join(", ");
    let machines = distinct(outings().map(|own| own.result.machine())).join(" or ");
    let limits = outings().find_map(|own| own.trial()).map(|own| {
        format!(", {} s and {} GB", own.time_limit, own.memory_limit.unwrap_or(f64::INFINITY))
    });
    format!(
        "Instances and seeds: {instances}. Each run had {machines}{}.",
        limits.unwrap_or_default()
    )
}

/// Writes `report.html`, `report.md`, `board.csv` and `figures/*.svg`, and returns the first's path.
pub fn write(contest: &Contest, out: &Path) -> Result<PathBuf, Error> {
    files::create_folder(&out.join("figures"))?;
    files::write(&out.join("board.csv"), contest.to_csv()?)?;
    let mut pictures = Vec::new();
    for (number, panel) in (1..).zip(panels(contest)) {
        let ((title, svg), path) = (draw(&panel)?, format!("figures/suite-{number}.svg"));
        files::write(&out.join(&path), svg)?;
        pictures.push(Picture { title, path });
    }
    let contents = context! {
        rules => rules(contest), key => KEY, apart_key => APART, caption => CAPTION, pictures,
        winners => contest.winners(), times => contest.times(false), apart => contest.times(true), entrants => contest.entrants(),
    };
    for (name, template) in TEMPLATES {
        let page = environment().render_named_str(name, template, &contents);
        files::write(&out.join(name), page.map_err(|error| Error::Other(error.to_string()))?)?;
    }
    Ok(out.join("report.html"))
}
