//! The figure of a training's course.

use super::{Chart, Figure, Mark, PlotAxis, Series};
use crate::score::Record;

/// The cost, the residual and the error against the step.
pub fn figure(records: &[Record]) -> Option<Figure> {
    let stages: Vec<&[Record]> = records.chunk_by(|a, b| a.stage == b.stage).collect();
    let by_stage = |(colour, stage): (usize, &&[Record])| {
        Series::new(
            &stage[0].stage,
            Mark::Line,
            colour,
            stage.iter().map(|record| (record.step as f64, record.cost)),
        )
    };
    let cost = Chart::panel(
        "Cost",
        PlotAxis::linear("step"),
        PlotAxis::log("cost"),
        stages.iter().enumerate().map(by_stage),
    );
    let over_steps = |label: &str, colour: usize, value: fn(&Record) -> Option<f64>| {
        Series::new(
            label,
            Mark::Line,
            colour,
            records.iter().filter_map(|record| Some((record.step as f64, value(record)?))),
        )
    };
    let series = [
        over_steps("residual", 0, |record| Some(record.residual)),
        over_steps("relative L² error", 1, |record| record.error),
    ];
    let error = Chart::panel(
        "Residual and error",
        PlotAxis::linear("step"),
        PlotAxis::log("worst over the modes"),
        series,
    );
    let caption = "The course of training. Cost and residual are means over the batches since the point before. \
                   Where there is a baseline, the error is measured on fresh points and never reaches the solver.";
    (records.len() > 1).then(|| Figure::new("training", caption, [cost, error]))
}
