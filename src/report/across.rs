//! Tables and figures that span several runs: of suites, of seeds and of releases.

use super::Run;
use super::table::Table;
use super::tables::summary;
use crate::harness::figures::{Axis, Chart, Figure, Mark, Series};
use crate::harness::result::{Check, RunResult, brief};
use crate::math::worst;
use std::collections::BTreeMap;

fn grouped<'a, K: Ord>(runs: &[&'a Run], key: impl Fn(&Run) -> K) -> BTreeMap<K, Vec<&'a Run>> {
    let mut groups: BTreeMap<K, Vec<&Run>> = BTreeMap::new();
    runs.iter().for_each(|run| groups.entry(key(run)).or_default().push(run));
    groups
}

/// NaN sorts last, as the worst.
fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    0.5 * (values[(values.len() - 1) / 2] + values[values.len() / 2])
}

/// The largest of a run's errors, each over its tolerance.
fn closest_call(result: &RunResult) -> f64 {
    // A ratio that must stay under 1 is a fact about the problem, not an error that could shrink.
    let graded = |check: &&Check| 0.0 < check.tolerance && check.tolerance < 0.5;
    worst(result.checks.iter().filter(graded).map(|check| check.value / check.tolerance))
}

/// Runs that differ in their seed alone.
fn replicas<'a>(runs: &[&'a Run]) -> Vec<Vec<&'a Run>> {
    grouped(runs, |run| {
        (
            run.result.suite.clone(),
            run.release(),
            run.result.recipe.clone(),
            run.result.profile.to_string(),
        )
    })
    .into_values()
    .collect()
}

/// For each suite with at `least` so many runs, the success rate and the median and worst of each error over the seeds.
pub fn over_seeds(runs: &[&Run], least: usize) -> Table {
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
    Table::new(&["suite", "measure", "passed", "median", "worst"], rows)
}

fn seed_figure(runs: &[&Run]) -> Figure {
    let panel = |runs: Vec<&Run>| {
        let by_seed = |value: &dyn Fn(&RunResult) -> Vec<f64>| {
            runs.iter()
                .flat_map(|run| {
                    value(&run.result).into_iter().map(|value| (run.result.seed as f64, value))
                })
                .collect::<Vec<_>>()
        };
        let ratios = by_seed(&|result| {
            result.checks.iter().map(|check| check.value / check.tolerance).collect()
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
        Chart::panel(runs[0].label(), Axis::linear("seed"), Axis::log(label), series)
    };
    Figure::new(
        "seeds",
        "Every check of every seed.",
        replicas(runs).into_iter().filter(|runs| runs.len() > 1).map(panel),
    )
}

/// Each suite's errors and time, from release to release.
fn history(runs: &[&Run]) -> Option<Figure> {
    let mut releases: Vec<(String, Vec<&Run>)> = grouped(runs, Run::release).into_iter().collect();
    releases.sort_by_key(|(_, runs)| runs.iter().map(|run| run.age()).min());
    let kind = |run: &Run| format!("{}, {}", run.label(), run.result.profile);
    let mut panels = Vec::new();
    for (suite, _) in
        grouped(runs, kind).into_iter().filter(|(_, runs)| grouped(runs, Run::release).len() > 1)
    {
        let mut chart = |label: &str, value: fn(&RunResult) -> f64| {
            let point = |(number, (_, runs)): (u32, &(String, Vec<&Run>))| {
                let values: Vec<f64> = runs
                    .iter()
                    .filter(|run| kind(run) == suite)
                    .map(|run| value(&run.result))
                    .collect();
                (!values.is_empty()).then(|| (f64::from(number), median(values)))
            };
            let series = [Mark::Line, Mark::Dots]
                .map(|mark| Series::new("", mark, 0, (1..).zip(&releases).filter_map(point)));
            panels.push(Chart::panel(&suite, Axis::linear("release"), Axis::log(label), series));
        };
        chart("largest error over tolerance", closest_call);
        chart("seconds", |result| result.seconds);
    }
    let key = (1..)
        .zip(&releases)
        .map(|(number, (name, _))| format!("{number} is {name}"))
        .collect::<Vec<_>>()
        .join("; ");
    (!panels.is_empty()).then(|| {
        Figure::new(
            "history",
            format!("The history of each suite, as medians over the seeds. Release {key}."),
            panels,
        )
    })
}

/// The branches of one dimension in one diagram.
fn diagrams(runs: &[&Run]) -> Option<Figure> {
    let firsts = grouped(runs, Run::label).into_values().map(|runs| runs[0]);
    let with_branch: Vec<&Run> = firsts.filter(|run| !run.result.branch.is_empty()).collect();
    let panel = |((dim, recipe), runs): ((usize, String), Vec<&Run>)| {
        let series = runs.iter().enumerate().flat_map(|(colour, run)| {
            let points = run.result.branch.iter().map(|point| (point.lambda, point.amplitude));
            [
                Series::new("", Mark::Thin, colour, points.clone()),
                Series::new(&run.result.suite, Mark::Dots, colour, points),
            ]
        });
        let title = format!("{dim}-D, {recipe} recipe");
        (runs.len() > 1)
            .then(|| Chart::panel(title, Axis::linear("λ"), Axis::linear("max u"), series))
    };
    let kind = |run: &Run| (run.result.branch[0].peak.len(), run.result.recipe.clone());
    let panels: Vec<_> = grouped(&with_branch, kind).into_iter().filter_map(panel).collect();
    (!panels.is_empty()).then(|| {
        Figure::new("branches", "The computed branches of one dimension, in one diagram.", panels)
    })
}

/// What a report says of all its runs.
pub fn overview(runs: &[&Run]) -> (Vec<Table>, Vec<Figure>) {
    let (mut tables, mut figures) = (
        vec![summary(&runs.iter().map(|run| &run.result).collect::<Vec<_>>())],
        Vec::from_iter(diagrams(runs)),
    );
    if replicas(runs).iter().any(|runs| runs.len() > 1) {
        tables.push(over_seeds(runs, 2));
        figures.push(seed_figure(runs));
    }
    figures.extend(history(runs));
    (tables, figures)
}
