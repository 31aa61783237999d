//! The leading eigenvalues of a diffusion, by Galerkin's method on sums of waves.
//!
//! Simulated paths give a `weight`. Each of the `rounds` draws more `waves`, along the `directions` in which the
//! last round's modes vary, and finds their `levels` by `galerkin`'s projection. The `selection` tells those of
//! the operator from those of the basis. docs/resonances.md gives the formulas.

mod adjoint;
mod answer;
mod directions;
mod galerkin;
mod levels;
mod missed;
mod nearest;
mod observables;
mod points;
mod round;
mod rounds;
mod sampled;
mod selection;
mod settings;
mod slopes;
mod verdict;
mod waves;
mod weight;

pub use nearest::nearest;
pub use points::covering;
pub use rounds::Rounds;
pub use settings::ProjectionSettings;
