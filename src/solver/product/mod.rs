//! Operators that are sums over their axes, whose modes are products of one network per axis.
//!
//! `line` splits the operator. `survey` looks at each axis: `mesh` resolves its coefficients, `census` counts
//! its levels and `window` finds where its modes live. `design` lays out a network there, `ritz` solves for the
//! last layer, and `measure` takes the eigenvalues from the finished network. `rounds` repeats that with ever
//! wider networks, and `verdict` judges.

mod answer;
mod assembly;
mod census;
mod design;
mod factor;
mod landmarks;
mod line;
mod measure;
mod mesh;
mod nodes;
mod question;
mod ritz;
mod rounds;
mod settings;
mod sums;
mod survey;
mod verdict;
mod window;

pub use rounds::Rounds;
pub use settings::Settings;
