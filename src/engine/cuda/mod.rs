//! The GPU. NVIDIA's driver and libraries are loaded at run time, so a build needs no toolkit.
//!
//! A [`Card`] compiles a [`Source`], holds [`Array`]s and launches [`Kernels`]. On it stand the [`Passes`] through a
//! network, the [`CudaEngine`], and the normal equations of Gauss–Newton.

pub mod algebra;
mod array;
mod card;
pub mod compiler;
pub mod driver;
mod engine;
pub mod equations;
mod kernels;
pub mod layout;
mod library;
pub mod nvrtc;
mod packages;
mod passes;
mod source;
#[cfg(test)]
mod tests;
mod types;

pub use array::{Array, Scratch};
pub use card::Card;
pub use engine::CudaEngine;
pub use kernels::{Grid, Kernels, Replay};
pub use passes::Passes;
pub use source::Source;
pub(crate) use types::cuda_struct;
pub use types::{Address, CudaStruct, CudaType};
