//! One file per equation, which compiles it. A new one is also a variant of `Problem` and a line of `compile`.

mod compile;
mod fokker_planck;
mod gauge;
mod gelfand;
mod gross_pitaevskii;
mod kolmogorov;
mod langevin;
mod passage;
mod schrodinger;
mod sturm_liouville;

pub use gelfand::Nonlinearity;
pub use passage::{End, Passage};
