//! The history of each suite's errors and time, from release to release.

use super::groups::grouped;
use crate::figure::{Chart, Figure, Mark, PlotAxis, Series};
use crate::math::{median, worst};
use crate::report::Run;
use crate::store::result::{Check, RunResult};

/// The largest of a run's errors, each over its tolerance.
fn closest_call(result: &RunResult) -> f64 {
    // A ratio that must stay under 1 is a fact about the problem, not an error that could shrink.
    let graded = |check: &&Check| 0.0 < check.tolerance && check.tolerance < 0.5;
    worst(result.checks_of_answer().filter(graded).map(|check| check.value / check.tolerance))
}

/// `None` unless some suite was run by more than one release.
pub fn figure(runs: &[&Run]) -> Option<Figure> {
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
            panels.push(Chart::panel(
                &suite,
                PlotAxis::linear("release"),
                PlotAxis::log(label),
                series,
            ));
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
