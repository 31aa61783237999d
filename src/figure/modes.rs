//! The pictures of a run's modes.

use super::scene::Scene;
use super::section::Section;
use super::view::View;
use super::visited::{self, Visited};
use super::{
    Chart, Figure, Map, Mark, Panel, PlotAxis, Series, eigenvalues, marginals, resonances,
};
use crate::baseline::{ModeShape, Spectral};
use crate::math::{BLOCK, linspace};
use crate::problem::{Find, Problem, Region, Task};
use crate::score::{Truth, evaluate};
use crate::solver::resonances::Resonances;
use crate::solver::sampling::{Block, Sequence};
use crate::solver::{Equilibrium, Evaluator, Modes};
use crate::suite::prepared::Prepared;
use crate::text::error::Error;
use num_complex::Complex64;

/// The most modes that are drawn.
const DRAWN: usize = 12;
/// Points along a curve.
const PLACES: usize = 768;
/// Blocks among which a mode's largest value is sought.
const SEARCH_BLOCKS: usize = 64;
/// Points on which the baseline's modes are fitted to ours.
const FIT_POINTS: usize = 1 << 12;

fn is_density(task: &Task) -> bool {
    matches!(task.problem.find(), Some(Find::Stationary))
}

fn is_condensate(task: &Task) -> bool {
    matches!(task.problem, Problem::GrossPitaevskii { .. })
}

/// What the pictures show, for a caption.
fn subject(task: &Task, are_moduli: bool) -> &'static str {
    match are_moduli {
        _ if is_density(task) => "The stationary density, whose integral is 1",
        _ if is_condensate(task) => "The ground state, with ∫ψ² = 1",
        true => "The moduli of the modes",
        false => "The modes",
    }
}

fn number(modes: &Modes, at: usize) -> usize {
    modes.eigenvalues[at].index.unwrap_or(at + 1)
}

/// A title. `what` is drawn of the mode: "Mode" for itself, or "Modulus of mode".
fn label(task: &Task, modes: &Modes, at: usize, what: &str) -> String {
    let value = modes.eigenvalues[at].value;
    let is_plain = value.norm() == 0.0 || (1e-2..1e5).contains(&value.norm());
    let value = match (value.im != 0.0, is_plain) {
        _ if is_density(task) => return "Stationary density".into(),
        (true, true) => format!("{value:.3}"),
        (true, false) => format!("{value:.2e}"),
        (false, true) => format!("{:.4}", value.re),
        (false, false) => format!("{:.4e}", value.re),
    };
    format!("{what} {}: λ = {}", number(modes, at), value.replace('-', "−"))
}

/// What a picture in colours shows of a mode.
fn coloured(modes: &Modes) -> &'static str {
    if modes.complex { "Modulus of mode" } else { "Mode" }
}

/// A complex mode is shown by its modulus, and a real one as it is.
fn shown(modes: &Modes, value: &Complex64) -> f64 {
    if modes.complex { value.norm() } else { value.re }
}

/// For each mode that is drawn, the view that shows it and the point where it is largest.
fn sights(
    task: &Task,
    modes: &Modes,
    functions: &Evaluator,
) -> Result<Vec<(View, Vec<f64>)>, Error> {
    let region = &functions.region;
    if let Some(Resonances { log_weight: Some(log_weight), points, .. }) = &modes.resonances {
        let sight = (visited::view(task, region, log_weight, points), region.middle());
        return Ok(vec![sight; modes.eigenvalues.len().min(DRAWN)]);
    }
    let blocks = modes.sampler.draw(region, &[], Sequence::Sobol, 0, SEARCH_BLOCKS);
    let sight = |mode: &Vec<Complex64>| {
        let weights = blocks.iter().flat_map(|block| block.weights.0);
        let sizes: Vec<f64> = mode
            .iter()
            .zip(weights)
            .map(|(value, weight)| if weight > 0.0 { value.norm() } else { 0.0 })
            .collect();
        let top = (0..sizes.len()).max_by(|a, b| sizes[*a].total_cmp(&sizes[*b])).unwrap_or(0);
        (View::around(task, region, &blocks, &sizes), blocks[top / BLOCK].point(top % BLOCK))
    };
    Ok(functions.modes(&blocks)?.iter().take(DRAWN).map(sight).collect())
}

