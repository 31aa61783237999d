//! A `Langevin` problem whose potential is any function of x1 and x2, plus a quadratic in the other axes.

mod mesh;
mod rates;

pub use mesh::Mesh;
pub use rates::solve;
