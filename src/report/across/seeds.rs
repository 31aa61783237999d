//! Runs that differ in their seed alone: how often they pass, and how their errors spread.

use super::groups::grouped;
use crate::figure::{Chart, Figure, Mark, PlotAxis, Series};
use crate::math::{median, worst};
use crate::report::Run;
use crate::report::table::TextTable;
use crate::store::result::{Check, RunResult};
use crate::text::numbers::brief;

pub fn replicas<'a>(runs: &[&'a Run]) -> Vec<Vec<&'a Run>> {
    grouped(runs, |run| {
        (
            run.result.suite.clone(),
            run.build(),
            run.result.recipe.clone(),
            run.result.profile.to_string(),
        )
    })
    .into_values()
    .collect()
}

/// For each suite with at `least` so many runs, the success rate and the median and worst of each error over the seeds.
pub fn over_seeds(runs: &[&Run], least: usize) -> TextTable {
    let mut rows = Vec::new();
    for runs in replicas(runs).into_iter().filter(|runs| runs.len() >= least) {
        let results = || runs.iter().map(|run| &run.result);
        let mut row =
            |what: &str, passed: Option<usize>, values: Vec<f64>, show: fn(f64) -> String| {
                let (suite, passed) = (
                    runs[0].label(),
                    passed.map(|passed| format!("{passed} of {}", runs.len())).unwrap_or_default(),
                );
                rows.push(vec![
                    suite,
                    what.into(),
                    passed,
                    show(median(values.clone())),
                    show(worst(values)),
                ]);
            };
        row(
            "run: seconds",
            Some(results().filter(|result| result.passed()).count()),
            results().map(|result| result.seconds).collect(),
            |seconds| format!("{seconds:.1}"),
        );
        let residual = |result: &RunResult| {
            worst(
                result
                    .eigenvalues
                    .iter()
                    .map(|value| value.residual)
                    .chain(result.branch.iter().map(|point| point.residual)),
            )
        };
        if results().any(|result| residual(result).is_finite()) {
            row("residual", None, results().map(residual).collect(), brief);
        }
        for name in runs[0].result.checks.iter().map(|check| &check.name) {
            let checks: Vec<Option<&Check>> = results()
                .map(|result| result.checks.iter().find(|check| check.name == *name))
                .collect();
            row(
                name,
                Some(checks.iter().flatten().filter(|check| check.passed).count()),
                checks.iter().map(|check| check.map_or(f64::NAN, |check| check.value)).collect(),
                brief,
            );
        }
    }
    TextTable::new(&["suite", "measure", "passed", "median", "worst"], rows)
}

pub fn figure(runs: &[&Run]) -> Figure {
    let panel = |runs: Vec<&Run>| {
        let by_seed = |value: &dyn Fn(&RunResult) -> Vec<f64>| {
            runs.iter()
                .flat_map(|run| {
                    value(&run.result).into_iter().map(|value| (run.result.seed as f64, value))
                })
                .collect::<Vec<_>>()
        };
        let ratios = by_seed(&|result| {
            result.checks_of_answer().map(|check| check.value / check.tolerance).collect()
        });
        let (label, series) = if ratios.is_empty() {
            let residuals = by_seed(&|result| {
                result
                    .eigenvalues
                    .iter()
                    .map(|value| value.residual)
                    .chain(result.folds.iter().map(|fold| fold.residual))
                    .collect()
            });
            ("residual", vec![Series::new("", Mark::Dots, 0, residuals)])
        } else {
            (
                "error over tolerance",
                vec![
                    Series::new("", Mark::Dots, 0, ratios),
                    Series::new("tolerance", Mark::Dashed, 1, by_seed(&|_| vec![1.0])),
                ],
            )
        };
        Chart::panel(runs[0].label(), PlotAxis::linear("seed"), PlotAxis::log(label), series)
    };
    Figure::new(
        "seeds",
        "Every check of every seed.",
        replicas(runs).into_iter().filter(|runs| runs.len() > 1).map(panel),
    )
}
