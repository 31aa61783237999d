//! A domain in numbers: its geometry and, apart from that, the condition on each face.
//!
//! A new geometry is one file that implements `Outline`, and a line in `Geometry`.

mod ball;
mod condition;
mod cuboid;
mod cut;
mod geometry;
mod lines;
mod outline;
mod search;
mod stored;
mod wall;
mod whole;

pub use ball::{Cavity, unit_ball_volume, unit_vectors};
pub use condition::Condition;
pub use outline::Formulas;
pub use search::Search;
pub use wall::WallPoints;
pub use whole::Region;
