//! The fused CPU kernel. Points, not neurons, lie in the vector lanes, so any width runs at full
//! speed. A thread takes one block through all layers while it is in that core's cache.

mod block;
mod engine;
mod isa;
mod memory;
mod pointwise;
mod products;

pub use engine::SimdEngine;
pub use isa::{InstructionSet, peak};
