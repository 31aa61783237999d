//! How a network's outputs become functions: its inputs, the boundary factor, the envelope and the harmonic start.

pub mod inputs;
pub mod trial;
