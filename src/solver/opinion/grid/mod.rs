//! A classical solution on coarse grids, for problems that couple at most three axes.
//!
//! The operator falls into `part`s. In each, a `search` by interval arithmetic finds the wells and the small `features`.
//! Those and the grid's own modes give the `grading` of a `mesh`, on which the operator is a Markov `chain`. Its
//! `levels` come from `krylov`, or from `condensate`. `passes` adapt each part's `refinement`, and end on three meshes, for
//! an error. `counted`, `disc` and `density` each answer one kind of question, and `verdict` puts that in words.

mod chain;
mod condensate;
mod counted;
mod density;
mod disc;
mod features;
mod grading;
mod krylov;
mod levels;
mod mesh;
mod part;
mod passes;
mod refinement;
mod search;
mod sums;
mod verdict;

pub use counted::lowest_levels;
pub use features::spots;
pub use verdict::{Examined, examine};
