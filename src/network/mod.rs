//! Networks: their shape, inputs, initialisation and file. Imports `math`, `expression` and `problem`.

mod activation;
mod ansatz;
mod chart;
mod features;
pub mod file;
mod formulas;
mod hermite;
mod layers;
mod model;
mod neuron;
mod stretch;
mod table;

pub use activation::Activation;
pub use ansatz::{Ansatz, Ended, Product, Reduced};
pub use chart::{Chart, Knot};
pub use features::{Feature, around_peak};
pub use hermite::{Hermites, Quanta, lowest_states};
pub use layers::{Layer, Network, Shape};
pub use model::{Lift, Model};
pub use neuron::{tanh_neuron, tanh_of};
pub use stretch::{Stretch, quarter_cosine};
pub use table::Interpolant;
