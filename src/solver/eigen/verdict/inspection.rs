//! A look, point by point, at where each finished mode and its residual lie.

use crate::engine::{EngineError, SimdEngine};
use crate::expression::Field;
use crate::math::random::Random;
use crate::math::{BLOCK, Row};
use crate::network::Model;
use crate::solver::eigen::posed::Posed;
use crate::solver::eigen::samples::{Batch, blocks_at_once};
use crate::solver::sampling::{Block, Sampler, Sequence};
use num_complex::Complex64;

/// The rim is this share of a window's side, at each open face.
const RIM: f64 = 0.08;

#[derive(Clone, Copy, Default)]
pub struct Inspection {
    /// The residual, less what cannot move a symmetric operator's eigenvalue: see [`damping`].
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
    pub posed: &'a Posed,
    /// Each mode's eigenvalue, and the gap to the modes that its residual is made of.
    pub levels: &'a [(Complex64, f64)],
    /// The squared distances from singular points, and the modes' width.
    pub squared_distances: &'a [Field],
    pub width: f64,
    /// The potential that the modes feel, if that is not the multiplier.
    pub felt: Option<&'a Field>,
}

/// An eigenvalue's error is ⟨r, (A − λ)⁻¹r⟩. Where the potential stands above λ, or by Hardy's inequality within
/// d of a singular point, A − λ exceeds the gap by V − λ or by Q/4d², and a residual there counts that much less.
fn damping(subject: &Subject, block: &Block, (value, gap): (Complex64, f64)) -> Row {
    let operator = &subject.posed.operator;
    let height = ((subject.felt.unwrap_or(&operator.multiplier).on(&block.points) - value.re)
        * -operator.sign)
        .map(|height| height.max(0.0));
    (height + hardy(subject, block)).map(|excess| gap / (gap + excess))
}

/// Σ Q/4d².
fn hardy(subject: &Subject, block: &Block) -> Row {
    let inverse = |squared: &Field| squared.on(&block.points).map(f64::recip);
    let nearness =
        subject.squared_distances.iter().map(inverse).fold(Row::default(), |sum, one| sum + one);
    nearness * subject.posed.operator.diffusion(0, 0, &block.points) * 0.25
}

fn in_rim(model: &Model, posed: &Posed, block: &Block) -> Row {
    let raised = posed.raised_by.as_ref().map_or(Row::default(), |by| by.on(&block.points));
    let region = &model.region;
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
    let Subject { model, posed, levels, complex, .. } = *subject;
    let (total, chunk) = (points.div_ceil(BLOCK), blocks_at_once(model, posed));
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
        let sheets = posed.surfaces.draw(
            &posed.operator,
            &model.region,
            Random::part(key, first).bits(),
            blocks.len(),
        );
        batch.prepare(model, posed, 1.0, &blocks, &sheets);
        let samples = batch.evaluate(model, &mut engine)?;
        for (index, block) in
            blocks.iter().chain(sheets.iter().map(|sheet| &sheet.block)).enumerate()
        {
            let (rim, multiplier) =
                (in_rim(model, posed, block), posed.operator.multiplier.on(&block.points));
            for (mode, (norm, sum)) in sums.iter_mut().enumerate() {
                // A defect of the flux moves an eigenvalue as it would if spread over the modes' width, or
                // near a corner over the distance from that.
                let damping = match index < blocks.len() {
                    true if posed.symmetric => damping(subject, block, levels[mode]),
                    true => Row::splat(1.0),
                    false if posed.symmetric => {
                        damping(subject, block, levels[mode]).map(f64::sqrt)
                            * (posed.surfaces.thickness / subject.width)
                    }
                    false => Row::splat(posed.surfaces.thickness / subject.width),
                };
                for p in 0..BLOCK {
                    let row = index * BLOCK + p;
                    let [value, image] =
                        [&samples.values, &samples.images].map(|matrix| match complex {
                            true => {
                                Complex64::new(matrix[(row, 2 * mode)], matrix[(row, 2 * mode + 1)])
                            }
                            false => matrix[(row, mode)].into(),
                        });
                    let loss = Complex64::new(0.0, samples.losses.get(row).copied().unwrap_or(0.0));
                    *norm += value.norm_sqr();
                    sum.residual +=
                        damping[p] * (image + (loss - levels[mode].0) * value).norm_sqr();
                    sum.rim += rim[p] * value.norm_sqr();
                    sum.multiplier += (multiplier[p] + loss) * value.norm_sqr();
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
