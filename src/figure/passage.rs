//! The picture of a committor or a mean passage time.

use super::overlay::Overlay;
use super::section::Section;
use super::view::View;
use super::{Chart, Figure, Mark, PlotAxis, Series};
use crate::math::{BLOCK, linspace};
use crate::problem::Task;
use crate::solver::sampling::Block;
use crate::solver::{Evaluator, Reached};
use crate::text::error::Error;

/// Points along a curve.
const PLACES: usize = 768;
/// Blocks of the paths' places from which the plane is chosen.
const SEARCHED: usize = 16;

/// The two axes along which the values change most, and the place to cut through: where the chance is even, or the
/// time is longest.
fn plane(
    reached: &Reached,
    functions: &Evaluator,
    view: &View,
) -> Result<([usize; 2], Vec<f64>), Error> {
    const STEP: f64 = 0.02;
    let blocks = &reached.places[..SEARCHED];
    let (values, mut changes) = (functions.first(blocks)?, Vec::new());
    for (axis, (from, to)) in view.ranges.iter().enumerate() {
        let mut moved = blocks.to_vec();
        moved
            .iter_mut()
            .for_each(|block| block.points[axis] = block.points[axis] + STEP * (to - from));
        let squares =
            functions.first(&moved)?.into_iter().zip(&values).map(|(a, b)| (a - b).powi(2));
        changes.push((axis, squares.filter(|square| square.is_finite()).sum::<f64>()));
    }
    changes.sort_by(|a, b| b.1.total_cmp(&a.1));
    let axes = [changes[0].0.min(changes[1].0), changes[0].0.max(changes[1].0)];
    let distance =
        |at: &usize| if reached.is_committor { (values[*at] - 0.5).abs() } else { -values[*at] };
    let known = (0..values.len()).filter(|at| values[*at].is_finite());
    let best = known.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
    Ok((axes, blocks[best / BLOCK].point(best % BLOCK)))
}

pub fn figure(task: &Task, reached: &Reached) -> Result<Figure, Error> {
    let functions = Evaluator::of_ansatz(&reached.functions, false);
    let view = View::around(
        task,
        &functions.region,
        &reached.places,
        &vec![1.0; reached.places.len() * BLOCK],
    );
    let (name, subject) = match reached.is_committor {
        true => ("Committor", "The chance to reach the target first"),
        false => ("Mean passage time", "The mean time to reach the target"),
    };
    let titles = [name, "Its error"].into_iter();
    if let [(from, to)] = view.ranges[..] {
        let places = linspace(from, to, PLACES);
        let points: Vec<Vec<f64>> = places.iter().map(|x| vec![*x]).collect();
        let panels = titles.zip(functions.parts(&Block::pack(&points))?).map(|(title, values)| {
            let curve = Series::new("", Mark::Line, 0, places.iter().copied().zip(values));
            Chart::panel(title, view.axis(0), PlotAxis::linear(""), [curve])
        });
        return Ok(Figure::new("passage", format!("{subject}, and its error."), panels));
    }
    let (axes, through) = plane(reached, &functions, &view)?;
    let section = Section::new(&functions.region, view, axes, &through);
    let overlay = Overlay::new(task, &section)?;
    let panels = titles.zip(functions.parts(&section.blocks)?).map(|(title, values)| {
        section.panel(title, &section.masked(values), None).with_lines(&overlay.lines)
    });
    let caption = format!(
        "{subject}, and its error{}{}. Where the picture is white, it is not known.",
        section.place(),
        overlay.remark
    );
    Ok(Figure::new("passage", caption, panels))
}
