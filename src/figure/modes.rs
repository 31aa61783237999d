//! The pictures of a run's modes.

use super::scene::Scene;
use super::section::Section;
use super::{Axis, Chart, Figure, Map, Mark, Panel, Series, eigenvalues, marginals};
use crate::baseline::{ModeShape, Spectral};
use crate::math::{BLOCK, linspace};
use crate::problem::Region;
use crate::score::{Truth, evaluate};
use crate::solver::Evaluator;
use crate::solver::sampling::{Block, Sequence};
use crate::solver::{Estimate, Modes};
use crate::suite::prepared::Prepared;
use crate::text::error::Error;
use num_complex::Complex64;

/// The most modes that are drawn.
const DRAWN: usize = 12;
/// Points along a curve.
const PLACES: usize = 512;
/// Blocks among which a mode's largest value is sought.
const SEARCH_BLOCKS: usize = 64;
/// Points on which the baseline's modes are fitted to ours.
const FIT_POINTS: usize = 1 << 12;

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
fn sections(modes: &Modes, functions: &Evaluator) -> Result<Vec<Section>, Error> {
    let region = &functions.region;
    let mut order: Vec<usize> = (0..region.dim()).collect();
    // Shares that differ only by noise leave the axes in their own order.
    order.sort_by_key(|axis| -(modes.axis_shares.get(*axis).unwrap_or(&0.0) * 5.0).round() as i64);
    let axes = [order[0].min(order[1]), order[0].max(order[1])];
    let blocks = modes.sampler.draw(region, &[], Sequence::Sobol, 0, SEARCH_BLOCKS);
    let section = |mode: &Vec<Complex64>| {
        let size = |at: &usize| {
            if blocks[at / BLOCK].weights[at % BLOCK] > 0.0 { mode[*at].norm() } else { 0.0 }
        };
        let top = (0..mode.len()).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(0);
        Section::new(region, axes, &blocks[top / BLOCK].point(top % BLOCK))
    };
    Ok(functions.modes(&blocks)?.iter().take(DRAWN).map(section).collect())
}

fn curves(modes: &Modes, functions: &Evaluator) -> Result<Figure, Error> {
    let (from, to) = functions.region.bounds(0);
    let places = linspace(from, to, PLACES);
    let found =
        functions.modes(&Block::pack(&places.iter().map(|x| vec![*x]).collect::<Vec<_>>()))?;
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
    let panels = found.iter().take(DRAWN).enumerate().map(panel);
    Ok(Figure::new("modes", "The modes, each of mean square 1.", panels))
}

/// An exact mode, as a sum of multiples of the baseline's.
type Combination<'a> = Vec<(Complex64, &'a ModeShape)>;

/// For each of our modes, the nearest exact one.
fn nearest<'a>(
    answer: &'a Spectral,
    region: &Region,
    functions: &Evaluator,
) -> Result<Vec<Combination<'a>>, Error> {
    let levels = answer.levels();
    let combination = |(at, factors): (usize, Vec<Complex64>)| {
        let level = levels.iter().find(|level| level.asked.contains(&at))?;
        Some(factors.into_iter().zip(level.shapes.iter().copied()).collect())
    };
    let factors = Truth::new(answer, region, 0, FIT_POINTS).nearest(functions)?;
    Ok(factors.into_iter().enumerate().map_while(combination).collect())
}

fn combined(terms: &Combination, region: &Region, blocks: &[Block]) -> Vec<Complex64> {
    let mut sum = vec![Complex64::ZERO; blocks.len() * BLOCK];
    for (factor, shape) in terms {
        sum.iter_mut()
            .zip(evaluate(shape, region, blocks))
            .for_each(|(sum, value)| *sum += factor * value);
    }
    sum
}

fn picture(modes: &Modes, section: &Section, values: &[Complex64]) -> Vec<f64> {
    section.masked(values.iter().map(|value| shown(modes, value)))
}

