//! From a task to its answer. `analysis` looks at the coefficients, `plan` makes every choice, and `method` runs what
//! was chosen: `spectral`, `projection`, `passage`, `branch`, `flow`, or the `training` of one network to eigenmodes.
//!
//! That training minimises an `objective` with an `optimiser`, for the functions of an `ansatz` and the operator
//! that a `transform` has made. Then `evidence` judges the result. `card` does the same steps on a GPU.
//! Where a network misses a sliver of the domain, `ritz` takes over. Whatever the method, `review` puts converged modes before a second `opinion`.
//!
//! It never imports `baseline` or anything below it: training cannot see the answer. It prints nothing and
//! touches no file, but reports to an [`Observer`].

mod analysis;
pub mod ansatz;
pub mod branch;
mod card;
mod choices;
mod course;
mod equilibrium;
mod evaluator;
mod evidence;
mod expectation;
pub mod flow;
mod job;
mod kind;
mod limits;
mod logarithm;
pub mod metastability;
mod method;
mod modes;
pub mod objective;
mod opinion;
mod optimiser;
mod passage;
pub mod plan;
mod projection;
pub mod resonances;
mod review;
mod ritz;
pub mod sampling;
mod spectral;
mod torus;
mod training;
pub mod transform;

pub use analysis::ensemble::Paths;
pub use choices::Choices;
pub use course::{Solution, solve};
pub use equilibrium::Equilibrium;
pub use evaluator::Evaluator;
pub use expectation::Expectation;
pub use job::{Job, Progress, SolveError, Status};
pub use kind::{Demand, Method};
pub use method::{Found, Observer, State};
pub use modes::{Estimate, Modes};
pub use opinion::{Evidence, Finding};
pub use optimiser::OptimiserKind;
pub use passage::Reached;
pub use plan::{Decision, Plan};
