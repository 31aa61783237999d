//! The figures of an eigenvalue problem.

use super::scene::Scene;
use super::section::Section;
use super::{Axis, Chart, Figure, Map, Mark, Panel, Series, marginals};
use crate::baseline::{ModeShape, Spectral};
use crate::harness::error::Error;
use crate::harness::prepared::Prepared;
use crate::harness::truth::{Truth, evaluate, modes_at};
use crate::math::{BLOCK, linspace};
use crate::problem::Find;
use crate::solver::eigen::{Estimate, Modes};
use crate::solver::recipe::Sequence;
use crate::solver::sampling::Block;
use num_complex::Complex64;

/// The most modes that are drawn.
const DRAWN: usize = 12;

fn label(modes: &Modes, at: usize) -> String {
    let Estimate { value, index, .. } = modes.eigenvalues[at];
    let number = index.unwrap_or(at + 1);
    if modes.complex {
        format!("Mode {number}: λ = {value:.3}")
    } else {
        format!("Mode {number}: λ = {:.4}", value.re)
    }
}

/// A complex mode is shown by its modulus, and a real one as it is.
fn shown(modes: &Modes, value: &Complex64) -> f64 {
    if modes.complex { value.norm() } else { value.re }
}

/// For each mode, the plane of the two axes along which the modes vary most, through its largest value.
fn sections(modes: &Modes) -> Result<Vec<(Section, Vec<f64>)>, Error> {
    let region = &modes.model.region;
    let mut order: Vec<usize> = (0..region.dim()).collect();
    // Shares that differ only by noise leave the axes in their own order.
    order.sort_by_key(|axis| -(modes.axis_shares[*axis] * 5.0).round() as i64);
    let axes = [order[0].min(order[1]), order[0].max(order[1])];
    let blocks = modes.sampler.draw(region, &[], Sequence::Sobol, 0, 64);
    let section = |mode: &Vec<Complex64>| {
        let size = |at: &usize| {
            if blocks[at / BLOCK].weights[at % BLOCK] > 0.0 { mode[*at].norm() } else { 0.0 }
        };
        let top = (0..mode.len()).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(0);
        let through = blocks[top / BLOCK].point(top % BLOCK);
        (Section::new(region, axes, &through), through)
    };
    Ok(modes_at(&modes.model, modes.complex, &blocks)?.iter().take(DRAWN).map(section).collect())
}

fn curves(modes: &Modes) -> Result<Figure, Error> {
    let (from, to) = modes.model.region.bounds(0);
    let places = linspace(from, to, 512);
    let found = modes_at(
        &modes.model,
        modes.complex,
        &Block::pack(&places.iter().map(|x| vec![*x]).collect::<Vec<_>>()),
    )?;
    let panel = |(at, mode): (usize, &Vec<Complex64>)| {
        let part = |name: &str, colour: usize, part: fn(&Complex64) -> f64| {
            Series::new(name, Mark::Line, colour, places.iter().copied().zip(mode.iter().map(part)))
        };
        let series = if modes.complex {
            vec![part("real part", 0, |z| z.re), part("imaginary part", 1, |z| z.im)]
        } else {
            vec![part("", 0, |z| z.re)]
        };
        Chart::panel(
            label(modes, at),
            Axis::coordinate(0, (from, to)),
            Axis::linear("mode"),
            series,
        )
    };
    Ok(Figure::new(
        "modes",
        "The modes, each of mean square 1.",
        found.iter().take(DRAWN).enumerate().map(panel),
    ))
}

