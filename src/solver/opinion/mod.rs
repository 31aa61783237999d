//! A second opinion on a converged answer, by tests that share neither the network nor the analysis.
//!
//! They see the stated operator and a `Claim`, and import nothing else of the solver. `consult` lists them.

mod comparison;
mod consult;
mod evidence;
mod grid;
mod polynomials;
mod question;
mod slow_rates;
#[cfg(test)]
mod tests;

pub use consult::{Opinion, consult};
pub use evidence::{Claim, Evidence, Finding, Lesson, Sketched};
