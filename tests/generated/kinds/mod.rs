//! The kinds of problem. Each is a function that draws one, or gives up where the reference does
//! not know enough of its spectrum, and is then called again.

pub mod coupled;
pub mod drifts;
pub mod dynamics;
pub mod entangled;
pub mod fields;
pub mod hidden;
pub mod linear;
mod lines;
pub mod others;
pub mod potentials;
pub mod shapes;
