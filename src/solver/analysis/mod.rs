//! What can be read off the coefficients, with no seed and no network: where the wells are and how far the modes
//! reach, how many levels lie below an energy, which weight makes a drift symmetric, which axes are coupled, and
//! where a mode is not smooth. Nothing here chooses.

pub mod agmon;
pub mod basin;
pub mod confinement;
pub mod couplings;
pub mod density;
pub mod effective_potential;
pub mod ensemble;
pub mod extremes;
mod minima;
pub mod paths;
pub mod reach;
pub mod scales;
pub mod singularities;
mod smoothness;
pub mod wedge;
pub mod weight;
pub mod well_map;
pub mod wells;
pub mod weyl;