/// The two axes along which the modes vary most.
fn steepest_axes(modes: &Modes, dim: usize) -> [usize; 2] {
    let mut order: Vec<usize> = (0..dim).collect();
    // Shares that differ only by noise leave the axes in their own order.
    order.sort_by_key(|axis| -(modes.axis_shares.get(*axis).unwrap_or(&0.0) * 5.0).round() as i64);
    [order[0].min(order[1]), order[0].max(order[1])]
}

/// For each mode, the plane of those axes through its largest value.
fn sections(task: &Task, modes: &Modes, functions: &Evaluator) -> Result<Vec<Section>, Error> {
    let (region, axes) = (&functions.region, steepest_axes(modes, functions.region.dim()));
    let section = |(view, top): (View, Vec<f64>)| Section::new(region, view, axes, &top);
    Ok(sights(task, modes, functions)?.into_iter().map(section).collect())
}

/// A line through the points, lifted wherever one has no value.
fn strokes(name: &str, colour: usize, points: &[(f64, f64)]) -> Vec<Series> {
    let pieces = points.split(|(_, y)| y.is_nan()).filter(|piece| !piece.is_empty()).enumerate();
    pieces
        .map(|(at, piece)| {
            Series::new(if at == 0 { name } else { "" }, Mark::Line, colour, piece.iter().copied())
        })
        .collect()
}

fn curves(task: &Task, modes: &Modes, functions: &Evaluator) -> Result<Figure, Error> {
    let mut panels = Vec::new();
    for (at, (view, _)) in sights(task, modes, functions)?.into_iter().enumerate() {
        let (from, to) = view.ranges[0];
        let places: Vec<Vec<f64>> =
            linspace(from, to, PLACES).into_iter().map(|x| vec![x]).collect();
        let mode = functions.modes(&Block::pack(&places))?.swap_remove(at);
        let part = |name: &str, colour: usize, part: fn(&Complex64) -> f64| {
            let point = |(x, value): (&Vec<f64>, _)| {
                (x[0], if functions.region.contains(x) { part(value) } else { f64::NAN })
            };
            strokes(name, colour, &places.iter().zip(&mode).map(point).collect::<Vec<_>>())
        };
        let series = if modes.complex {
            [part("real part", 0, |z| z.re), part("imaginary part", 1, |z| z.im)].concat()
        } else {
            part("", 0, |z| z.re)
        };
        let height = PlotAxis::linear(if is_density(task) { "density" } else { "mode" });
        panels.push(Chart::panel(label(task, modes, at, "Mode"), view.axis(0), height, series));
    }
    Ok(Figure::new("modes", format!("{}.", subject(task, false)), panels))
}

/// An exact mode, as a sum of multiples of the baseline's.
type Combination<'a> = Vec<(Complex64, &'a ModeShape)>;

/// For each of our modes, the nearest exact one.
fn nearest<'a>(
    answer: &'a Spectral,
    task: &Task,
    functions: &Evaluator,
) -> Result<Vec<Combination<'a>>, Error> {
    let levels = answer.levels();
    let combination = |(at, factors): (usize, Vec<Complex64>)| {
        let level = levels.iter().find(|level| level.asked.contains(&at))?;
        Some(factors.into_iter().zip(level.shapes.iter().copied()).collect())
    };
    let factors = Truth::new(answer, task, 0, FIT_POINTS)?.nearest(functions)?;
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
    let exact = prepared.shaped_modes().map(|answer| nearest(answer, &prepared.task, functions));
    let exact = exact.transpose()?.unwrap_or_default();
    let mut panels = Vec::new();
    for (at, section) in sections.iter().enumerate() {
        let found = functions.modes(&section.blocks)?.swap_remove(at);
        let ours = picture(modes, section, &found);
        let range = Some(Map::range_of(&ours));
        panels.push(section.panel(label(&prepared.task, modes, at, coloured(modes)), &ours, range));
        if let Some(terms) = exact.get(at) {
            let exact = combined(terms, &domain, &section.blocks);
            let error = section.masked(found.iter().zip(&exact).map(|(a, b)| (a - b).norm()));
            let (what, number) = (coloured(modes), number(modes, at));
            let title = format!("{what} {number}: the baseline");
            panels.push(section.panel(title, &picture(modes, section, &exact), range));
            panels.push(section.panel(format!("|Error| of mode {number}"), &error, None));
        }
    }
    let what = subject(&prepared.task, modes.complex);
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
    let caption = format!("{what}{place}.{beside}");
    Ok(Figure::new("modes", caption, panels))
}

