//! The spectral method, for operators that are sums over their axes. Each axis is solved by Rayleigh–Ritz on a
//! fixed basis of sines, and a mode is a product of one function per axis. Nothing is trained.
//!
//! `line` splits the operator. `axis` looks at each axis: `mesh` resolves its coefficients, `sturm` counts
//! its levels and `window` finds where its modes live. `design` lays out a basis there, `ritz` solves for the
//! coefficients, and `measure` takes the eigenvalues from the finished functions. `rounds` repeats that with ever
//! larger bases, and `verdict` judges.
//!
//! A sum of sines has the form of a network with one hidden layer, and is stored and evaluated as one.
//!
//! No eigenvalue is taken from Sturm's count: it sizes the bases, and afterwards shows that no level was skipped. The error
//! bar adds the change since the round before, rounding, the cut at a singular end, and the leak through a barrier.

mod answer;
mod assembly;
mod axis;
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
mod sturm;
mod sums;
mod verdict;
mod window;

pub use rounds::Rounds;
pub use settings::SpectralSettings;
