//! The figures of a Gelfand branch.

use super::scene::Scene;
use super::section::Section;
use super::view::View;
use super::{Chart, Figure, Mark, PlotAxis, Series};
use crate::baseline::{Curve, Method};
use crate::math::linspace;
use crate::problem::Task;
use crate::solver::Evaluator;
use crate::solver::branch::{BranchPoint, Role};
use crate::solver::sampling::Block;
use crate::suite::prepared::Prepared;
use crate::suite::source::built_in_curve;
use crate::text::error::Error;

/// The most solutions that are drawn.
const DRAWN: usize = 8;

fn title(point: &BranchPoint) -> String {
    format!("u at λ = {1:.4}, with max u = {0:.3}", point.amplitude, point.lambda)
}

/// The solutions at the values of λ asked for, or else one from each stretch between folds and bifurcations.
fn chosen(branch: &[BranchPoint]) -> Vec<&BranchPoint> {
    let crossings: Vec<&BranchPoint> =
        branch.iter().filter(|point| point.role == Role::Crossing).take(DRAWN).collect();
    let stretches = branch
        .split(|point| matches!(point.role, Role::Fold | Role::Bifurcation(_)))
        .filter_map(|stretch| stretch.get(stretch.len() / 2));
    if crossings.is_empty() { stretches.take(3).collect() } else { crossings }
}

fn place(point: &BranchPoint) -> (f64, f64) {
    (point.lambda, point.amplitude)
}

/// The line through the points, dashed where they are unstable.
fn by_stability(branch: &[BranchPoint]) -> Vec<Series> {
    let is_unstable = |pair: &[BranchPoint; 2]| pair.iter().any(|point| point.unstable() > Some(0));
    let (pairs, mut lines): (Vec<_>, Vec<Series>) = (branch.array_windows().collect(), Vec::new());
    for stretch in pairs.chunk_by(|a, b| is_unstable(a) == is_unstable(b)) {
        let (label, mark) =
            if is_unstable(stretch[0]) { ("unstable", Mark::Dashed) } else { ("", Mark::Thin) };
        let is_named = lines.iter().any(|line| line.label == label);
        let points = [&stretch[0][0]].into_iter().chain(stretch.iter().map(|pair| &pair[1]));
        lines.push(Series::new(if is_named { "" } else { label }, mark, 0, points.map(place)));
    }
    lines
}

fn diagram(prepared: &Prepared, branch: &[BranchPoint], end: f64) -> Figure {
    let curve = prepared.curve();
    let is_own = matches!(prepared.suite.baseline, Some(Method::EarlierResult { .. }));
    let traced = |curve: &Curve| {
        linspace(0.0, end, 300)
            .into_iter()
            .map(|amplitude| (curve.lambda(amplitude), amplitude))
            .collect::<Vec<_>>()
    };
    let reference = if is_own { "our earlier result" } else { "baseline" };
    let baseline =
        curve.map(|curve| Series::new(reference, Mark::Line, Series::REFERENCE, traced(curve)));
    let mut series: Vec<Series> = baseline.into_iter().chain(by_stability(branch)).collect();
    if let Some(name) =
        prepared.suite.expect.as_ref().and_then(|expect| expect.first_fold_above.as_ref())
    {
        series.extend(
            built_in_curve(name).map(|other| Series::new(name, Mark::Dashed, 3, traced(&other))),
        );
    }
    series.push(Series::new("network", Mark::Dots, 0, branch.iter().map(place)));
    series.push(Series::new(
        "fold",
        Mark::Rings,
        1,
        branch.iter().filter(|point| point.role == Role::Fold).map(place),
    ));
    let bifurcations: Vec<_> =
        branch.iter().filter(|point| matches!(point.role, Role::Bifurcation(_))).collect();
    if !bifurcations.is_empty() {
        series.push(Series::new(
            "bifurcation",
            Mark::Rings,
            4,
            bifurcations.into_iter().map(place),
        ));
    }
    series.push(Series::new(
        "solutions shown",
        Mark::Crosses,
        2,
        chosen(branch).into_iter().map(place),
    ));
    let mut errors = vec![Series::new(
        "residual",
        Mark::Line,
        1,
        branch.iter().map(|point| (point.amplitude, point.residual)),
    )];
    if let Some(curve) = curve {
        let error = |point: &BranchPoint| {
            (point.amplitude, curve.relative_error(point.amplitude, point.lambda))
        };
        errors.push(Series::new(
            if is_own { "change of λ" } else { "error of λ" },
            Mark::Dots,
            0,
            branch.iter().map(error),
        ));
    }
    let note = if is_own {
        " No classical answer exists for this domain: the line is this program's own earlier result, from another seed."
    } else {
        ""
    };
    let panels = [
        Chart::panel(
            "Bifurcation diagram",
            PlotAxis::linear("λ"),
            PlotAxis::linear("max u"),
            series,
        ),
        Chart::panel(
            "Along the branch",
            PlotAxis::linear("max u"),
            PlotAxis::log("relative size"),
            errors,
        ),
    ];
    Figure::new(
        "diagram",
        format!(
            "The branch, and how well each of its points solves the equation on fresh points.{note}"
        ),
        panels,
    )
}

