//! A network's jets and their gradient. Imports `math` and `network`.
//!
//! The boundary is [`Engine`]. Every cost and optimiser is written once, above it.

mod agreement;
mod choice;
pub mod cuda;
mod dfdx;
mod interface;
mod jets;
pub mod simd;
#[cfg(test)]
pub mod tests;
mod timed;

pub use self::dfdx::DfdxEngine;
pub use agreement::Evaluation;
pub use choice::{EngineChoice, Engines, Request};
pub use interface::{Engine, EngineError, Pullback};
pub use jets::Jets;
pub use simd::SimdEngine;
