//! First-order steps and measurements that stay on a GPU. Each `.cu` file does what the host's code of its subject
//! does, on the same points, and the tests of `training/card_tests.rs` hold the two together.
//!
//! | launches of one step | file |
//! |---|---|
//! | `prepare`: points, inputs and coefficients | `random.cu`, `batch.cu`, and what `generated.rs` writes |
//! | `forward` | the engine's `jets.cu` |
//! | `sample`, `add_up`: Φ, Ψ and their moments | `batch.cu` |
//! | `assess`: the cost, from the moments | `rayleigh.cu` and `penalty.cu`, or `trace.cu`, on `matrices.cu` |
//! | `pull_back`, `tally` | `objective.cu` |
//! | `backward`, `reduce` | `jets.cu` |
//! | the update | `optimiser.cu` |

mod batch;
mod generated;
mod measurement;
mod objective;
mod optimiser;
mod schedule;
mod step;
#[cfg(test)]
mod tests;

#[cfg(test)]
pub use batch::BatchCode;
pub use batch::Points;
pub use measurement::CardMoments;
pub use objective::Cost;
pub use schedule::{Factors, Scheduled};
pub use step::{CardStep, StepCode, why_on_the_host};
