//! The faces of a box, and the wall of a ball or a shape, that the boundary factor does not hold at zero.
//!
//! Periodic ones are met by the network's inputs. Each of the others adds rows to the equations,
//!
//! ```text
//! w (∂v/∂n + av) / (d (1 + |a|d)) = 0,
//! ```
//!
//! where w is the equation's own weight, and d the lesser of the peak's scale √w and half the box. A flux
//! through the face acts on λ as a source spread over the depth d does, so both kinds of row count alike.
//! The last factor turns the row into one on v itself as a grows.

use super::collocation::Focus;
use crate::math::{BLOCK, Jet, Row};
use crate::problem::{Condition, Region};
use crate::solver::sampling::{Block, Sampler, Sequence, WallBlock, on_flux_wall};

/// A face gets at most one block for so many inner ones…
const INNER_PER_FACE: usize = 8;
/// …and all faces together one for so many.
const INNER_PER_ALL: usize = 2;
/// A wall gets one for so many.
const INNER_PER_WALL: usize = 4;

struct Face {
    axis: usize,
    bound: f64,
    /// The normal's one component.
    outward: f64,
    robin: f64,
}

/// The rows of one block of points on a face.
pub struct FaceRows {
    /// On the slope along each axis.
    by_slopes: Vec<Row>,
    by_value: Row,
}

impl FaceRows {
    pub fn residuals(&self, v: &Jet) -> Row {
        let terms = v.slopes().iter().zip(&self.by_slopes);
        terms.fold(v.value() * self.by_value, |sum, (slope, by)| sum + *slope * *by)
    }

    pub fn cotangent(&self, channels: usize) -> Jet {
        let mut jet = Jet::of_ends([self.by_value, Row::default()], channels);
        jet.0[1..channels - 1].copy_from_slice(&self.by_slopes);
        jet
    }

    /// `depth` bounds the d, and a block's weights count its points.
    fn new(
        region: &Region,
        focus: &Focus,
        WallBlock { block, normal }: &WallBlock,
        robin: f64,
        depth: f64,
    ) -> Self {
        let depth =
            focus.squared_scale(region, &block.points).map(|square| square.sqrt().min(depth));
        let weights = focus.equation_weights(region, block) / (depth * (depth * robin.abs() + 1.0));
        Self {
            by_slopes: normal.iter().map(|part| *part * weights).collect(),
            by_value: weights * robin,
        }
    }
}

fn free_faces(region: &Region) -> Vec<Face> {
    let face = |axis: usize, side: usize| {
        let condition = region.faces[axis][side];
        // The Laplacian's flux is the slope.
        let robin = condition.robin().or((condition == Condition::NoFlux).then_some(0.0))?;
        let (from, to) = region.bounds(axis);
        Some(Face { axis, bound: [from, to][side], outward: [-1.0, 1.0][side], robin })
    };
    (0..region.dim()).flat_map(|axis| [face(axis, 0), face(axis, 1)]).flatten().collect()
}

/// About so many `blocks` on the wall or on each free face, with weights that integrate.
pub fn free_boundary(region: &Region, blocks: usize) -> Vec<WallBlock> {
    if !region.is_box() {
        return on_flux_wall(region, 0, region.dim() * blocks);
    }
    let even = Sampler::Uniform.draw(region, &[], Sequence::Sobol, 0, blocks);
    let on_face = |face: &Face| {
        let share = (2.0 * region.half_width(face.axis) * (blocks * BLOCK) as f64).recip();
        even.iter().map(|block| face.project(block, share)).collect::<Vec<_>>()
    };
    free_faces(region).iter().flat_map(on_face).collect()
}

fn on_wall(region: &Region, focus: &Focus, inner: &[Block]) -> (Vec<Block>, Vec<FaceRows>) {
    let robin = region.faces[0][0].robin().unwrap_or(0.0);
    // Other inner points get other points on the wall.
    let blocks =
        on_flux_wall(region, inner[0].points[0][0].to_bits(), inner.len().div_ceil(INNER_PER_WALL));
    let share = ((blocks.len() * BLOCK) as f64).sqrt().recip();
    let rows = |mut wall: WallBlock| {
        wall.block.weights = wall.block.weights.map(|area| f64::from(area > 0.0) * share);
        let rows = FaceRows::new(region, focus, &wall, robin, region.half_diameter());
        (wall.block, rows)
    };
    blocks.into_iter().map(rows).unzip()
}

/// On a box, some of the `inner` blocks are projected onto each face, so that they crowd near the peak as those do.
pub fn rows(region: &Region, focus: &Focus, inner: &[Block]) -> (Vec<Block>, Vec<FaceRows>) {
    if !region.is_box() {
        return on_wall(region, focus, inner);
    }
    let faces = free_faces(region);
    let spacing = INNER_PER_FACE.max(INNER_PER_ALL * faces.len()).min(inner.len());
    let on_face = |(index, face): (usize, &Face)| {
        let taken = inner.iter().skip(spacing - 1 - index % spacing).step_by(spacing);
        let root_count = ((taken.len() * BLOCK) as f64).sqrt();
        let rows = |wall: WallBlock| {
            let rows =
                FaceRows::new(region, focus, &wall, face.robin, region.half_width(face.axis));
            (wall.block, rows)
        };
        taken.map(|block| rows(face.project(block, root_count.recip()))).collect::<Vec<_>>()
    };
    faces.iter().enumerate().flat_map(on_face).unzip()
}

impl Face {
    /// The block moved onto the face, with a factor on its weights.
    fn project(&self, inner: &Block, factor: f64) -> WallBlock {
        let mut block = Block { weights: inner.weights * factor, ..inner.clone() };
        block.points[self.axis] = Row::splat(self.bound);
        let part = |axis: usize| Row::splat(self.outward * f64::from(axis == self.axis));
        WallBlock { normal: (0..block.points.len()).map(part).collect(), block }
    }
}

/// The lowest eigenvalue of −Δ with Robin faces, roughly and as if on a box: on each axis, what the faces drain from
/// a constant, but no more than zeros there would.
pub fn drain_rate(region: &Region) -> Option<f64> {
    let faces = free_faces(region);
    let along = |axis: usize| {
        let length = 2.0 * region.half_width(axis);
        let quarter_wave = (std::f64::consts::FRAC_PI_2 / length).powi(2);
        let robins = faces.iter().filter(|face| face.axis == axis).map(|face| face.robin);
        let zeros = region.faces[axis].iter().filter(|face| face.holds_at_zero()).count();
        let draining = zeros + robins.clone().filter(|robin| *robin > 0.0).count();
        let held = quarter_wave * (draining * draining) as f64;
        if zeros > 0 { held } else { held.min(robins.sum::<f64>() / length) }
    };
    faces.iter().any(|face| face.robin != 0.0).then(|| (0..region.dim()).map(along).sum())
}