/// The modes of a diffusion where its paths go. They grow without bound elsewhere. A pair is shown by the two parts of
/// its first mode, since its phase tells more than its modulus.
fn where_visited(
    task: &Task,
    modes: &Modes,
    functions: &Evaluator,
    visited: &Visited,
    equilibrium: Option<&Equilibrium>,
) -> Result<Figure, Error> {
    let panel = |(at, mode): (usize, &Vec<Complex64>)| {
        let (what, part): (_, fn(&Complex64) -> f64) = match modes.eigenvalues[at].value.im {
            0.0 => ("Mode", |z| z.re),
            _ if at > 0
                && modes.eigenvalues[at - 1].value == modes.eigenvalues[at].value.conj() =>
            {
                ("Im of mode", |z| z.im)
            }
            _ => ("Re of mode", |z| z.re),
        };
        visited.panel(label(task, modes, at, what), mode.iter().map(part).collect())
    };
    let mut panels: Vec<Panel> =
        functions.modes(visited.blocks())?.iter().take(DRAWN).enumerate().map(panel).collect();
    if let Some(partition) = equilibrium.and_then(|own| own.partition.as_ref()) {
        let slow = Equilibrium::backward(task, modes).modes(visited.blocks())?;
        let numbers = partition.members(&slow).into_iter().map(|set| (set + 1) as f64);
        panels.push(visited.panel("Metastable sets, by number".into(), numbers.collect()));
    }
    Ok(Figure::new("modes", format!("The modes where paths go{}.", visited.remark()), panels))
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
        format!("{} 1 at {} = {}", coloured(modes), anneal.constant, start.constant),
        &scaled,
        None,
    )];
    if functions.region.is_periodic() {
        let title = format!("{} 1 at {} = {}", coloured(modes), anneal.constant, anneal.to);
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

pub fn figures(
    prepared: &Prepared,
    modes: &Modes,
    equilibrium: Option<&Equilibrium>,
) -> Result<Vec<Figure>, Error> {
    if modes.eigenvalues.is_empty() {
        return Ok(Vec::new());
    }
    let task = &prepared.task;
    let functions = modes.evaluator();
    let mut figures = Vec::new();
    if let Some(product) = prepared.modes().and_then(first_product) {
        figures.push(marginals::figure(task, modes, product)?);
    }
    let of_projection =
        modes.resonances.as_ref().and_then(|own| own.log_weight.as_ref().zip(Some(&own.points)));
    // A baseline's modes are drawn beside ours, whole.
    let unchecked = equilibrium.filter(|_| prepared.shaped_modes().is_none());
    let paths = of_projection.or(unchecked.map(|own| (&own.log_weight, &own.points)));
    if functions.region.dim() == 1 {
        figures.push(curves(task, modes, &functions)?);
    } else if let Some((log_weight, points)) = paths {
        let axes = steepest_axes(modes, functions.region.dim());
        let visited = Visited::new(task, &functions.region, axes, log_weight, points)?;
        figures.push(where_visited(task, modes, &functions, &visited, equilibrium)?);
    } else {
        let sections = sections(task, modes, &functions)?;
        figures.push(maps(prepared, modes, &functions, &sections)?);
        if let Some(section) = sections.first() {
            figures.extend(annealed(prepared, modes, &functions, section)?);
        }
    }
    // Neither has a spectrum to show.
    if !is_density(task) && !is_condensate(task) {
        figures.push(eigenvalues::figure(prepared, modes));
    }
    figures.extend(modes.resonances.as_ref().and_then(resonances::observables));
    Ok(figures)
}