/// The modes in a plane. With a baseline, each is followed by the baseline's and by the error.
fn maps(
    prepared: &Prepared,
    modes: &Modes,
    answer: Option<&Spectral>,
) -> Result<Vec<Figure>, Error> {
    let (region, sections) = (&modes.model.region, sections(modes)?);
    let fits = answer
        .map(|answer| Truth::new(answer, region, 0, 1 << 12).fit(&modes.model, modes.complex))
        .transpose()?;
    let (mut panels, mut extras) = (Vec::new(), Vec::new());
    for (at, (section, through)) in sections.iter().enumerate() {
        let factor =
            fits.as_ref().and_then(|fits| fits.get(at)).map_or(Complex64::ONE, |fit| fit.0);
        let found: Vec<Complex64> = modes_at(&modes.model, modes.complex, &section.blocks)?[at]
            .iter()
            .map(|value| value * factor)
            .collect();
        let picture =
            |values: &[Complex64]| section.masked(values.iter().map(|value| shown(modes, value)));
        let range = Some(Map::range_of(&picture(&found)));
        panels.push(section.panel(label(modes, at), &picture(&found), range));
        if let Some(shape) = answer.and_then(|answer| answer.shapes.get(at)) {
            let exact = evaluate(shape, region, &section.blocks);
            panels.push(section.panel("Baseline", &picture(&exact), range));
            panels.push(section.panel(
                "|Error|",
                &section.masked(found.iter().zip(&exact).map(|(a, b)| (a - b).norm())),
                None,
            ));
        }
        if let (Some(before), Some(anneal), Some(start), 0) =
            (&modes.before_annealing, &prepared.task.anneal, modes.path.first(), at)
        {
            let first = picture(&modes_at(before, modes.complex, &section.blocks)?[0]);
            let size = (first
                .iter()
                .filter(|value| value.is_finite())
                .map(|value| value * value)
                .sum::<f64>()
                / first.len() as f64)
                .sqrt();
            extras.push(section.panel(
                format!("Start: {} = {}", anneal.constant, start.constant),
                &first.iter().map(|value| value / size).collect::<Vec<_>>(),
                None,
            ));
            if region.is_periodic() {
                let torus = Scene::torus(region, section.axes, through);
                let values = modes_at(&modes.model, modes.complex, &torus.blocks)?;
                extras.push(torus.panel(
                    format!("End: {} = {}", anneal.constant, anneal.to),
                    values[0].iter().map(|value| shown(modes, value)),
                ));
            }
        }
    }
    let what = if modes.complex { "The moduli of the modes" } else { "The modes" };
    let place = if region.dim() > 2 {
        ", in the plane of the two axes along which they vary most, through each one's largest value"
    } else {
        ""
    };
    let beside = if answer.is_some() {
        " Beside each are the baseline's, and the error after the best scaling."
    } else {
        ""
    };
    let mut figures = vec![Figure::new(
        "modes",
        format!("{what}{place}. Each has mean square 1 over the domain.{beside}"),
        panels,
    )];
    if !extras.is_empty() {
        figures.push(Figure::new("annealed", "The first mode before annealing and, on a periodic domain, after it with its two axes wrapped on a torus.", extras));
    }
    Ok(figures)
}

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
    let mut panels =
        vec![Chart::panel("Eigenvalues", Axis::linear("Re λ"), Axis::linear("Im λ"), series)];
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
            Axis::log(format!("|{}|", anneal.constant)),
            Axis::log("residual"),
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
            Axis::linear("index"),
            Axis::linear("λ"),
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
    let mut caption = String::from(match prepared.plan.aim.is_empty() {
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

pub fn figures(prepared: &Prepared, modes: &Modes) -> Result<Vec<Figure>, Error> {
    let answer = prepared.modes();
    if modes.eigenvalues.is_empty() {
        return Ok(Vec::new());
    }
    let mut figures = if modes.model.region.dim() == 1 {
        vec![curves(modes)?]
    } else {
        maps(prepared, modes, answer)?
    };
    if let Some(product @ ModeShape::Product(_)) = answer.and_then(|answer| answer.shapes.first()) {
        figures.insert(0, marginals::figure(modes, product)?);
    }
    figures.push(
        if matches!(prepared.suite.problem.find(), Some(Find::Lowest(_) | Find::Index(_))) {
            spectrum(prepared, modes, answer)
        } else {
            plane(prepared, modes, answer)
        },
    );
    Ok(figures)
}
