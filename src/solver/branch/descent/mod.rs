//! The paper's way along a branch: `training` descends on `cost`, and `landmarks` marks the folds.

mod cost;
mod landmarks;
mod training;

pub use training::Descent;
