//! The table and the figure of one walk.

use super::routes::{ROUTES, Route};
use crate::figure::{Chart, Figure, Mark, PlotAxis, Series};
use crate::math::worst;
use crate::report::Run;
use crate::report::claims::{L2, PAPER, error};
use crate::report::notation::typeset;
use crate::report::table::TextTable;
use crate::solver::Status;
use crate::store::result::RunResult;
use crate::suite::options::TUNED;

pub const KEY: &str = "Each numbered row keeps the changes of those above it. A row without a number is another reading of \
    the paper, and changes the published recipe alone. Most rows have one seed, so they are hints and not verdicts. Errors \
    are the worst over the modes and the seeds. A small residual beside a large error means that the run found something \
    else: another mode, the constant, or a function that is not periodic.";

/// The runs of one recipe, one for each seed.
struct Trial<'a>(Vec<&'a RunResult>);

impl<'a> Trial<'a> {
    /// None if the recipe was not run. Of several profiles, the first counts.
    fn of(runs: &[&'a Run], suite: &str, recipe: &str) -> Option<Self> {
        let own = runs.iter().filter(|run| run.counts_for(suite, recipe));
        let mut results: Vec<_> = own.map(|run| &run.result).collect();
        let profile = results.first()?.profile;
        results.retain(|result| result.profile == profile);
        results.dedup_by_key(|result| result.seed);
        Some(Self(results))
    }

    fn recipe(&self) -> &str {
        &self.0[0].recipe
    }

    fn error(&self, check: &str) -> f64 {
        worst(self.0.iter().map(|result| error(result, check).unwrap_or(f64::NAN)))
    }

    fn residual(&self) -> f64 {
        worst(self.0.iter().flat_map(|result| &result.eigenvalues).map(|value| value.residual))
    }
}

pub struct Walk<'a> {
    pub route: &'static Route,
    /// The published recipe, and each step from it.
    path: Vec<Trial<'a>>,
    readings: Vec<Trial<'a>>,
}

impl<'a> Walk<'a> {
    /// None unless the published recipe and one change of it were run. A step counts only after those before it.
    fn of(runs: &[&'a Run], route: &'static Route) -> Option<Self> {
        let named = |recipe: &&str| Trial::of(runs, route.suite, recipe);
        let path: Vec<_> = [PAPER].iter().chain(route.steps).map_while(named).collect();
        let readings: Vec<_> = route.readings.iter().filter_map(named).collect();
        (!path.is_empty() && path.len() + readings.len() > 1).then_some(Self {
            route,
            path,
            readings,
        })
    }

    pub fn all(runs: &[&'a Run]) -> Vec<Self> {
        ROUTES.iter().filter_map(|route| Self::of(runs, route)).collect()
    }

    fn row(&self, step: String, trial: &Trial) -> Vec<String> {
        let change = match trial.recipe() {
            PAPER => "as published".into(),
            TUNED => "our recipe".into(),
            other => trial.0[0].about_recipe.clone().unwrap_or(other.into()),
        };
        let reaches = |result: &&&RunResult| {
            result.status == Status::Converged
                && error(result, L2).is_some_and(|own| own <= self.route.bound)
        };
        vec![
            step,
            change,
            typeset(trial.error(L2), 2),
            typeset(trial.error("eigenvalue error"), 2),
            typeset(trial.residual(), 2),
            format!("{} of {}", trial.0.iter().filter(reaches).count(), trial.0.len()),
            trial.recipe().into(),
        ]
    }

    pub fn table(&self) -> TextTable {
        let path = self.path.iter().enumerate().map(|(step, own)| self.row(step.to_string(), own));
        let readings = self.readings.iter().map(|trial| self.row(String::new(), trial));
        let reaches = format!("seeds within {}", self.route.bound);
        let header = ["step", "change", "L² error", "error of λ", "residual", &reaches, "recipe"];
        TextTable::new(&header, path.chain(readings))
    }

    pub fn figure(&self) -> Figure {
        let along = |measure: fn(&Trial) -> f64| {
            (0..).map(f64::from).zip(self.path.iter().map(measure)).collect::<Vec<_>>()
        };
        let (errors, residuals) = (along(|trial| trial.error(L2)), along(|trial| trial.residual()));
        let bound = [0, self.path.len() - 1].map(|step| (step as f64, self.route.bound));
        let series = [
            Series::new("what we ask for", Mark::Dashed, Series::REFERENCE, bound),
            Series::new("residual", Mark::Thin, 1, residuals),
            Series::new("", Mark::Line, 0, errors.clone()),
            Series::new("relative L² error", Mark::Dots, 0, errors),
        ];
        let (x, y) = (PlotAxis::linear("step of the table"), PlotAxis::log("error"));
        let caption = "Step 0 is the published recipe.";
        Figure::new("walk", caption, [Chart::panel("Step by step", x, y, series)])
    }
}
