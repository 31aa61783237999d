//! The head of a report.

use super::groups::grouped;
use super::releases;
use super::seeds::{self, over_seeds};
use crate::figure::{Chart, Figure, Mark, PlotAxis, Series};
use crate::report::Run;
use crate::report::table::TextTable;
use crate::report::tables::summary;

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
            .then(|| Chart::panel(title, PlotAxis::linear("λ"), PlotAxis::linear("max u"), series))
    };
    let kind = |run: &Run| (run.result.branch[0].peak.len(), run.result.recipe.clone());
    let panels: Vec<_> = grouped(&with_branch, kind).into_iter().filter_map(panel).collect();
    (!panels.is_empty()).then(|| {
        Figure::new("branches", "The computed branches of one dimension, in one diagram.", panels)
    })
}

/// The releases and the processors that made the runs, each with its number of runs.
pub fn origin(runs: &[&Run]) -> String {
    let counted = |link: &str, key: fn(&Run) -> String| {
        let groups = grouped(runs, key).into_iter();
        groups
            .map(|(name, runs)| format!("{} {link} {name}", runs.len()))
            .collect::<Vec<_>>()
            .join("; ")
    };
    let (releases, processors) = (
        counted("by eigenbench", Run::build),
        counted("on", |run| run.result.provenance.cpu.clone()),
    );
    format!("Runs: {releases}. Processors: {processors}.")
}

fn has_several_seeds(runs: &[&Run]) -> bool {
    seeds::replicas(runs).iter().any(|runs| runs.len() > 1)
}

/// The tables that span all the runs of a report.
pub fn overview_tables(runs: &[&Run]) -> Vec<TextTable> {
    let results: Vec<_> = runs.iter().map(|run| &run.result).collect();
    let by_seed = has_several_seeds(runs).then(|| over_seeds(runs, 2));
    [summary(&results)].into_iter().chain(by_seed).collect()
}

/// The figures that span them.
pub fn overview_figures(runs: &[&Run]) -> Vec<Figure> {
    let by_seed = has_several_seeds(runs).then(|| seeds::figure(runs));
    [diagrams(runs), by_seed, releases::figure(runs)].into_iter().flatten().collect()
}
