//! The faces of a box that the boundary factor does not hold at zero.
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
use crate::solver::sampling::Block;

/// A face gets at most one block for so many inner ones…
const INNER_PER_FACE: usize = 8;
/// …and all faces together one for so many.
const INNER_PER_ALL: usize = 2;

struct Face {
    axis: usize,
    bound: f64,
    /// The normal's one component.
    outward: f64,
    robin: f64,
}

/// The rows of one block of points on a face.
pub struct FaceRows {
    axis: usize,
    by_slope: Row,
    by_value: Row,
}

impl FaceRows {
    pub fn residuals(&self, v: &Jet) -> Row {
        v.slopes()[self.axis] * self.by_slope + v.value() * self.by_value
    }

    pub fn cotangent(&self, channels: usize) -> Jet {
        let mut jet = Jet::of_ends([self.by_value, Row::default()], channels);
        jet.0[1 + self.axis] = self.by_slope;
        jet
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

/// Some of the `inner` blocks, projected onto each face so that they crowd near the peak as those do.
pub fn rows(region: &Region, focus: &Focus, inner: &[Block]) -> (Vec<Block>, Vec<FaceRows>) {
    let faces = free_faces(region);
    let spacing = INNER_PER_FACE.max(INNER_PER_ALL * faces.len()).min(inner.len());
    let on_face = |(index, face): (usize, &Face)| {
        let taken = inner.iter().skip(spacing - 1 - index % spacing).step_by(spacing);
        let root_count = ((taken.len() * BLOCK) as f64).sqrt();
        taken.map(|block| face.project(region, focus, block, root_count)).collect::<Vec<_>>()
    };
    faces.iter().enumerate().flat_map(on_face).unzip()
}

impl Face {
    fn project(
        &self,
        region: &Region,
        focus: &Focus,
        inner: &Block,
        root_count: f64,
    ) -> (Block, FaceRows) {
        let mut block = inner.clone();
        block.points[self.axis] = Row::splat(self.bound);
        let scales = focus.squared_scale(region, &block.points).map(f64::sqrt);
        let depth = scales.map(|scale| scale.min(region.half_width(self.axis)));
        let weights = focus.equation_weights(region, &block)
            / (depth * (depth * self.robin.abs() + 1.0) * root_count);
        let rows = FaceRows {
            axis: self.axis,
            by_slope: weights * self.outward,
            by_value: weights * self.robin,
        };
        (block, rows)
    }
}

/// The lowest eigenvalue of −Δ on a box with Robin faces, roughly: on each axis, what the faces drain from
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