/// The modes in a plane. With a baseline, each is followed by the baseline's and by the error.
fn maps(
    prepared: &Prepared,
    modes: &Modes,
    functions: &Evaluator,
    sections: &[Section],
) -> Result<Figure, Error> {
    let domain = prepared.task.region()?;
    let exact = prepared.modes().map(|answer| nearest(answer, &domain, functions));
    let exact = exact.transpose()?.unwrap_or_default();
    let mut panels = Vec::new();
    for (at, section) in sections.iter().enumerate() {
        let found = functions.modes(&section.blocks)?.swap_remove(at);
        let ours = picture(modes, section, &found);
        let range = Some(Map::range_of(&ours));
        panels.push(section.panel(label(modes, at), &ours, range));
        if let Some(terms) = exact.get(at) {
            let exact = combined(terms, &domain, &section.blocks);
            let error = section.masked(found.iter().zip(&exact).map(|(a, b)| (a - b).norm()));
            panels.push(section.panel("Baseline", &picture(modes, section, &exact), range));
            panels.push(section.panel("|Error|", &error, None));
        }
    }
    let what = if modes.complex { "The moduli of the modes" } else { "The modes" };
    let place = if domain.dim() > 2 {
        ", in the plane of the two axes along which they vary most, through each one's largest value"
    } else {
        ""
    };
    let beside = if exact.is_empty() {
        ""
    } else {
        " Beside each are the baseline's, and the error after the best scaling."
    };
    let caption = format!("{what}{place}. Each has mean square 1 over the domain.{beside}");
    Ok(Figure::new("modes", caption, panels))
}

fn on_torus(
    title: String,
    modes: &Modes,
    functions: &Evaluator,
    section: &Section,
) -> Result<Panel, Error> {
    let torus = Scene::torus(&functions.region, section.axes, &section.through);
    let values = functions.modes(&torus.blocks)?.swap_remove(0);
    Ok(torus.panel(title, values.iter().map(|value| shown(modes, value))))
}

/// The first mode at both ends of an annealing, if there was one.
fn annealed(
    prepared: &Prepared,
    modes: &Modes,
    functions: &Evaluator,
    section: &Section,
) -> Result<Option<Figure>, Error> {
    let (Some(before), Some(anneal), Some(start)) =
        (&modes.before_annealing, &prepared.task.anneal, modes.path.first())
    else {
        return Ok(None);
    };
    let first = Evaluator::of(before, modes.complex).modes(&section.blocks)?.swap_remove(0);
    let first = picture(modes, section, &first);
    let squares = first.iter().filter(|value| value.is_finite()).map(|value| value * value);
    let size = (squares.sum::<f64>() / first.len() as f64).sqrt();
    let scaled: Vec<f64> = first.iter().map(|value| value / size).collect();
    let mut panels = vec![section.panel(
        format!("Start: {} = {}", anneal.constant, start.constant),
        &scaled,
        None,
    )];
    if functions.region.is_periodic() {
        let title = format!("End: {} = {}", anneal.constant, anneal.to);
        panels.push(on_torus(title, modes, functions, section)?);
    }
    let caption = "The first mode before annealing and, on a periodic domain, after it with its two axes wrapped on a torus.";
    Ok(Some(Figure::new("annealed", caption, panels)))
}

/// The baseline's first mode, if it is a product and the only one of its eigenvalue.
fn first_product(answer: &Spectral) -> Option<&ModeShape> {
    match answer.levels().first()?.shapes[..] {
        [product @ ModeShape::Product(_)] => Some(product),
        _ => None,
    }
}

pub fn figures(prepared: &Prepared, modes: &Modes) -> Result<Vec<Figure>, Error> {
    if modes.eigenvalues.is_empty() {
        return Ok(Vec::new());
    }
    let functions = modes.evaluator();
    let mut figures = Vec::new();
    if let Some(product) = prepared.modes().and_then(first_product) {
        figures.push(marginals::figure(modes, product)?);
    }
    if functions.region.dim() == 1 {
        figures.push(curves(modes, &functions)?);
    } else {
        let sections = sections(modes, &functions)?;
        figures.push(maps(prepared, modes, &functions, &sections)?);
        if let Some(section) = sections.first() {
            figures.extend(annealed(prepared, modes, &functions, section)?);
        }
    }
    figures.push(eigenvalues::figure(prepared, modes));
    Ok(figures)
}
