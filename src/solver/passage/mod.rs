//! Committors and mean passage times, by least squares on one layer of tanh neurons.
//!
//! Simulated `paths` give the `places` at which the equation and its conditions become `rows`. Each of the `rounds`
//! draws a larger `layer`, more of it where the last `fit` is steep or wrong. docs/resonances.md gives the formulas.

mod fit;
mod inputs;
mod layer;
mod paths;
mod places;
mod rounds;
mod rows;
mod settings;

pub use rounds::{Reached, Rounds};
pub use settings::PassageSettings;
