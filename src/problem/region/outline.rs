//! What every geometry must be able to say about itself.

use super::condition::Condition;
use super::wall::{Uniform, WallPoint};
use crate::expression::Field;
use crate::math::{Jet, Row};

/// How far outside a domain a point may lie by rounding, relative to the domain's size.
pub const SLACK: f64 = 1e-12;

/// The `spread`, `exclude` and `boundary_factor` of an [`Outline`] as fields, from which a card's code is written.
pub struct Formulas {
    /// Each coordinate, from a point of the unit cube. After that point's variables come their normal quantiles.
    pub spread: Vec<Field>,
    /// Positive at the points that are not cut away.
    pub kept: Field,
    /// Where the others go. Each coordinate may depend on itself alone.
    pub moved: Vec<Field>,
    pub boundary_factor: Field,
}

pub trait Outline {
    fn dim(&self) -> usize;

    /// The ends of an axis of the bounding box.
    fn bounds(&self, axis: usize) -> (f64, f64);

    /// Whether a point of the bounding box has been cut away from it.
    fn excludes(&self, point: &[f64]) -> bool;

    /// How far the outer boundary is from an inner point, along a unit vector.
    fn reach(&self, point: &[f64], direction: &[f64]) -> f64;

    /// The volume that [`Outline::spread`] covers, with what is cut away from it.
    fn outer_volume(&self) -> f64;

    /// How many uniform numbers make one point.
    fn cube_dimension(&self) -> usize {
        self.dim()
    }

    /// Turns uniform points of the unit cube into uniform points of the outer volume.
    fn spread(&self, unit: &[Row]) -> Vec<Row>;

    /// Gives weight 0 to the points that are cut away, and moves them to where every coefficient is defined.
    fn exclude(&self, _points: &mut [Row], _weights: &mut Row) {}

    /// About `count` points on a boundary that has one condition all over. A box has faces instead.
    fn on_wall(&self, _count: usize, _unit: Uniform) -> Vec<WallPoint> {
        Vec::new()
    }

    /// A smooth function that is positive inside and has a simple zero wherever the solution is held at zero.
    fn boundary_factor(&self, faces: &[[Condition; 2]], coordinates: &[Jet]) -> Option<Jet>;

    fn formulas(&self, faces: &[[Condition; 2]]) -> Formulas;
}
