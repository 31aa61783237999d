//! Where a model's function is largest.

use crate::engine::{Engine, EngineError};
use crate::math::dense::symmetric_eigen;
use crate::math::{BLOCK, norm};
use crate::network::Model;
use crate::problem::Region;
use crate::solver::ansatz::trial::{Trial, values};
use crate::solver::sampling::Sequence;
use crate::solver::sampling::{Block, Sampler};
use faer::Mat;

/// The most steps of a climb.
const CLIMB_STEPS: usize = 30;
/// In peak widths: the difference that gives the Hessian…
const NUDGE: f64 = 1e-5;
/// …the longest step…
const LONGEST_STEP: f64 = 0.25;
/// …and the step at which a climb ends. The height is then right to the square of this.
const SHORTEST_STEP: f64 = 1e-6;
/// What a step that leads downhill, or out of the domain, is divided by.
const RETREAT: f64 = 4.0;
/// No curvature counts as less than this share of the greatest, or a ridge would send the step far away.
const LEAST_ROUNDNESS: f64 = 1e-3;
/// The blocks of a cloud in a search, and how often its size is halved.
const CLOUD_BLOCKS: usize = 16;
const CLOUD_HALVINGS: i32 = 20;
/// e²λf′, for the width e. With it, the solutions for eᵘ on a disc are u = A − 2 log(1 + r²/e²).
const SQUARED_WIDTH: f64 = 8.0;

/// A local maximum.
pub struct Peak {
    pub place: Vec<f64>,
    pub height: f64,
    /// The least curvature over the greatest. Near zero on a ridge.
    pub roundness: f64,
}

/// A function to second order, around one place.
struct Surface {
    height: f64,
    gradient: Vec<f64>,
    /// Minus the Hessian.
    curvature: Mat<f64>,
}

impl Surface {
    /// The gradient is exact, and the Hessian is its difference.
    fn at(
        model: &Model,
        place: &[f64],
        nudge: f64,
        engine: &mut dyn Engine<f64>,
    ) -> Result<Self, EngineError> {
        let dim = place.len();
        let mut points = vec![place.to_vec(); dim + 1];
        (0..dim).for_each(|axis| points[1 + axis][axis] += nudge);
        let functions = Trial::laplacian(model, &Block::pack(&points)).evaluate(model, engine)?;
        let channel = |point: usize, channel: usize| {
            functions[point / BLOCK].jets[0].0[channel][point % BLOCK]
        };
        let bend = |i: usize, j: usize| (channel(0, 1 + i) - channel(1 + j, 1 + i)) / nudge;
        Ok(Self {
            height: channel(0, 0),
            gradient: (0..dim).map(|axis| channel(0, 1 + axis)).collect(),
            curvature: Mat::from_fn(dim, dim, |i, j| 0.5 * (bend(i, j) + bend(j, i))),
        })
    }

    /// Keeps the step along every face that the place lies on and the gradient points through.
    fn along_faces(mut self, region: &Region, place: &[f64]) -> Self {
        for (axis, x) in place.iter().enumerate() {
            let (from, to) = region.bounds(axis);
            let is_pressed = if self.gradient[axis] > 0.0 { *x >= to } else { *x <= from };
            if is_pressed && !region.is_periodic_along(axis) {
                self.gradient[axis] = 0.0;
                for other in (0..place.len()).filter(|other| *other != axis) {
                    self.curvature[(axis, other)] = 0.0;
                    self.curvature[(other, axis)] = 0.0;
                }
            }
        }
        self
    }

    /// Newton's step, made to lead uphill and cut to `longest`, and the roundness.
    fn ascent(&self, longest: f64) -> Option<(Vec<f64>, f64)> {
        let dim = self.gradient.len();
        let (values, vectors) = symmetric_eigen(self.curvature.as_ref())?;
        let greatest = values[dim - 1].abs().max(values[0].abs()).max(f64::MIN_POSITIVE);
        let along = |k: usize| {
            (0..dim).map(|i| vectors[(i, k)] * self.gradient[i]).sum::<f64>()
                / values[k].abs().max(LEAST_ROUNDNESS * greatest)
        };
        let lengths: Vec<f64> = (0..dim).map(along).collect();
        let limit = (longest / norm(&lengths)).min(1.0);
        let step = (0..dim).map(|i| (0..dim).map(|k| vectors[(i, k)] * lengths[k] * limit).sum());
        Some((step.collect(), values[0] / greatest))
    }
}

/// Brings a place back into its period, or onto a face that it has passed and a maximum may lie on.
pub fn confine(region: &Region, place: &mut [f64]) {
    for (axis, x) in place.iter_mut().enumerate() {
        let (from, to) = region.bounds(axis);
        let [lower, upper] = region.faces[axis];
        *x = match region.wrap(axis, *x) {
            x if x < from && !lower.holds_at_zero() => from,
            x if x > to && !upper.holds_at_zero() => to,
            x => x,
        };
    }
}

/// Climbs from `start` by Newton's method.
pub fn climb(
    model: &Model,
    start: &[f64],
    width: f64,
    engine: &mut dyn Engine<f64>,
) -> Result<Peak, EngineError> {
    let region = &model.region;
    let mut peak = Peak { place: start.to_vec(), height: f64::NEG_INFINITY, roundness: 0.0 };
    let mut step = vec![0.0; start.len()];
    for _ in 0..CLIMB_STEPS {
        let mut place: Vec<f64> = peak.place.iter().zip(&step).map(|(x, step)| x + step).collect();
        confine(region, &mut place);
        let surface =
            Surface::at(model, &place, NUDGE * width, engine)?.along_faces(region, &place);
        let is_uphill = surface.height >= peak.height && region.contains(&place);
        match surface.ascent(LONGEST_STEP * width).filter(|_| is_uphill) {
            Some((ascent, roundness)) => {
                peak = Peak { place, height: surface.height, roundness };
                step = ascent;
            }
            None => step.iter_mut().for_each(|step| *step /= RETREAT),
        }
        if norm(&step) < SHORTEST_STEP * width {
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
    let cloud = Sampler::Uniform.draw(region, &[], Sequence::Sobol, 0, CLOUD_BLOCKS);
    let (middle, mut best) = (region.middle(), (region.middle(), f64::NAN));
    for size in (0..CLOUD_HALVINGS).map(|halvings| 0.5f64.powi(halvings)) {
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
pub fn width(region: &Region, lambda: f64, f_slope: f64) -> f64 {
    (SQUARED_WIDTH / (lambda * f_slope).max(0.0)).sqrt().min(region.half_diameter())
}
