//! Optimisers and sampling, and then one folder per method, each with its own settings, defaults and verdict.
//!
//! It never imports `baseline` or anything below it: training cannot see the answer. It prints nothing and
//! touches no file, but reports to an [`Observer`].

pub mod branch;
mod choices;
pub mod eigen;
mod evaluator;
pub mod flow;
mod job;
mod kind;
mod limits;
mod method;
mod modes;
mod optimiser;
pub mod sampling;
mod spectral;
pub mod trial;

pub use choices::Choices;
pub use evaluator::Evaluator;
pub use job::{Job, Progress, SolveError, Status};
pub use kind::{Demand, Method};
pub use method::{Found, Observer, Plan, Solution, State, solve};
pub use modes::{Estimate, Modes};
pub use optimiser::OptimiserKind;
