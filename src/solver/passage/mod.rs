//! Committors and mean passage times, by least squares on one layer of tanh neurons.
//!
//! Simulated `paths` give the `places` at which the equation and its conditions become `rows`. Each of the `rounds`
//! draws a larger `layer`, more of it where the last `fit` is steep or wrong.
//!
//! The noise of the paths is doubled until enough of them make the passage. The inputs include the logarithm of each set's
//! level, for thin layers and small sets. The error bar is twice the largest of the change since the round before, the
//! misfit on the sets, and the squared residual.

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
