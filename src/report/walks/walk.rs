//! The table and the figure of one walk.

use super::routes::{ROUTES, Route};
use crate::figure::{Chart, Figure, Mark, PlotAxis, Series};
use crate::math::worst;
use crate::report::Run;
use crate::report::claims::{L2, PAPER, error};
use crate::report::table::TextTable;
use crate::store::result::RunResult;
use crate::suite::options::TUNED;
use crate::text::numbers::brief;

pub const KEY: &str = "Each numbered row keeps the changes of those above it. Rows without a number start again from the paper's \
    recipe. Errors are the worst over the modes and the seeds. A small residual beside a large error means that the run found \
    something else: another mode, the constant, or a function that is not periodic.";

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
    /// The paper's recipe, each step, and ours.
    path: Vec<Trial<'a>>,
    asides: Vec<Trial<'a>>,
}

impl<'a> Walk<'a> {
    /// None unless the paper's recipe and the first step from it were run. A step counts only after those before it.
    fn of(runs: &[&'a Run], route: &'static Route) -> Option<Self> {
        let named = |recipe: &&str| Trial::of(runs, route.suite, recipe);
        let mut path: Vec<_> = [PAPER].iter().chain(route.steps).map_while(named).collect();
        (path.len() > 1).then_some(())?;
        path.extend(named(&TUNED));
        Some(Self { route, path, asides: route.asides.iter().filter_map(named).collect() })
    }

    pub fn all(runs: &[&'a Run]) -> Vec<Self> {
        ROUTES.iter().filter_map(|route| Self::of(runs, route)).collect()
    }

    fn change(&self, trial: &Trial) -> String {
        match trial.recipe() {
            PAPER => "as published".into(),
            TUNED => self.route.ours.into(),
            other => trial.0[0].about_recipe.clone().unwrap_or(other.into()),
        }
    }

    fn reaches(&self, trial: &Trial) -> bool {
        trial.error(L2) <= self.route.bound
    }

    /// The first of the route's remedies that did reach the paper's figure.
    fn least(&self) -> Option<&Trial<'a>> {
        self.route.remedies.iter().find_map(|remedy| {
            let mut trials = self.path.iter().chain(&self.asides);
            trials.find(|trial| trial.recipe() == *remedy && self.reaches(trial))
        })
    }

    pub fn remedy(&self) -> Option<String> {
        self.least().map(|least| self.change(least))
    }

    /// Why the paper's recipe misses its figure, if it does.
    pub fn cause(&self) -> Option<&'static str> {
        (!self.reaches(&self.path[0])).then_some(self.route.cause)
    }

    fn row(&self, step: String, trial: &Trial) -> Vec<String> {
        let verdict = match self.reaches(trial) {
            true if self.least().map(Trial::recipe) == Some(trial.recipe()) => "yes, fewest",
            true => "yes",
            false => "no",
        };
        vec![
            step,
            self.change(trial),
            trial.recipe().into(),
            trial.0.len().to_string(),
            brief(trial.error(L2)),
            brief(trial.error("eigenvalue error")),
            brief(trial.residual()),
            verdict.into(),
        ]
    }

    pub fn table(&self) -> TextTable {
        let path = self.path.iter().enumerate().map(|(step, own)| self.row(step.to_string(), own));
        let asides = self.asides.iter().map(|trial| self.row(String::new(), trial));
        let reaches = format!("within {}?", brief(self.route.bound));
        let header =
            ["step", "change", "recipe", "seeds", "L² error", "error of λ", "residual", &reaches];
        TextTable::new(&header, path.chain(asides))
    }

    pub fn figure(&self) -> Figure {
        let along = |measure: fn(&Trial) -> f64| {
            (0..).map(f64::from).zip(self.path.iter().map(measure)).collect::<Vec<_>>()
        };
        let (errors, residuals) = (along(|trial| trial.error(L2)), along(|trial| trial.residual()));
        let bound = [0, self.path.len() - 1].map(|step| (step as f64, self.route.bound));
        let series = [
            Series::new("the paper's figure", Mark::Dashed, Series::REFERENCE, bound),
            Series::new("residual", Mark::Thin, 1, residuals),
            Series::new("", Mark::Line, 0, errors.clone()),
            Series::new("relative L² error", Mark::Dots, 0, errors),
        ];
        let (x, y) = (PlotAxis::linear("step of the table"), PlotAxis::log("error"));
        let caption = "The first step is the paper's recipe, and the last is ours.";
        Figure::new("walk", caption, [Chart::panel(self.route.suite, x, y, series)])
    }
}
