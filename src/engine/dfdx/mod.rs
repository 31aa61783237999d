//! The readable definition of a network's jets, on any of dfdx's devices. Only the forward pass is
//! written, in `pass`: dfdx's tape gives the gradient.
//!
//! Keep to operations that dfdx compiles at build time: `build/dfdx_half.cuh` does not reach those that it
//! compiles at run time (stacking, joining, and reshaping what is not contiguous).

mod batch;
mod engine;
mod pass;
mod tensors;

pub use engine::DfdxEngine;
