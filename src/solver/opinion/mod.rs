//! A second opinion on a converged answer, by tests that share neither the network nor the analysis.
//!
//! They see the stated operator and a `Claim`, and import nothing else of the solver. `consult` lists those
//! of eigenvalues, and `shooting` or `solution` tests a branch.

mod comparison;
mod consult;
mod cores;
mod descent;
mod evidence;
mod grid;
mod points;
mod polynomials;
mod question;
mod radial;
mod shooting;
mod slow_rates;
mod solution;
#[cfg(test)]
mod tests;

pub use consult::{Opinion, consult};
pub use evidence::{Claim, Evidence, Finding, Lesson, Sketched, Spot};
pub use grid::spots;
pub use shooting::examine_branch;
pub use solution::Solution;
