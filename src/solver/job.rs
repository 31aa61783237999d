//! What every method is given, and what it gives back.

use crate::engine::EngineError;
use crate::problem::{Invalid, Task};
use serde::{Deserialize, Serialize};

/// Why a run could not go on. A method that fails to converge is no error: see [`Status`].
#[derive(Debug, thiserror::Error)]
pub enum SolveError {
    #[error(transparent)]
    Invalid(#[from] Invalid),
    #[error(transparent)]
    Engine(#[from] EngineError),
}

/// How a run ended, decided without any baseline, from residuals on fresh points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// Everything asked for was found, to the accuracy of the recipe.
    Converged,
    /// The budget ran out first, or the method found something else than was asked for.
    NotConverged,
    /// The numbers became NaN or infinite.
    Diverged,
    /// It was told to stop.
    Stopped,
}

impl std::fmt::Display for Status {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            Self::Converged => "converged",
            Self::NotConverged => "not-converged",
            Self::Diverged => "diverged",
            Self::Stopped => "stopped",
        })
    }
}

/// What is solved, and with which settings `P`.
pub struct Job<'a, P> {
    pub task: &'a Task,
    pub plan: &'a P,
    pub seed: u64,
}

impl<P> Clone for Job<'_, P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P> Copy for Job<'_, P> {}

/// How far a run is.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    pub stage: String,
    pub step: usize,
    /// The share of the planned work that is done.
    pub fraction: f64,
    pub cost: f64,
    pub residual: f64,
}

impl std::fmt::Display for Progress {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let stage = self.stage.replace(char::is_control, " ");
        write!(f, "{stage}, step {}, residual {:.1e}", self.step, self.residual)
    }
}

/// Asked before each step, with the number of steps taken: whether to stop.
pub type Stop<'a> = &'a dyn Fn(usize) -> bool;

/// The end of a run that found an `F`.
pub struct Ending<F> {
    pub status: Status,
    /// What went wrong or is worth knowing, with a remedy where there is one.
    pub notes: Vec<String>,
    pub steps: usize,
    pub found: F,
}

/// The outcome of one unit of work.
pub enum Advance<F> {
    /// After each step that was taken.
    Going(Vec<Progress>),
    Done(Ending<F>),
}

impl<F> Advance<F> {
    pub fn map<G>(self, wrap: impl FnOnce(F) -> G) -> Advance<G> {
        match self {
            Self::Going(progress) => Advance::Going(progress),
            Self::Done(Ending { status, notes, steps, found }) => {
                Advance::Done(Ending { status, notes, steps, found: wrap(found) })
            }
        }
    }
}
