//! Writes the files of a report.

use super::board::Board;
use super::findings::leading;
use super::gallery::{EXHIBITS, Exhibit};
use super::inline::draw;
use super::page::{Contents, Illustration, Picture, Section};
use super::walks::Walk;
use super::{Run, across, attachments, claims, field, findings, latex, page, race, tables};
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

/// A report in the making.
struct Writer<'a> {
    out: &'a Path,
    /// Whether it stands without the folders of its runs, and so leaves out most of their figures.
    is_brief: bool,
    /// The names of files and anchors so far.
    taken: Vec<String>,
}

impl Writer<'_> {
    /// Draws each panel into `figures/`.
    fn illustrate(&mut self, prefix: &str, figures: &[Figure]) -> Result<Vec<Illustration>, Error> {
        let mut illustrations = Vec::new();
        for Figure { name, caption, panels } in figures {
            let mut pictures = Vec::new();
            for (number, panel) in (1..).zip(panels) {
                let (title, svg) = draw(panel)?;
                let file = slug(&format!("{prefix}-{name}-{number}"), &mut self.taken);
                let path = format!("figures/{file}.svg");
                files::write(&self.out.join(&path), svg)?;
                pictures.push(Picture { title, path });
            }
            illustrations.push(Illustration {
                name: name.clone(),
                caption: caption.clone(),
                pictures,
            });
        }
        Ok(illustrations)
    }

    fn command(&self, run: &Run) -> String {
        run.command(&if self.is_brief {
            attachments::suite_path(run)
        } else {
            run.suite_path(self.out)
        })
    }

    /// Writes `board.csv` and `board.tex`, and gives the board's part of the pages.
    fn board(&mut self, board: &Board) -> Result<Section, Error> {
        files::write(&self.out.join("board.csv"), board.to_csv()?)?;
        let for_print = latex::tables([("The board".into(), board.table())]);
        files::write(&self.out.join("board.tex"), for_print)?;
        let illustrations = self.illustrate("board", &[board.figure()])?;
        Ok(Section { tables: vec![board.table()], illustrations, ..Section::default() })
    }

    fn walk(&mut self, walk: &Walk) -> Result<Section, Error> {
        let (title, tables) = (format!("Towards {}", walk.route.subject), vec![walk.table()]);
        let illustrations = self.illustrate(walk.route.suite, &[walk.figure()])?;
        let notes = walk.cause().into_iter().map(String::from).collect();
        Ok(Section { title, notes, tables, illustrations, ..Section::default() })
    }

    fn overview(&mut self, own: &[&Run]) -> Result<Section, Error> {
        let (mut tables, mut figures) = across::overview(own);
        tables.retain(|table| !table.rows.is_empty());
        figures.splice(..0, race::figure(own));
        Ok(Section {
            tables,
            illustrations: self.illustrate("all", &figures)?,
            ..Section::default()
        })
    }

    /// How many of a run's figures are drawn. A brief report has all of those that stand for the paper's, and the
    /// first of what the paper's own recipe gave for them.
    fn drawn(&self, run: &Run, own: &[&Run]) -> usize {
        let is_exhibited = EXHIBITS.iter().any(|exhibit| exhibit.suite == run.result.suite);
        let first = own.iter().find(|other| other.label() == run.label());
        let is_first = is_exhibited && first.is_some_and(|first| std::ptr::eq(*first, run));
        match run.result.recipe.as_str() {
            _ if !self.is_brief => usize::MAX,
            TUNED if is_first => usize::MAX,
            claims::PAPER if is_first => 1,
            _ => 0,
        }
    }

    fn section(&mut self, run: &Run, own: &[&Run]) -> Result<Section, Error> {
        let anchor = slug(&run.label().replace(['(', ')'], ""), &mut self.taken);
        let mut figures = folder::read_figures(&run.folder)?.figures;
        figures.truncate(self.drawn(run, own));
        let several = own.iter().any(|other| other.group() != own[0].group());
        Ok(Section {
            illustrations: self.illustrate(&anchor, &figures)?,
            anchor,
            group: (several && run.result.entry.is_none()).then(|| run.group()),
            ..Section::of(run, self.command(run))
        })
    }

    fn errors(&self, runs: &[&Run]) -> Result<(), Error> {
        let results: Vec<&RunResult> = runs.iter().map(|run| &run.result).collect();
        files::write(&self.out.join("errors.csv"), tables::errors_csv(&results)?)?;
        let table = |run: &&Run| {
            let RunResult { profile, seed, .. } = run.result;
            let caption = format!("{}, {profile} profile, seed {seed}", run.label());
            (caption, tables::errors(&run.result))
        };
        files::write(&self.out.join("errors.tex"), latex::tables(runs.iter().map(table)))
    }

    fn write(mut self, runs: &[Run]) -> Result<PathBuf, Error> {
        files::create_folder(&self.out.join("figures"))?;
        let runs = in_order(runs);
        // What spans seeds, releases, recipes or the paper's claims is about our own runs alone.
        let own: Vec<&Run> =
            runs.iter().copied().filter(|run| run.result.entry.is_none()).collect();
        let claims = claims::rows(&own, &|run| self.command(run));
        let (board, walks) = (Board::of(&runs), Walk::all(&own));
        let sections: Vec<Section> =
            runs.iter().map(|run| self.section(run, &own)).collect::<Result<_, _>>()?;
        let exhibited = |exhibit: &Exhibit| {
            let run = leading(&own, exhibit.suite).filter(|_| !claims.is_empty())?;
            let at = runs.iter().position(|other| std::ptr::eq(*other, run))?;
            Some(exhibit.of(&run.result, &sections[at]))
        };
        let contents = Contents {
            findings: findings::lines(&own, &claims, &walks, board.as_ref()),
            gallery: EXHIBITS.iter().filter_map(exhibited).collect(),
            claims,
            walks: walks.iter().map(|walk| self.walk(walk)).collect::<Result<_, _>>()?,
            field: field::table(&own)?,
            board: board.map(|board| self.board(&board)).transpose()?,
            origin: across::origin(&runs),
            overview: self.overview(&own)?,
            sections,
        };
        self.errors(&runs)?;
        if self.is_brief {
            attachments::write(&runs, self.out)?;
        }
        for (name, text) in page::render(&contents)? {
            files::write(&self.out.join(name), text)?;
        }
        Ok(self.out.join("report.html"))
    }
}

/// In the paper's order, and for each suite our own recipe's best run first.
fn in_order(runs: &[Run]) -> Vec<&Run> {
    let mut runs: Vec<&Run> = runs.iter().collect();
    runs.sort_by_cached_key(|run| {
        let RunResult { suite, recipe, profile, seed, .. } = &run.result;
        let recipe = (run.result.entry.is_some(), recipe != TUNED, recipe.clone(), run.solver());
        (
            claims::place_of(suite),
            suite.clone(),
            recipe,
            *profile != Profile::Full,
            *seed,
            run.age(),
        )
    });
    runs
}

/// Writes `report.html`, `report.md`, `errors.csv`, `errors.tex` and `figures/*.svg`, and returns the first's path.
pub fn write(runs: &[Run], out: &Path) -> Result<PathBuf, Error> {
    Writer { out, is_brief: false, taken: Vec::new() }.write(runs)
}

/// The same to be published: with fewer figures, and with the results and the suites that are not built in.
pub fn write_brief(runs: &[Run], out: &Path) -> Result<PathBuf, Error> {
    Writer { out, is_brief: true, taken: Vec::new() }.write(runs)
}
