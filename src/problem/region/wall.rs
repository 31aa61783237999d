//! Points on the boundary of a ball or a shape.

use crate::math::Row;

/// A block of uniform points of the unit cube, by the number of a sequence and the block's place in it.
pub type Uniform<'a> = &'a mut dyn FnMut(usize, usize) -> Vec<Row>;

/// A point lies this share of the domain's size inside its wall, where every coefficient is defined.
pub const INSIDE: f64 = 1e-9;

pub struct WallPoint {
    pub place: Vec<f64>,
    /// The outward unit normal, and the part of the wall that the point stands for.
    pub normal: Vec<f64>,
    pub area: f64,
}

/// The same for a block. Its unused points have no area.
pub struct WallPoints {
    pub points: Vec<Row>,
    pub normal: Vec<Row>,
    pub areas: Row,
}

impl WallPoints {
    pub(super) fn of(each: &[WallPoint]) -> Self {
        let rows = |part: fn(&WallPoint) -> &[f64]| {
            let along = |axis: usize| Row::from_fn(|p| part(&each[p % each.len()])[axis]);
            (0..each[0].place.len()).map(along).collect()
        };
        Self {
            points: rows(|own| &own.place),
            normal: rows(|own| &own.normal),
            areas: Row::from_fn(|p| each.get(p).map_or(0.0, |own| own.area)),
        }
    }
}
