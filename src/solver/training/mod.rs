//! Takes one network through the stages of a plan. A `Trainer` takes the steps, and [`Training`] does all that
//! lies between them.

mod advance;
mod card;
#[cfg(test)]
mod card_tests;
mod conclusion;
mod examination;
mod host;
mod inheritance;
mod normalisation;
mod release;
mod retry;
mod second_order;
mod shortcut;
mod stages;
mod start;
mod state;
mod step;
mod takeover;
mod trainer;

pub use state::Training;
