//! Branches of −Δu + Vu = λf(u), followed in the amplitude A = max u.
//!
//! `continuation` steps to the amplitudes that `stride` chooses. At each, `corrector` has `fit` solve the
//! `equations` on the points of `collocation`, and `inspection` judge the outcome on fresh ones. Then
//! `continuity` holds it against the point before, and `landmarks` solves for the folds between the two.
//! Each point gets its `stability`. Where that changes lie `bifurcations`, at which `switching` may take the new branch.
//! `descent` is the paper's own method.

mod bifurcations;
pub mod collocation;
mod continuation;
mod continuity;
mod corners;
mod corrector;
mod cubic;
mod descent;
mod equations;
mod faces;
mod fit;
mod halt;
mod imitation;
mod inspection;
mod landmarks;
mod leg;
mod misses;
mod notes;
mod peak;
pub mod pohozaev;
mod point;
mod profile;
mod settings;
mod solvable;
mod source;
mod spectrum;
mod stability;
mod stride;
mod switching;

pub use continuation::Continuation;
pub use descent::Descent;
pub use leg::Leg;
pub use point::{Branch, BranchPoint, Role};
pub use settings::BranchSettings;
pub use source::Source;
