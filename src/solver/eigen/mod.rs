//! Eigenvalue problems, solved by one network of all the coordinates.
//!
//! `terrain` looks at the coefficients and decides how the problem is `posed`. Modes that aim at targets minimise
//! the paper's Rayleigh-quotient cost (`rayleigh`), and modes that are counted minimise the trace over a subspace
//! (`subspace`). `training` takes either through its stages, and `verdict` judges the result.

mod annealing;
mod axes;
mod conditioning;
mod finish;
mod moments;
mod periodicity;
mod posed;
pub mod rayleigh;
mod release;
pub mod samples;
mod selection;
mod settings;
mod setup;
pub mod stage;
mod subspace;
mod surfaces;
mod survey;
mod terrain;
mod training;
mod verdict;

pub use periodicity::Penalty;
pub use posed::Posed;
pub use settings::Settings;
pub use training::Training;
