//! The kinds of problem. Each is a function that draws one, or gives up where the reference does
//! not know enough of its spectrum, and is then called again.

pub mod coupled;
pub mod drifts;
mod lines;
pub mod others;
pub mod potentials;
pub mod shapes;
