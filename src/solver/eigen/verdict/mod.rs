//! Whether the modes can be trusted, judged without a baseline and with no guessed scale.
//!
//! `spacing` measures the gaps, `inspection` looks where the residual and the mode lie, `accuracy` makes an
//! error bar of them, and `identity` asks whether the eigenvalue is the one that was asked for.

mod accuracy;
mod fault;
mod identity;
mod inspection;
mod spacing;

pub use accuracy::{Assessed, is_plausible};
pub use fault::{Cure, Fault};
pub use identity::Evidence;
pub use inspection::{Inspection, Subject, inspect};
pub use spacing::Gaps;
