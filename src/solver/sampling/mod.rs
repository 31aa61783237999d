//! Random points of a domain, with the weights that make their means unbiased.

mod block;
pub mod cube;
mod pool;
mod sampler;
mod vegas;

pub use block::Block;
pub use cube::Sequence;
pub use pool::Pool;
pub use sampler::{Sampler, SamplerKind};
pub use vegas::Vegas;
