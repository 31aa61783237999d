//! From the paper's recipe towards ours, one change at a time.
//!
//! A suite's recipes `walk-1`, `walk-2`, … each add one change to the one before, starting from `paper`. Its recipe
//! `least` has the fewest changes that we found to reach the paper's figure, and each `least-…` leaves one of those out.

use super::Run;
use super::claims::{L2, PAPER, PICTURE, STEPANOV_ERROR, error};
use super::table::Table;
use crate::figure::{Axis, Chart, Figure, Mark, Series};
use crate::math::worst;
use crate::solver::Status;
use crate::store::result::RunResult;
use crate::suite::options::TUNED;
use crate::text::numbers::brief;

/// Each suite that has a walk, what it is called, and the L² error that stands for the paper's figure.
const WALKS: [(&str, &str, f64); 3] = [
    ("stepanov", "the four Stepanov modes", STEPANOV_ERROR),
    ("annealing", "the annealing", PICTURE),
    ("schrodinger-459", "the Schrödinger mode", PICTURE),
];
const STEP: &str = "walk-";
const LEAST: &str = "least";

pub const KEY: &str = "Each numbered row keeps the changes of those above it. The rows below ours start again from the paper's \
    recipe. Errors are those of the worst mode, and each row is one run.";

pub struct Walk<'a> {
    pub suite: &'static str,
    pub subject: &'static str,
    bound: f64,
    /// The paper's recipe, each step, and ours.
    path: Vec<&'a RunResult>,
    /// `least`, and those that do with less.
    shortest: Vec<&'a RunResult>,
}

fn l2(result: &RunResult) -> f64 {
    error(result, L2).unwrap_or(f64::NAN)
}

fn change(result: &RunResult) -> String {
    match result.recipe.as_str() {
        PAPER => "as published".into(),
        TUNED => format!("our recipe, {} profile", result.profile),
        other => result.about_recipe.clone().unwrap_or(other.into()),
    }
}

impl<'a> Walk<'a> {
    /// None unless the paper's recipe and a step from it were run. Of several runs of one recipe, the first counts.
    fn of(
        runs: &[&'a Run],
        (suite, subject, bound): (&'static str, &'static str, f64),
    ) -> Option<Self> {
        let is_own =
            |result: &&RunResult| result.suite == suite && result.status != Status::Stopped;
        let mut results: Vec<&RunResult> =
            runs.iter().map(|run| &run.result).filter(is_own).collect();
        results.dedup_by_key(|result| result.recipe.clone());
        let named = |recipe: &str| results.iter().copied().find(|result| result.recipe == recipe);
        let steps: Vec<_> = (1..).map_while(|number| named(&format!("{STEP}{number}"))).collect();
        let start = named(PAPER).filter(|_| !steps.is_empty())?;
        let path = [start].into_iter().chain(steps).chain(named(TUNED)).collect();
        let shortest = results.iter().copied().filter(|result| result.recipe.starts_with(LEAST));
        Some(Self { suite, subject, bound, path, shortest: shortest.collect() })
    }

    pub fn all(runs: &[&'a Run]) -> Vec<Self> {
        WALKS.into_iter().filter_map(|walk| Self::of(runs, walk)).collect()
    }

    fn reaches(&self, result: &RunResult) -> bool {
        l2(result) <= self.bound
    }

    /// The fewest changes, if they did reach the paper's figure.
    pub fn remedy(&self) -> Option<String> {
        let least = self.shortest.iter().find(|result| result.recipe == LEAST)?;
        self.reaches(least).then(|| change(least))
    }

    pub fn table(&self) -> Table {
        let row = |step: String, result: &RunResult| {
            vec![
                step,
                change(result),
                result.recipe.clone(),
                brief(l2(result)),
                error(result, "eigenvalue error").map(brief).unwrap_or_default(),
                brief(worst(result.eigenvalues.iter().map(|value| value.residual))),
                format!("{:.0}", result.seconds * result.provenance.threads as f64),
                if self.reaches(result) { "yes" } else { "no" }.into(),
            ]
        };
        let path = self.path.iter().enumerate().map(|(step, result)| row(step.to_string(), result));
        let shortest = self.shortest.iter().map(|result| row(String::new(), result));
        let reaches = format!("L² error within {}", brief(self.bound));
        let header = [
            "step",
            "change",
            "recipe",
            "L² error",
            "eigenvalue error",
            "residual",
            "core-seconds",
            &reaches,
        ];
        Table::new(&header, path.chain(shortest))
    }

    pub fn figure(&self) -> Figure {
        let points = || (0..).map(f64::from).zip(self.path.iter().map(|result| l2(result)));
        let level = |height: f64| [0, self.path.len() - 1].map(|step| (step as f64, height));
        let least = self.shortest.iter().filter(|result| result.recipe == LEAST);
        let series = [
            Series::new("the paper's figure", Mark::Dashed, Series::REFERENCE, level(self.bound)),
            Series::new(
                "fewest changes",
                Mark::Thin,
                1,
                least.flat_map(|result| level(l2(result))),
            ),
            Series::new("", Mark::Line, 0, points()),
            Series::new("the walk", Mark::Dots, 0, points()),
        ];
        let (x, y) = (Axis::linear("step of the table"), Axis::log("relative L² error"));
        let caption = "The error after each change. The first step is the paper's recipe, and the last is ours.";
        Figure::new(
            "walk",
            caption,
            [Chart::panel(format!("Towards {}", self.subject), x, y, series)],
        )
    }
}
