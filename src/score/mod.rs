//! Judges an answer against its baseline and against the values that its suite expects. It knows values at
//! points, and nothing of networks.

pub mod branch;
mod check;
pub mod flow;
pub mod level;
pub mod marks;
pub mod modes;
mod points;
mod record;
mod span;
mod truth;

pub use check::Check;
pub use marks::MarkResult;
pub use points::evaluate;
pub use record::Record;
pub use truth::Truth;
