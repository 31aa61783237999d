//! The figure of a run's eigenvalues.

use super::{Chart, Figure, Mark, Panel, PlotAxis, Series};
use crate::baseline::Spectral;
use crate::problem::Find;
use crate::solver::{Estimate, Modes};
use crate::suite::prepared::Prepared;
use num_complex::Complex64;

fn plane(prepared: &Prepared, modes: &Modes, answer: Option<&Spectral>) -> Figure {
    let point = |value: &Complex64| (value.re, value.im);
    let mut series = Vec::new();
    if let Some(Find::Near(targets)) = prepared.task.problem.find() {
        series.push(Series::new(
            "target",
            Mark::Crosses,
            2,
            targets.iter().map(|target| (target.re, target.im)),
        ));
    }
    for at in 0..modes.eigenvalues.len() {
        let named = |label| if at == 0 { label } else { "" };
        let exact = answer
            .iter()
            .flat_map(|answer| &answer.path)
            .filter_map(|(_, values)| values.get(at))
            .map(point);
        series.push(Series::new(named("baseline's path"), Mark::Line, Series::REFERENCE, exact));
        series.push(Series::new(
            named("our path"),
            Mark::Dots,
            1,
            modes.path.iter().filter_map(|waypoint| waypoint.eigenvalues.get(at)).map(point),
        ));
    }
    series.push(Series::new(
        "baseline",
        Mark::Rings,
        Series::REFERENCE,
        answer.iter().flat_map(|answer| &answer.eigenvalues).map(point),
    ));
    series.push(Series::new(
        "seen on the way",
        Mark::Rings,
        3,
        modes.spectrum.iter().map(|other| point(&other.value)),
    ));
    series.push(Series::new(
        "found",
        Mark::Dots,
        0,
        modes.eigenvalues.iter().map(|found| point(&found.value)),
    ));
    let mut panels = vec![Chart::panel(
        "Eigenvalues",
        PlotAxis::linear("Re λ"),
        PlotAxis::linear("Im λ"),
        series,
    )];
    let mut caption = String::from("The eigenvalues in the complex plane.");
    if let Some(anneal) = &prepared.task.anneal {
        let residuals = Series::new(
            "",
            Mark::Dots,
            1,
            modes.path.iter().map(|waypoint| (waypoint.constant.abs(), waypoint.residual)),
        );
        panels.push(Chart::panel(
            "Residual along the way",
            PlotAxis::log(format!("|{}|", anneal.constant)),
            PlotAxis::log("residual"),
            [residuals],
        ));
        caption += " Points of the path are measured while the constant is still moving, before the last stage.";
    }
    Figure::new("eigenvalues", caption, panels)
}

fn spectrum(prepared: &Prepared, modes: &Modes, answer: Option<&Spectral>) -> Figure {
    // A mode that was aimed at has no index of its own.
    let index =
        |estimate: &Estimate| estimate.index.or_else(|| answer?.nearest_index(estimate.value.re));
    let points = |estimates: &[Estimate]| {
        estimates
            .iter()
            .filter_map(|estimate| Some((index(estimate)? as f64, estimate.value.re)))
            .collect::<Vec<_>>()
    };
    let exact: Vec<(f64, f64)> = answer
        .iter()
        .flat_map(|answer| &answer.spectrum)
        .zip(1..)
        .map(|(value, index)| (f64::from(index), *value))
        .collect();
    let chart = |title: &str, reference: Series, mark: Option<Series>| -> Panel {
        let ours = [
            Series::new("spare modes", Mark::Dots, 0, points(&modes.spectrum)),
            Series::new("asked for", Mark::Crosses, 1, points(&modes.eigenvalues)),
        ];
        Chart::panel(
            title,
            PlotAxis::linear("index"),
            PlotAxis::linear("λ"),
            [reference].into_iter().chain(ours).chain(mark),
        )
    };
    let trained =
        modes.spectrum.iter().chain(&modes.eigenvalues).filter_map(index).max().unwrap_or(0);
    let mut panels = vec![chart(
        "The computed spectrum",
        Series::new("exact", Mark::Rings, Series::REFERENCE, exact.iter().take(trained).copied()),
        None,
    )];
    let mut caption = String::from(match !prepared.plan.is_aimed() {
        true => {
            "The Ritz values in order. The spare modes only fix the index, and are less accurate."
        }
        false => "The value that was reached, drawn at the index of the nearest exact eigenvalue.",
    });
    if let Some(published) = prepared.suite.published.eigenvalue
        && let Some(nearest) =
            exact.iter().min_by(|a, b| (a.1 - published).abs().total_cmp(&(b.1 - published).abs()))
    {
        let mark = Series::new(&format!("the paper's {published}"), Mark::Crosses, 2, [*nearest]);
        panels.push(chart(
            "Further up",
            Series::new("exact", Mark::Line, Series::REFERENCE, exact.iter().copied()),
            Some(mark),
        ));
        caption += &format!(
            " Counted from the ground state, the eigenvalue nearest to the paper's {published} is number {}.",
            nearest.0
        );
    }
    Figure::new("spectrum", caption, panels)
}

/// In order, if they have one, and otherwise in the complex plane.
pub fn figure(prepared: &Prepared, modes: &Modes) -> Figure {
    match prepared.suite.problem.find() {
        Some(Find::Lowest(_) | Find::Index(_)) => spectrum(prepared, modes, prepared.modes()),
        _ => plane(prepared, modes, prepared.modes()),
    }
}
