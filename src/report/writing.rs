//! Writes the files of a report.

use super::article::{self, Plate, Questions};
use super::board::Board;
use super::inline::draw;
use super::page::{Article, Contents, Illustration, Picture, Section};
use super::walks::Walk;
use super::{Run, across, attachments, claims, field, latex, page, race, tables};
use crate::figure::Figure;
use crate::store::result::RunResult;
use crate::store::{folder, published};
use crate::suite::options::{Profile, TUNED};
use crate::text::error::Error;
use crate::text::files;
use std::path::{Path, PathBuf};

/// A name that is safe in a file name and in a link, and unlike those `taken` so far.
fn slug(name: &str, taken: &mut Vec<String>) -> String {
    let plain = name.replace(|c: char| !c.is_ascii_alphanumeric(), "-").to_ascii_lowercase();
    let mut candidates =
        [plain.clone()].into_iter().chain((2..).map(|copy| format!("{plain}-{copy}")));
    let slug = candidates.find(|candidate| !taken.contains(candidate)).unwrap_or_default();
    taken.push(slug.clone());
    slug
}

/// A report in the making.
struct Writer<'a> {
    out: &'a Path,
    /// Whether it stands without the folders of its runs, and so draws the paper's figures alone.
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
            published::suite_path(&run.result)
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
        let (title, tables) = (walk.route.title.into(), vec![walk.table()]);
        let illustrations = self.illustrate(walk.route.suite, &[walk.figure()])?;
        let notes = vec![walk.route.remark.into()];
        Ok(Section { title, notes, tables, illustrations, ..Section::default() })
    }

    fn overview(&mut self, own: &[&Run]) -> Result<Section, Error> {
        let mut tables = across::overview_tables(own);
        tables.retain(|table| !table.rows.is_empty());
        let figures = match self.is_brief {
            true => Vec::new(),
            false => race::figure(own).into_iter().chain(across::overview_figures(own)).collect(),
        };
        Ok(Section {
            tables,
            illustrations: self.illustrate("all", &figures)?,
            ..Section::default()
        })
    }

    /// Those that stand on the main page, or else the others. Each is named by its title.
    fn plates(
        &mut self,
        plates: &[Plate],
        is_main: bool,
        own: &[&Run],
    ) -> Result<Vec<Illustration>, Error> {
        let mut drawn = Vec::new();
        for plate in plates.iter().filter(|plate| plate.is_main == is_main) {
            let figure = Figure::new(&plate.name(), plate.caption(), plate.panels(own)?);
            let titled = |own| Illustration { name: plate.title(), ..own };
            drawn.extend(self.illustrate("paper", &[figure])?.into_iter().map(titled));
        }
        Ok(drawn)
    }

    /// None unless a run bears on the paper.
    fn article(&mut self, own: &[&Run], plates: &[Plate]) -> Result<Option<Article>, Error> {
        let claims = claims::rows(own);
        if claims.is_empty() {
            return Ok(None);
        }
        Ok(Some(Article {
            summary: article::summary(own, &claims),
            claims,
            plates: self.plates(plates, true, own)?,
            other_plates: self.plates(plates, false, own)?,
            questions: Questions::of(own),
        }))
    }

    fn section(&mut self, run: &Run, own: &[&Run]) -> Result<Section, Error> {
        let anchor = slug(&run.label().replace(['(', ')'], ""), &mut self.taken);
        let figures = match self.is_brief {
            true => Vec::new(),
            false => folder::read_figures(&run.folder)?.figures,
        };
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
        let (board, walks, plates) = (Board::of(&runs), Walk::all(&own), article::plates(&own));
        let article = self.article(&own, &plates)?;
        let contents = Contents {
            walks: walks.iter().map(|walk| self.walk(walk)).collect::<Result<_, _>>()?,
            field: field::table(&own)?,
            board: board.map(|board| self.board(&board)).transpose()?,
            origin: across::origin(&runs),
            overview: self.overview(&own)?,
            sections: runs.iter().map(|run| self.section(run, &own)).collect::<Result<_, _>>()?,
        };
        self.errors(&runs)?;
        if self.is_brief {
            attachments::write(&runs, &plates, self.out)?;
        }
        for (name, text) in page::render(article.as_ref(), &contents)? {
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
            run.result.engine != "simd",
            run.age(),
        )
    });
    runs
}

/// Writes the pages, `errors.csv`, `errors.tex` and `figures/*.svg`, and returns the path of `report.html`.
pub fn write(runs: &[Run], out: &Path) -> Result<PathBuf, Error> {
    Writer { out, is_brief: false, taken: Vec::new() }.write(runs)
}

/// The same to be published: with fewer figures, and with the results and the suites that are not built in.
pub fn write_brief(runs: &[Run], out: &Path) -> Result<PathBuf, Error> {
    Writer { out, is_brief: true, taken: Vec::new() }.write(runs)
}
