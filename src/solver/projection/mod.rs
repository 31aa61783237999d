//! The leading eigenvalues of a diffusion, by Galerkin's method on sums of waves.
//!
//! Simulated paths give a `weight`. Each of the `rounds` draws more `waves`, along the `directions` in which the
//! last round's modes vary, and finds their `levels` by `galerkin`'s projection. The `selection` tells those of
//! the operator from those of the basis.
//!
//! The weight μ is a power of Gaussians that are fitted to hot paths, so that it follows the stationary density into its
//! tails. Half of the points come from wider Gaussians, since a sum of many waves can be large just where μ is small.
//!
//! Galerkin's eigenvalue is ⟨ψ, Lφ⟩/⟨ψ, φ⟩, with the condition κ = ‖ψ/μ‖‖φ‖/|⟨ψ, φ⟩|. Its error bar is the larger of three
//! times the change since the round before, and κ(r²/10s + r/1000), with r the residual on fresh points and s the span of
//! the eigenvalues. An eigenvalue of the basis alone has a large residual, and either does not come again in the next
//! round, or has far more ⟨∇φ̄·Q∇φ⟩ than its real part allows. Any other unresolved one that may be leading keeps the run
//! from converging. So do paths that stay correlated for longer than the modes explain.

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
