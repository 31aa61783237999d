//! Writes the files of a report.

use super::board::Board;
use super::inline::draw;
use super::page::{Illustration, Picture, Section};
use super::{Run, across, claims, field, page, race, tables};
use crate::figure::Figure;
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
            let (title, svg) = draw(panel)?;
            let path = format!(
                "figures/{}.svg",
                slug(&format!("{prefix}-{}-{number}", figure.name), taken)
            );
            files::write(&out.join(&path), svg)?;
            pictures.push(Picture { title, path });
        }
        illustrations.push(Illustration { caption: figure.caption.clone(), pictures });
    }
    Ok(illustrations)
}

/// Writes `board.csv` and `board.tex`, and gives the board's part of the pages.
fn write_board(board: &Board, out: &Path, taken: &mut Vec<String>) -> Result<Section, Error> {
    files::write(&out.join("board.csv"), board.to_csv()?)?;
    files::write(&out.join("board.tex"), board.table().latex("The board"))?;
    let illustrations = illustrate(out, "board", &[board.figure()], taken)?;
    Ok(Section { tables: vec![board.table()], illustrations, ..Section::default() })
}

/// Writes `report.html`, `report.md`, `errors.csv`, `errors.tex` and `figures/*.svg`, and returns the first's path.
pub fn write(runs: &[Run], out: &Path) -> Result<PathBuf, Error> {
    files::create_folder(&out.join("figures"))?;
    let mut runs: Vec<&Run> = runs.iter().collect();
    runs.sort_by_cached_key(|run| {
        let RunResult { suite, recipe, profile, seed, .. } = &run.result;
        let recipe = (run.result.entry.is_some(), recipe != TUNED, run.solver());
        (
            claims::place_of(suite),
            suite.clone(),
            recipe,
            *profile != Profile::Full,
            *seed,
            run.age(),
        )
    });
    // What spans seeds, releases, recipes or the paper's claims is about our own runs alone.
    let own: Vec<&Run> = runs.iter().copied().filter(|run| run.result.entry.is_none()).collect();
    let several = own.iter().any(|run| run.group() != own[0].group());
    let mut taken = Vec::new();
    let board = Board::of(&runs).map(|board| write_board(&board, out, &mut taken)).transpose()?;
    let (mut tables, mut figures) = across::overview(&own);
    tables.retain(|table| !table.rows.is_empty());
    figures.splice(..0, race::figure(&own));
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
            group: (several && run.result.entry.is_none()).then(|| run.group()),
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
    let claims = claims::rows(&own, out);
    for (name, text) in
        page::render(&claims, &field::table(&own)?, board.as_ref(), &overview, &sections)?
    {
        files::write(&out.join(name), text)?;
    }
    Ok(out.join("report.html"))
}
