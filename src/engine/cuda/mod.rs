//! The fused GPU kernel, in f32. The driver and NVRTC are loaded at run time, so a build needs no toolkit.
//! A gradient takes three launches: `forward`, `backward` and `reduce` of `jets.cu`.

pub mod compiler;
pub mod driver;
mod engine;
pub mod layout;
pub mod nvrtc;
mod packages;
#[cfg(test)]
mod tests;

pub use engine::CudaEngine;
