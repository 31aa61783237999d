//! The lowest modes of a symmetric operator, by Rayleigh–Ritz on one layer of tanh neurons. Nothing is trained.
//!
//! It takes over where a mode lives in a sliver of the domain that a network's points and steps miss: on the barrier
//! between cold wells, or around a small core. The weak form needs no small residual there, only the right energy.
//!
//! The `setting` has the inputs and the `quadrature`. Each of the `rounds` adds `neurons` where a `survey` finds the last modes steep,
//! and takes the `forms` on fresh points.
//!
//! Twice the wanted modes and some more are fitted, and Rayleigh–Ritz among those is done again on fresh sets of points,
//! so the levels lie above the true ones. The error bar is twice their fall in the last two rounds, three standard errors,
//! and the window's rim. The small features come from the grid's own search, so one that this misses is missed by both.

mod forms;
mod neurons;
mod quadrature;
mod rounds;
mod setting;
mod survey;

pub use rounds::{Fitted, solve};
pub use setting::Setting;
