//! How a network's outputs become functions: its inputs, the boundary factor, the envelope and the harmonic start.
//!
//! A mode is B(x) exp(a(x)) u(x), with u and a outputs of one network. B vanishes on the boundary, so no penalty is needed,
//! and the shared a lets all modes decay by many orders. With a harmonic start it is G(z) exp(a) (Hₖ(z) + uₖ), for the
//! root G of the well's Gaussian and a Hermite product Hₖ. Then a and u start at zero, and learn the correction alone.

pub mod inputs;
pub mod trial;
