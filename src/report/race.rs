//! Error against time, for the suites that were run with more than one recipe.

use super::Run;
use crate::figure::{Chart, Figure, Mark, PlotAxis, Series};
use crate::store::folder;
use crate::store::history;

pub fn figure(runs: &[&Run]) -> Option<Figure> {
    let panel = |runs: &[&Run]| {
        let firsts = runs.chunk_by(|a, b| a.result.recipe == b.result.recipe).map(|runs| runs[0]);
        let is_branch = !runs[0].result.branch.is_empty();
        let series = firsts.enumerate().map(|(colour, run)| {
            let errors = history::read_errors(&run.folder.join(folder::HISTORY));
            Series::new(
                &run.result.recipe,
                if is_branch { Mark::Dots } else { Mark::Line },
                colour,
                errors,
            )
        });
        let series: Vec<Series> = series.filter(|series| !series.points.is_empty()).collect();
        let error = if is_branch { "relative error of λ" } else { "relative L² error" };
        (series.len() > 1).then(|| {
            Chart::panel(
                &runs[0].result.suite,
                PlotAxis::log("seconds"),
                PlotAxis::log(error),
                series,
            )
        })
    };
    let panels: Vec<_> =
        runs.chunk_by(|a, b| a.result.suite == b.result.suite).filter_map(panel).collect();
    let caption = "Error against time, for the first seed of each recipe. For modes it is the worst mode's error against the \
        final baseline, so it stays large until an annealing ends. For a branch it is that of each point as it was found. \
        The table of runs gives the threads that each had.";
    (!panels.is_empty()).then(|| Figure::new("error-against-time", caption, panels))
}
