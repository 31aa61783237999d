//! A real mode's marginals: its means over all coordinates but one.

use super::view::View;
use super::{Chart, Figure, Mark, PlotAxis, Series};
use crate::baseline::ModeShape;
use crate::math::{Row, dot, linspace, norm};
use crate::problem::Task;
use crate::solver::Evaluator;
use crate::solver::Modes;
use crate::solver::sampling::Sampler;
use crate::solver::sampling::Sequence;
use crate::text::error::Error;

const PLACES: usize = 41;
/// Blocks of points for each mean. The work grows as the square of the dimension, so beyond five there are fewer.
const BLOCKS: std::ops::RangeInclusive<usize> = 16..=128;
const BLOCKS_TIMES_SQUARED_DIM: usize = 3200;
/// A marginal cancels when the other axes leave less than this of what they would for a one-signed mode.
const CANCELLED: f64 = 0.5;

/// The means of ψ, |ψ| and ψ² at each place along an axis.
fn means(
    mode: &Evaluator,
    sampler: &Sampler,
    axis: usize,
    places: &[f64],
) -> Result<[Vec<f64>; 3], Error> {
    let region = &mode.region;
    let sampler = if let Sampler::Vegas(vegas) = sampler {
        Sampler::Vegas(vegas.uniform_along(axis))
    } else {
        Sampler::Uniform
    };
    let count =
        (BLOCKS_TIMES_SQUARED_DIM / region.dim().pow(2)).clamp(*BLOCKS.start(), *BLOCKS.end());
    let mut blocks = sampler.draw(region, &[], Sequence::Sobol, 0, count);
    let weights: Vec<f64> = blocks.iter().flat_map(|block| block.weights.0).collect();
    let mut means = [Vec::new(), Vec::new(), Vec::new()];
    for place in places {
        blocks.iter_mut().for_each(|block| block.points[axis] = Row::splat(*place));
        let psi = mode.first(&blocks)?;
        for (mean, of) in means.iter_mut().zip([|psi| psi, f64::abs, |psi: f64| psi * psi]) {
            mean.push(
                psi.iter().zip(&weights).map(|(psi, weight)| of(*psi) * weight).sum::<f64>()
                    / weights.len() as f64,
            );
        }
    }
    Ok(means)
}

/// The first mode's marginals beside the factors of the `exact` product.
pub fn figure(task: &Task, modes: &Modes, exact: &ModeShape) -> Result<Figure, Error> {
    let mode = modes.evaluator();
    let region = &mode.region;
    let view = View::whole(task, region);
    let mut panels = Vec::new();
    for axis in 0..region.dim().min(10) {
        let (from, to) = region.bounds(axis);
        let factor = |x: f64| {
            exact.factor(axis, (x - from) / region.half_width(axis) - 1.0).unwrap_or(f64::NAN)
        };
        let (places, fine) = (linspace(from, to, PLACES), linspace(from, to, 200));
        let [signed, absolute, squared] = means(&mode, &modes.sampler, axis, &places)?;
        let sampled: Vec<f64> = places.iter().map(|x| factor(*x)).collect();
        let size = dot(&signed, &sampled) / dot(&signed, &signed);
        let at_places = |values: Vec<f64>| places.iter().copied().zip(values);
        let mut series = vec![
            Series::new(
                "exact factor",
                Mark::Line,
                Series::REFERENCE,
                fine.iter().map(|x| (*x, factor(*x))),
            ),
            Series::new(
                "marginal of ψ",
                Mark::Dots,
                0,
                at_places(signed.iter().map(|mean| mean * size).collect()),
            ),
        ];
        if norm(&signed) < CANCELLED * norm(&absolute) {
            series.push(Series::new(
                "|exact factor|",
                Mark::Dashed,
                Series::REFERENCE,
                fine.iter().map(|x| (*x, factor(*x).abs())),
            ));
            series.push(Series::new(
                "√(marginal of |ψ|²)",
                Mark::Rings,
                1,
                at_places(squared.iter().map(|mean| mean.sqrt()).collect()),
            ));
        }
        panels.push(Chart::panel(
            format!("The mode's marginal along {}", view.names[axis]),
            view.axis(axis),
            PlotAxis::linear("factor"),
            series,
        ));
    }
    let caption = "The mode's marginals, each scaled to fit, beside the exact 1-D factors. Where the other axes nearly \
                   cancel a marginal, the root of the marginal of |ψ|² is shown as well; it needs no scaling.";
    Ok(Figure::new("marginals", caption, panels))
}
