//! Branches of −Δu = λf(u), followed in the amplitude A = max u.
//!
//! `continuation` chooses the amplitudes. At each, `corrector` has `fit` solve the `equations` on the
//! points of `collocation`, and `inspection` judge the outcome on fresh ones. `descent` is the paper's
//! own method.

pub mod collocation;
mod continuation;
mod corrector;
mod descent;
mod equations;
mod fit;
mod halt;
mod inspection;
mod leg;
mod levenberg;
mod peak;
pub mod pohozaev;
mod point;
mod profile;
mod settings;

pub use continuation::Continuation;
pub use descent::Descent;
pub use leg::Leg;
pub use point::{Branch, BranchPoint, Role};
pub use settings::Settings;
