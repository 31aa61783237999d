//! What is solved: equations, domains and coefficients. Imports `math` and `expression`.
//!
//! A [`Task`] holds a [`Problem`] as its author wrote it. Compiling it gives numbers and fields:
//! a [`Region`], and an [`Operator`] or a [`Nonlinearity`].

mod coefficient;
mod diffusion;
mod domain;
mod drift;
mod equation;
mod file_form;
mod find;
mod invalid;
mod magnetic;
mod measure;
mod names;
mod naming;
mod operator;
mod region;
mod scope;
mod shape;
mod statement;
mod table;
mod task;
#[cfg(test)]
mod tests;
mod validate;

pub use crate::expression::{Field, suggestion};
pub use coefficient::{Coefficient, PerAxis};
pub use diffusion::Diffusion;
pub use domain::{Axis, Boundary, Domain, Hole, MAX_DIM};
pub use equation::{End, Nonlinearity, Passage};
pub use find::{Find, Target};
pub use invalid::Invalid;
pub use magnetic::MagneticTerms;
pub use names::{Constants, Definitions, Tables};
pub use operator::Operator;
pub use region::{Cavity, Formulas, Region, WallPoints, unit_ball_volume, unit_vectors};
pub use region::{Condition, Search};
pub use scope::Scope;
pub use statement::{Amplitudes, BranchQuestion, Problem, Written};
pub use table::{Rows, Table};
pub use task::{Anneal, Task};
