//! Random points of a domain, with the weights that make their means unbiased.
//!
//! `Vegas` and `Residual` pay only where a mode fills a small part of its domain. Elsewhere uniform Sobol points do as well.

mod block;
pub mod cube;
mod normal;
mod pool;
mod sampler;
mod vegas;
mod wall;

pub use block::{Block, inner_places};
pub use cube::Sequence;
pub use normal::Normal;
pub use pool::Pool;
pub use sampler::{Sampler, SamplerKind};
pub use vegas::{BINS, Vegas};
pub use wall::{WallBlock, has_flux_wall, on_flux_wall};
