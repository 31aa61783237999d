//! The pictures of a run's modes.

use super::scene::Scene;
use super::section::Section;
use super::{Axis, Chart, Figure, Map, Mark, Series, eigenvalues, marginals};
use crate::baseline::{ModeShape, Spectral};
use crate::math::{BLOCK, linspace};
use crate::score::truth::{Truth, evaluate, modes_at};
use crate::solver::eigen::{Estimate, Modes};
use crate::solver::sampling::Block;
use crate::solver::sampling::Sequence;
use crate::suite::prepared::Prepared;
use crate::text::error::Error;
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
    figures.push(eigenvalues::figure(prepared, modes));
    Ok(figures)
}
