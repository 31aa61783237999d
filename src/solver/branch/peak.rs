//! Where a model's function is largest.

use crate::engine::{Engine, EngineError};
use crate::math::dense::symmetric_eigen;
use crate::math::{BLOCK, norm};
use crate::network::Model;
use crate::problem::{Nonlinearity, Region};
use crate::solver::sampling::Sequence;
use crate::solver::sampling::{Block, Sampler};
use crate::solver::trial::{Trial, values};
use faer::Mat;

/// A local maximum.
pub struct Peak {
    pub place: Vec<f64>,
    pub height: f64,
    /// The least curvature over the greatest. Near zero on a ridge.
    pub roundness: f64,
}

/// Climbs from `start` by Newton's method. The gradient is exact, and the Hessian is its difference.
pub fn climb(
    model: &Model,
    start: &[f64],
    width: f64,
    engine: &mut dyn Engine<f64>,
) -> Result<Peak, EngineError> {
    let (dim, nudge) = (start.len(), 1e-5 * width);
    let mut peak = Peak { place: start.to_vec(), height: f64::NEG_INFINITY, roundness: 0.0 };
    let mut step = vec![0.0; dim];
    for _ in 0..30 {
        let place: Vec<f64> = peak.place.iter().zip(&step).map(|(x, step)| x + step).collect();
        let mut points = vec![place.clone(); dim + 1];
        (0..dim).for_each(|axis| points[1 + axis][axis] += nudge);
        let functions = Trial::laplacian(model, &Block::pack(&points)).evaluate(model, engine)?;
        let channel = |point: usize, channel: usize| {
            functions[point / BLOCK].jets[0].0[channel][point % BLOCK]
        };
        let bend = |i: usize, j: usize| (channel(0, 1 + i) - channel(1 + j, 1 + i)) / nudge;
        let curvature = symmetric_eigen(
            Mat::from_fn(dim, dim, |i, j| 0.5 * (bend(i, j) + bend(j, i))).as_ref(),
        );
        match curvature.filter(|_| channel(0, 0) >= peak.height && model.region.contains(&place)) {
            Some((values, vectors)) => {
                let greatest = values[dim - 1].abs().max(values[0].abs()).max(f64::MIN_POSITIVE);
                peak = Peak { place, height: channel(0, 0), roundness: values[0] / greatest };
                let along = |k: usize| {
                    (0..dim).map(|i| vectors[(i, k)] * channel(0, 1 + i)).sum::<f64>()
                        / values[k].abs().max(1e-3 * greatest)
                };
                let lengths: Vec<f64> = (0..dim).map(along).collect();
                let limit = (0.25 * width / norm(&lengths)).min(1.0);
                step = (0..dim)
                    .map(|i| (0..dim).map(|k| vectors[(i, k)] * lengths[k] * limit).sum())
                    .collect();
            }
            None => step.iter_mut().for_each(|step| *step /= 4.0),
        }
        // The height is then right to the square of this.
        if norm(&step) < 1e-6 * width {
            break;
        }
    }
    Ok(peak)
}

/// Among the given points that are admitted, the one at which the function is largest.
pub fn highest(
    values: &[f64],
    blocks: &[Block],
    admit: impl Fn(&[f64]) -> bool,
) -> Option<Vec<f64>> {
    let mut order: Vec<usize> =
        (0..values.len()).filter(|at| blocks[at / BLOCK].weights[at % BLOCK] > 0.0).collect();
    order.sort_by(|a, b| values[*b].total_cmp(&values[*a]));
    order.into_iter().map(|at| blocks[at / BLOCK].point(at % BLOCK)).find(|point| admit(point))
}

/// The place and height of the maximum, from values alone: ever smaller clouds of points around the best so far.
pub fn search(model: &Model) -> Result<(Vec<f64>, f64), EngineError> {
    let region = &model.region;
    let cloud = Sampler::Uniform.draw(region, &[], Sequence::Sobol, 0, 16);
    let (middle, mut best) = (region.middle(), (region.middle(), f64::NAN));
    for size in (0..20).map(|halvings| 0.5f64.powi(halvings)) {
        let mut blocks = cloud.clone();
        for (axis, row) in blocks.iter_mut().flat_map(|block| block.points.iter_mut().enumerate()) {
            *row = (*row - middle[axis]) * size + best.0[axis];
        }
        let inside = |place: &[f64]| region.contains(place);
        if let Some(place) = highest(&values(model, &blocks)?[0], &blocks, inside) {
            let height = values(model, &Block::pack(std::slice::from_ref(&place)))?[0][0];
            if best.1.is_nan() || height > best.1 {
                best = (place, height);
            }
        }
    }
    Ok(best)
}

/// Linearising about the peak gives Δδ + λf′δ = 0, whose length scale is 1/√(λf′).
pub fn width(region: &Region, f: &Nonlinearity, peak: &[f64], amplitude: f64, lambda: f64) -> f64 {
    (8.0 / (lambda * f.at(peak, amplitude).1).max(0.0)).sqrt().min(region.half_diameter())
}
