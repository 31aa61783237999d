//! Takes a model through the stages of a plan, one step at a time.

mod advance;
mod conclusion;
mod examination;
mod inheritance;
mod shortcut;
mod stages;
mod state;
mod step;

pub use state::Training;
