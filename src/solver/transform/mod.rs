//! Changes that make an operator fit for a network and keep its eigenvalues: a finite window, a weight, a harmonic
//! ground state divided out, fast directions left out, and conditions on faces written as thin layers.

pub mod adaptation;
mod harmonic;
pub mod operator;
pub mod problem;
pub mod reduction;
pub mod surfaces;
mod weight;
mod window;
