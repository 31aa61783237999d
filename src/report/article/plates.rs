//! The paper's figures as the runs draw them.

use super::exhibits::{EXHIBITS, Exhibit};
use super::panels::Part;
use crate::figure::{Chart, Figure, Figures, Panel, PlotAxis};
use crate::report::Run;
use crate::report::claims::{L2, PAPER, error, error_along, nearest_level};
use crate::report::notation::typeset;
use crate::report::table::markdown_text;
use crate::solver::Status;
use crate::store::folder;
use crate::text::error::Error;

/// One figure of the paper, from one run.
pub struct Plate<'a> {
    exhibit: &'static Exhibit,
    /// The method, and what it was told.
    told: &'static str,
    pub run: &'a Run,
    /// Whether it stands on the replication's own page.
    pub is_main: bool,
}

impl Plate<'_> {
    fn is_published(&self) -> bool {
        self.run.result.recipe == PAPER
    }

    pub fn title(&self) -> String {
        let Exhibit { figure, title, .. } = self.exhibit;
        let recipe = if self.is_published() { "the published recipe" } else { "our recipe" };
        match self.run.result.parameters {
            Some(_) => format!("Fig. {figure}. {title}, by {recipe}"),
            None => format!("Fig. {figure}. {title}"),
        }
    }

    /// The start of its files' names.
    pub fn name(&self) -> String {
        format!("fig-{}-{}", self.exhibit.figure, self.run.result.recipe)
    }

    /// How its run ended.
    fn outcome(&self) -> String {
        let result = &self.run.result;
        let failure = match (result.status, result.checks.iter().find(|check| !check.passed)) {
            (Status::Converged, None) => String::new(),
            (Status::Converged, Some(check)) => {
                format!(", which fails the check “{}”", markdown_text(&check.name))
            }
            _ => ", which did not converge".into(),
        };
        let of_modes = error(result, L2).map(|error| ("L² error", error));
        let measure = of_modes.or_else(|| Some(("relative error of λ", error_along(result)?)));
        let measure = measure.map(|(name, error)| format!(": {name} {}", typeset(error, 2)));
        let level = nearest_level(result).map(|level| format!(", against level {level}"));
        format!(
            "Seed {}{failure}{}{}",
            result.seed,
            measure.unwrap_or_default(),
            level.unwrap_or_default()
        )
    }

    pub fn caption(&self) -> String {
        format!("{}. Method: {}. {}.", self.exhibit.shows, self.told, self.outcome())
    }

    /// The run's figures, in which the panels that are not shown are empty, so that the others keep their places.
    pub fn data(&self) -> Result<Figures, Error> {
        let mut figures = folder::read_figures(&self.run.folder)?.figures;
        let sources = || self.exhibit.parts.iter().map(|part| part.source);
        figures.retain(|figure| sources().any(|(name, _)| name == figure.name));
        for Figure { name, panels, .. } in &mut figures {
            for (place, panel) in panels.iter_mut().enumerate() {
                if !sources().any(|source| source == (name, place)) {
                    *panel = Chart::panel("", PlotAxis::linear(""), PlotAxis::linear(""), []);
                }
            }
        }
        Ok(Figures::new(figures))
    }

    pub fn panels(&self, runs: &[&Run]) -> Result<Vec<Panel>, Error> {
        let figures = self.data()?.figures;
        let saved = |(name, place): (&str, usize)| {
            figures.iter().find(|figure| figure.name == name)?.panels.get(place).cloned()
        };
        let parts = self.exhibit.parts.iter().zip('a'..);
        let panel = |(part, letter): (&Part, char)| {
            Some(part.panel(saved(part.source)?, letter, &self.run.result, runs))
        };
        Ok(parts.filter_map(panel).collect())
    }
}

/// The first of them that passes, or else the first.
fn preferred<T>(candidates: impl Iterator<Item = T>, run: impl Fn(&T) -> &Run) -> Option<T> {
    candidates.min_by_key(|own| !run(own).result.passed())
}

fn of_exhibit<'a>(exhibit: &'static Exhibit, runs: &[&'a Run]) -> Vec<Plate<'a>> {
    let plate = |&(recipe, told): &(&str, &'static str)| {
        let own = runs.iter().copied().filter(|run| run.counts_for(exhibit.suite, recipe));
        Some(Plate { exhibit, told, run: preferred(own, |run| run)?, is_main: false })
    };
    exhibit.recipes.iter().filter_map(plate).collect()
}

/// The published recipe's figure stands on the main page, and so does ours unless the published one passes.
fn of_figure<'a>(exhibits: &'static [Exhibit], runs: &[&'a Run]) -> Vec<Plate<'a>> {
    let all = exhibits.iter().flat_map(|exhibit| of_exhibit(exhibit, runs));
    let (published, mut ours): (Vec<_>, Vec<_>) = all.partition(Plate::is_published);
    let published = preferred(published.into_iter(), |plate| plate.run);
    ours.dedup_by_key(|plate| plate.exhibit.title);
    if let Some(first) = ours.first_mut() {
        first.is_main = !published.as_ref().is_some_and(|plate| plate.run.result.passed());
    }
    published.map(|plate| Plate { is_main: true, ..plate }).into_iter().chain(ours).collect()
}

/// In the paper's order. The runs are in that of the report.
pub fn plates<'a>(runs: &[&'a Run]) -> Vec<Plate<'a>> {
    EXHIBITS.chunk_by(|a, b| a.figure == b.figure).flat_map(|own| of_figure(own, runs)).collect()
}
