//! The paper's way along a branch: `training` descends on `cost`, and `landmarks` marks the folds.
//!
//! In 3-D the inputs are the paper's stretched coordinates, and the height is held at the centre. In 4-D they are the
//! coordinates themselves, the height is held at the last peak, and past the first fold the solution there is the lift.
//! A point is recorded with the max u that it really has.

mod cost;
mod landmarks;
mod training;

pub use training::Descent;
