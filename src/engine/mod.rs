//! A network's jets, their gradient, and the normal equations of their Jacobian. Imports `math` and `network`.
//!
//! The boundary is [`Engine`]. A whole step can also stay on a card: see `solver/card`.

mod agreement;
mod choice;
pub mod cuda;
mod dfdx;
mod host_equations;
mod interface;
mod jacobian;
mod jets;
pub mod simd;
mod subspace;
#[cfg(test)]
pub mod tests;
mod timed;
mod with_algebra;

pub use self::dfdx::DfdxEngine;
pub use agreement::{Evaluation, within_rounding};
pub use choice::{EngineChoice, Engines, Request};
#[cfg(test)]
pub use host_equations::HostEquations;
pub use host_equations::normal_equations;
pub use interface::{Engine, EngineError, NormalEquations, Pullback};
pub use jacobian::{BLOCKS_AT_ONCE, Jacobian};
pub use jets::Jets;
pub use simd::SimdEngine;
pub use subspace::Subspace;
