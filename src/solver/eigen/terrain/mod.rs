//! What can be learnt from the coefficients before training, with no seed and no network: where the wells are,
//! how many levels lie below an energy, which weight tames a drift, and where a mode is not smooth.

mod balance;
mod basin;
mod cloud;
mod frame;
mod inputs;
mod landscape;
mod walkers;
mod weight;
mod wells;
mod window;

pub use balance::Balance;
pub use basin::Reduction;
pub use frame::Frame;
pub use wells::{Well, normal_blocks};
