//! One run of one suite: train, check, and save.

mod audience;
pub mod baselines;
mod conclude;
mod engine_check;
mod forecast;
mod judging;
mod session;
mod threads;
mod watcher;

pub use audience::{Audience, Silent, TIME_TO_STOP};
pub use judging::diagram;
pub use session::{Session, run};
pub use threads::on_threads;
