//! Costs, optimisers, sampling, and the methods built from them.
//!
//! Imports `math`, `problem`, `network` and `engine`, and never `baseline` or `harness`: training
//! cannot see the answer. It prints nothing and touches no file, but reports to an [`Observer`].

pub mod branch;
pub mod eigen;
pub mod flow;
mod optimiser;
pub mod recipe;
pub mod sampling;
pub mod trial;

use crate::engine::{EngineError, Engines};
use crate::network::Model;
use crate::problem::{Invalid, Problem, Task};
use recipe::Plan;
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

/// What is solved, and how.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub task: &'a Task,
    pub plan: &'a Plan,
    pub seed: u64,
}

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

/// How progress bars, histories and checkpoints attach to a run.
pub trait Observer {
    /// Called whenever the run reaches a `state` from which it could be resumed.
    fn observe(&mut self, state: &State, progress: &Progress);
    /// Asked before each step, with the number of steps taken.
    fn wants_stop(&self, steps: usize) -> bool;
}

/// Everything that a run needs to go on. Random streams are derived from the counters in it.
#[derive(Clone, Serialize, Deserialize)]
pub enum State {
    Eigen(Box<eigen::Training>),
    Branch(Box<branch::Continuation>),
    Descent(Box<branch::Descent>),
    Flow,
}

impl State {
    pub fn start(job: Job) -> Result<Self, SolveError> {
        Ok(match job.task.problem {
            Problem::Gelfand { .. } if job.plan.descent.is_empty() => Self::Branch(Box::default()),
            Problem::Gelfand { .. } => Self::Descent(Box::new(branch::Descent::start(job)?)),
            Problem::Flow { .. } => Self::Flow,
            _ => Self::Eigen(Box::new(eigen::Training::start(job, 0)?)),
        })
    }

    /// The size of the network in training.
    pub fn parameters(&self) -> Option<usize> {
        let model = match self {
            Self::Eigen(training) => &training.model,
            Self::Descent(descent) => &descent.model,
            _ => &self.branch().last()?.model(),
        };
        Some(model.network.weights.len())
    }

    /// The points of a branch so far.
    pub fn branch(&self) -> &[branch::BranchPoint] {
        match self {
            Self::Branch(continuation) => &continuation.points,
            Self::Descent(descent) => &descent.points,
            _ => &[],
        }
    }

    /// The model being trained to eigenmodes, and whether they are complex.
    pub fn eigen_model(&self) -> Option<(&Model, bool)> {
        match self {
            Self::Eigen(training) => Some((&training.model, training.complex)),
            _ => None,
        }
    }
}

/// What a run found.
pub enum Found {
    Modes(Box<eigen::Modes>),
    Branch(branch::Branch),
    Flow(Box<flow::Trajectories>),
}

/// The end of a run.
pub struct Solution {
    pub status: Status,
    /// What went wrong or is worth knowing, with a remedy where there is one.
    pub notes: Vec<String>,
    pub steps: usize,
    pub found: Found,
}

/// Runs from `state` until the job is done or the observer stops it.
pub fn solve(
    job: Job,
    state: &mut State,
    engines: &mut Engines,
    observer: &mut dyn Observer,
) -> Result<Solution, SolveError> {
    loop {
        let advance = match state {
            State::Eigen(training) => training.advance(job, engines.single.as_mut(), observer)?,
            State::Branch(continuation) => {
                continuation.advance(job, engines.double.as_mut(), observer)?
            }
            State::Descent(descent) => descent.advance(job, engines.single.as_mut(), observer)?,
            State::Flow => Advance::Done(flow::integrate(job)?),
        };
        match advance {
            Advance::Going(progress) => observer.observe(state, &progress),
            Advance::Done(solution) => return Ok(solution),
        }
    }
}

/// The outcome of one unit of work.
enum Advance {
    Going(Progress),
    Done(Solution),
}
