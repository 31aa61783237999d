//! The panels of the paper's figures, each made from one that a run has saved.

use crate::baseline::Curve;
use crate::figure::{Chart, Mark, Panel, PlotAxis, Series};
use crate::math::linspace;
use crate::report::Run;
use crate::report::claims::{DEEP, nearest_level};
use crate::store::result::RunResult;
use crate::suite::source::{built_in_curve, built_in_spectrum};

/// Changes a chart of the result, given all the runs.
type Redrawing = fn(&mut Chart, &RunResult, &[&Run]);

#[derive(Clone, Copy)]
pub struct Part {
    /// The name of the saved figure, and the panel's place in it.
    pub source: (&'static str, usize),
    /// `{λ}` stands for the saved title from its λ on.
    title: &'static str,
    redraw: Redrawing,
}

pub const fn part(figure: &'static str, place: usize, title: &'static str) -> Part {
    Part { source: (figure, place), title, redraw: |_, _, _| {} }
}

impl Part {
    pub const fn with(self, redraw: Redrawing) -> Self {
        Self { redraw, ..self }
    }

    pub fn panel(
        &self,
        mut saved: Panel,
        letter: char,
        result: &RunResult,
        runs: &[&Run],
    ) -> Panel {
        let title = match &mut saved {
            Panel::Chart(chart) => {
                (self.redraw)(chart, result, runs);
                &mut chart.title
            }
            Panel::Map(map) => &mut map.title,
        };
        let values = title[title.find('λ').unwrap_or(0)..].replace(" with", "");
        *title = format!("({letter}) {}", self.title.replace("{λ}", &values));
        saved
    }
}

/// The paper calls the flow's second axis x₆. Both velocities vanish at the origin.
pub fn in_the_papers_plane(chart: &mut Chart, _: &RunResult, _: &[&Run]) {
    chart.y.label = "x6".into();
    chart.series.push(Series::new("fixed point", Mark::Crosses, Series::REFERENCE, [(0.0, 0.0)]));
}

/// The exact levels around the paper's value, and the one that the run is judged against.
pub fn near_the_aim(chart: &mut Chart, result: &RunResult, _: &[&Run]) {
    const MARGIN: f64 = 0.05;
    let value = result.eigenvalues.first().map_or(DEEP, |value| value.re);
    let spectrum = built_in_spectrum(&result.suite).unwrap_or_default();
    let level = nearest_level(result);
    let own = level
        .and_then(|level| spectrum.get((level as usize).checked_sub(1)?))
        .map_or(DEEP, |own| *own);
    let shown = own.min(DEEP) - MARGIN..own.max(DEEP) + MARGIN;
    let exact: Vec<(f64, f64)> =
        (1..).map(f64::from).zip(spectrum).filter(|own| shown.contains(&own.1)).collect();
    let found = level.map(|level| (f64::from(level), value));
    let ends = exact.iter().take(1).chain(exact.last()).map(|own| (own.0, DEEP));
    chart.x = PlotAxis::linear("number of the level");
    chart.series = vec![
        Series::new("the aim, 0.203", Mark::Dashed, 2, ends),
        Series::new("exact", Mark::Dots, Series::REFERENCE, exact.iter().copied()),
        Series::new("network", Mark::Crosses, 1, found),
    ];
}

fn branch(label: &str, colour: usize, result: &RunResult) -> Series {
    let points = result.branch.iter().map(|point| (point.lambda, point.amplitude));
    Series::new(label, Mark::Dots, colour, points)
}

/// A built-in baseline, as far up as a result's branch.
fn baseline(label: &str, suite: &str, result: &RunResult) -> Option<Series> {
    let (curve, end): (Curve, _) = (built_in_curve(suite)?, result.branch.last()?.amplitude);
    let points = linspace(0.0, end.min(curve.end()), 200).into_iter();
    Some(Series::new(label, Mark::Line, Series::REFERENCE, points.map(|at| (curve.lambda(at), at))))
}

/// The network's points on the baseline, with the marks of the solutions that are shown.
pub fn on_the_baseline(chart: &mut Chart, result: &RunResult, _: &[&Run]) {
    let is_own = result.baseline.iter().any(|method| method.contains("our own"));
    let label = if is_own { "our earlier run" } else { "classical solver" };
    chart.series.retain(|series| series.mark == Mark::Crosses);
    let curve = baseline(label, &result.suite, result);
    chart.series.splice(..0, curve.into_iter().chain([branch("network", 0, result)]));
}

/// The same beside the whole ball, by the same recipe.
pub fn beside_the_ball(chart: &mut Chart, result: &RunResult, runs: &[&Run]) {
    const BALL: &str = "gelfand-4d";
    on_the_baseline(chart, result, runs);
    let network = chart.series.iter_mut().filter(|series| series.mark == Mark::Dots);
    network.for_each(|series| series.label = "with the hole".into());
    let mut balls = runs.iter().filter(|run| run.counts_for(BALL, &result.recipe));
    let ball = balls.find(|run| run.result.seed == result.seed).map(|run| &run.result);
    chart.series.extend(baseline("", BALL, ball.unwrap_or(result)));
    chart.series.extend(ball.map(|ball| branch("whole ball", 1, ball)));
}
