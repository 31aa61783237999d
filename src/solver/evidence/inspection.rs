//! A look, point by point, at where each finished mode and its residual lie.

use crate::engine::{EngineError, SimdEngine};
use crate::math::random::Random;
use crate::math::{BLOCK, Row};
use crate::network::Model;
use crate::problem::Region;
use crate::solver::objective::discount::Discount;
use crate::solver::objective::samples::{Batch, blocks_at_once};
use crate::solver::sampling::{Block, Sampler, Sequence};
use crate::solver::transform::operator::WeightedOperator;
use crate::solver::transform::problem::TransformedProblem;
use num_complex::Complex64;

/// The rim is this share of a window's side, at each open face.
const RIM: f64 = 0.08;

#[derive(Clone, Copy, Default)]
pub struct Inspection {
    /// The residual, less what cannot move a symmetric operator's eigenvalue: see [`Discount`].
    pub residual: f64,
    /// The share of the mode's square in the window's rim, or behind a barrier.
    pub rim: f64,
    /// The mean of the multiplier c under the mode's square.
    pub multiplier: Complex64,
}

/// What is inspected.
pub struct Subject<'a> {
    /// It has the modes as its own.
    pub model: &'a Model,
    pub complex: bool,
    pub weighted: &'a WeightedOperator,
    /// Each mode's eigenvalue, and the gap to the modes that its residual is made of.
    pub levels: &'a [(Complex64, Option<f64>)],
    pub problem: &'a TransformedProblem,
}

pub fn in_rim(region: &Region, weighted: &WeightedOperator, block: &Block) -> Row {
    let raised = weighted.raised_by.as_ref().map_or(Row::default(), |by| by.on(&block.points));
    let is_in = |axis: usize, x: f64| {
        let ((from, to), [lower, upper]) = (region.bounds(axis), region.faces[axis]);
        (lower.is_open() && x < from + RIM * (to - from))
            || (upper.is_open() && x > to - RIM * (to - from))
    };
    Row::from_fn(|p| {
        f64::from(
            raised[p] > 0.0 || (0..region.dim()).any(|axis| is_in(axis, block.points[axis][p])),
        )
    })
}

pub fn inspect(
    subject: &Subject,
    sampler: &Sampler,
    points: usize,
    key: u64,
) -> Result<Vec<Inspection>, EngineError> {
    let Subject { model, weighted, levels, complex, .. } = *subject;
    let (total, chunk) = (points.div_ceil(BLOCK), blocks_at_once(model, weighted));
    let (mut engine, mut batch) = (SimdEngine::<f64>::default(), Batch::default());
    let mut sums = vec![(0.0, Inspection::default()); levels.len()];
    for first in (0..total).step_by(chunk) {
        let blocks = sampler.draw_part(
            &model.region,
            &model.axes(),
            Sequence::Sobol,
            key,
            first..total.min(first + chunk),
            total,
        );
        let sheets = weighted.surfaces.draw(
            &weighted.operator,
            &model.region,
            Random::part(key, first).bits(),
            blocks.len(),
        );
        batch.prepare(model, weighted, 1.0, &blocks, &sheets);
        let samples = batch.evaluate(&model.network, &mut engine)?;
        for (index, block) in
            blocks.iter().chain(sheets.iter().map(|sheet| &sheet.block)).enumerate()
        {
            let (rim, multiplier) = (
                in_rim(&model.region, weighted, block),
                weighted.operator.multiplier.on(&block.points),
            );
            let discount =
                Discount::on(subject.problem, weighted, &block.points, index >= blocks.len());
            for (mode, (norm, sum)) in sums.iter_mut().enumerate() {
                let discount = discount.of(levels[mode].0.re, levels[mode].1);
                for p in 0..BLOCK {
                    let row = index * BLOCK + p;
                    let [value, image] =
                        [&samples.values, &samples.images].map(|matrix| match complex {
                            true => {
                                Complex64::new(matrix[(row, 2 * mode)], matrix[(row, 2 * mode + 1)])
                            }
                            false => matrix[(row, mode)].into(),
                        });
                    let absorption = Complex64::new(
                        0.0,
                        samples.imaginary_potential.get(row).copied().unwrap_or(0.0),
                    );
                    *norm += value.norm_sqr();
                    sum.residual +=
                        discount[p] * (image + (absorption - levels[mode].0) * value).norm_sqr();
                    sum.rim += rim[p] * value.norm_sqr();
                    sum.multiplier += (multiplier[p] + absorption) * value.norm_sqr();
                }
            }
        }
    }
    let relative = |(norm, sum): &(f64, Inspection)| Inspection {
        residual: (sum.residual / norm).sqrt(),
        rim: sum.rim / norm,
        multiplier: sum.multiplier / norm,
    };
    Ok(sums.iter().map(relative).collect())
}
