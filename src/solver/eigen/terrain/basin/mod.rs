//! Wells in many dimensions, whose lowest modes one Gaussian covers. Training then starts from the harmonic
//! answer, in normal coordinates, on points from a Gaussian.

mod bowl;
mod cover;
mod descent;
mod reduction;
mod smoothness;

pub use cover::Basin;
pub use reduction::Reduction;
