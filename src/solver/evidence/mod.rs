//! Whether the modes can be trusted, judged on fresh points, without a baseline and with no guessed scale.
//!
//! `measurement` and `selection` give the eigenvalues. `spacing` measures their gaps, `inspection` looks where each
//! residual and mode lie, and `accuracy` makes an error bar of them. `verdict` lists the tests that a run must pass.

pub mod accuracy;
pub mod annealing;
mod aperiodicity;
pub mod axes;
pub mod conditioning;
pub mod fault;
pub mod findings;
mod identity;
pub mod inspection;
pub mod measurement;
mod missed_level;
pub mod selection;
pub mod spacing;
pub mod verdict;
