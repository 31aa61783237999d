//! Anneals modes that depend on two periodic axes alone, as sums of waves.
//!
//! A network has found the modes at the start, and which axes they depend on. As the noise falls, their layers grow
//! thinner than it can follow. But if the equation on those axes involves no other, and its coefficients are short sums
//! of waves, Galerkin's `matrix` is sparse, and inverse iteration can `follow` them on a hundred thousand waves.
//!
//! The error bar is twice the change with the last growth of the basis. The baseline `FourierGalerkin` rests on the same
//! discretisation, in other code, so it is no independent check of the basis.

mod follow;
mod matrix;
mod waves;

pub use follow::follow;