fn sections(task: &Task, branch: &[BranchPoint]) -> Result<Figure, Error> {
    let (mut panels, mut profiles, mut place) = (Vec::new(), Vec::new(), String::new());
    for (colour, point) in chosen(branch).into_iter().enumerate() {
        let solution = Evaluator::of(point.model(), false);
        let region = &solution.region;
        if region.dim() > 1 {
            let section = Section::new(region, View::whole(task, region), [0, 1], &point.peak);
            panels.push(section.panel(
                title(point),
                &section.masked(solution.first(&section.blocks)?),
                Some((0.0, point.amplitude)),
            ));
            place = section.place();
        }
        // The places crowd toward the peak, which may be far narrower than a pixel of the section.
        let ends = [region.bounds(0).0, region.bounds(0).1]
            .map(|end| ((end - point.peak[0]) / point.width).asinh());
        let line: Vec<Vec<f64>> = linspace(ends[0], ends[1], 256)
            .iter()
            .map(|t| [&[point.peak[0] + point.width * t.sinh()], &point.peak[1..]].concat())
            .collect();
        let along = line
            .iter()
            .zip(solution.first(&Block::pack(&line))?)
            .map(|(x, u)| (x[0], if region.contains(x) { u } else { 0.0 }));
        profiles.push(Series::new(
            &format!("max u = {:.3}", point.amplitude),
            Mark::Line,
            colour,
            along,
        ));
    }
    let first = task.problem.domain().axis_names().swap_remove(0);
    panels.push(Chart::panel(
        "Through the peak",
        PlotAxis::linear(&first),
        PlotAxis::linear("u"),
        profiles,
    ));
    Ok(Figure::new(
        "sections",
        format!(
            "Solutions along the branch{place}, and their profiles along {first} through the peak."
        ),
        panels,
    ))
}

pub fn figures(prepared: &Prepared, branch: &[BranchPoint]) -> Result<Vec<Figure>, Error> {
    let Some(last) = branch.last() else { return Ok(Vec::new()) };
    let mut figures =
        vec![diagram(prepared, branch, last.amplitude), sections(&prepared.task, branch)?];
    let point = chosen(branch).get(1).copied().unwrap_or(last);
    let solution = Evaluator::of(point.model(), false);
    if solution.region.dim() >= 3 && !solution.region.holes().is_empty() {
        let scene = Scene::cutaway(&solution.region, &point.peak);
        let u = solution.first(&scene.blocks)?;
        let caption = "One solution in the space of x1, x2 and x3, on two planes through its peak. The holes are grey.";
        figures.push(Figure::new("view", caption, [scene.panel(title(point), u)]));
    }
    Ok(figures)
}
