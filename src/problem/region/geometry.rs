//! The list of geometries.

use super::ball::Ball;
use super::cuboid::Cuboid;
use super::cut::Cut;
use super::outline::Outline;

#[derive(Clone, Debug, PartialEq)]
pub enum Geometry {
    Box(Cuboid),
    Ball(Ball),
    Cut(Cut),
}

impl Geometry {
    pub(super) fn outline(&self) -> &dyn Outline {
        match self {
            Self::Box(outline) => outline,
            Self::Ball(outline) => outline,
            Self::Cut(outline) => outline,
        }
    }
}
