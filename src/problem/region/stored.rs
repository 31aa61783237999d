//! How a region stands in weights files and checkpoints.

use super::ball::Cavity;
use super::condition::Condition;
use super::geometry::Geometry;
use super::whole::Region;
use crate::expression::LevelSet;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Serialize, Deserialize)]
enum Stored {
    Periodic {
        bounds: Vec<(f64, f64)>,
    },
    Box {
        bounds: Vec<(f64, f64)>,
    },
    Ball {
        dim: usize,
        holes: Vec<Cavity>,
    },
    /// Under a name of its own, so that no earlier release takes it for the unit ball.
    ScaledBall {
        dim: usize,
        radius: f64,
        holes: Vec<Cavity>,
    },
    Axes(Vec<((f64, f64), [Condition; 2])>),
    Cut {
        bounds: Vec<(f64, f64)>,
        level_set: LevelSet,
    },
    /// A ball or a shape whose wall is not held at zero.
    Walled(Box<Region>, Condition),
}

impl Serialize for Region {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let all = |condition: Condition| self.faces.iter().all(|faces| *faces == [condition; 2]);
        if let Some(wall) = self.free_wall() {
            return Stored::Walled(self.with_wall(Condition::Zero).into(), wall)
                .serialize(serializer);
        }
        match self.geometry.clone() {
            Geometry::Box(axes) if all(Condition::Periodic) => Stored::Periodic { bounds: axes.0 },
            Geometry::Box(axes) if all(Condition::Zero) => Stored::Box { bounds: axes.0 },
            Geometry::Box(axes) => {
                Stored::Axes(axes.0.into_iter().zip(self.faces.clone()).collect())
            }
            Geometry::Ball(ball) if ball.radius == 1.0 => {
                Stored::Ball { dim: ball.dim, holes: ball.holes }
            }
            Geometry::Ball(ball) => {
                Stored::ScaledBall { dim: ball.dim, radius: ball.radius, holes: ball.holes }
            }
            Geometry::Cut(cut) => Stored::Cut { bounds: cut.bounds, level_set: cut.level_set },
        }
        .serialize(serializer)
    }
}

/// A damaged file must not ask for any amount of memory.
const MAX_STORED_DIM: usize = 10_000;

impl<'de> Deserialize<'de> for Region {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(match Stored::deserialize(deserializer)? {
            Stored::Ball { dim, .. } | Stored::ScaledBall { dim, .. } if dim > MAX_STORED_DIM => {
                return Err(serde::de::Error::custom("a ball has too many dimensions"));
            }
            Stored::Periodic { bounds } => Self::periodic(bounds),
            Stored::Box { bounds } => Self::walled(bounds),
            Stored::Ball { dim, holes } => Self::ball(dim, 1.0, holes),
            Stored::ScaledBall { dim, radius, holes } => Self::ball(dim, radius, holes),
            Stored::Axes(axes) => Self::axes(axes),
            Stored::Walled(held, wall) => held.with_wall(wall),
            Stored::Cut { bounds, level_set } => {
                if bounds.len() > MAX_STORED_DIM || !level_set.fits(bounds.len()) {
                    return Err(serde::de::Error::custom("a shape does not fit its box"));
                }
                Self::cut(bounds, level_set)
            }
        })
    }
}
