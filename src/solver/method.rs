//! The list of methods. A new one is a folder with its own settings, state and verdict, and a variant of
//! each enum here.

use super::choices::Choices;
use super::job::{Advance, Ending, Job, Progress, SolveError};
use super::kind::{Demand, Method};
use super::modes::Modes;
use super::{branch, eigen, flow, spectral};
use crate::engine::Engines;
use crate::network::Model;
use crate::problem::{Find, Invalid, Problem, Task};
use serde::{Deserialize, Serialize};

/// A method, with every one of its settings chosen.
#[derive(Clone)]
pub enum Plan {
    Eigen(Box<eigen::Settings>),
    Spectral(spectral::Settings),
    Branch(Box<branch::Settings>),
    Flow,
}

/// Refuses a level that is too high for a network to count up to, and says why the spectral method cannot step in.
fn check_index(
    task: &Task,
    choices: &Choices,
    obstacle: spectral::Obstacle,
) -> Result<(), Invalid> {
    /// Every mode up to the wanted one is an output of the network.
    const MAX_INDEX: usize = 200;
    let Some(Find::Index(index)) = task.find() else { return Ok(()) };
    let cause = format!(
        "{index} is over a network's limit of {MAX_INDEX}, and the spectral method does not apply: {obstacle}"
    );
    Invalid::unless(index <= MAX_INDEX || choices.has("aim"), "find", cause)
}

impl Plan {
    /// Chooses the method for a valid task, and the settings that `choices` leave open. `effort`
    /// multiplies the default budgets.
    pub fn new(task: &Task, choices: &Choices, effort: usize) -> Result<Self, Invalid> {
        Ok(match task.problem {
            Problem::Flow { .. } => choices.over(&Choices::default()).map(|_| Self::Flow)?,
            Problem::Gelfand { .. } => {
                let is_spectral = choices.get("method") == Some(Demand::Spectral);
                let cause = "the spectral method does not follow branches";
                Invalid::unless(!is_spectral, "method", cause)?;
                let choices = choices.without("method");
                Self::Branch(Box::new(branch::Settings::new(task, &choices, effort)?))
            }
            _ => match spectral::Settings::new(task, choices)? {
                Ok(settings) => Self::Spectral(settings),
                Err(obstacle) => {
                    check_index(task, choices, obstacle)?;
                    Self::Eigen(Box::new(eigen::Settings::new(task, choices, effort)?))
                }
            },
        })
    }

    /// Every setting, written out.
    pub fn choices(&self) -> Choices {
        match self {
            Self::Eigen(settings) => Choices::of(settings),
            Self::Spectral(settings) => Choices::of(settings),
            Self::Branch(settings) => Choices::of(settings),
            Self::Flow => Choices::default(),
        }
    }

    /// Whether it uses the engine for f64, and not that for f32.
    pub fn is_double(&self) -> bool {
        match self {
            Self::Branch(settings) => settings.descent.is_empty(),
            Self::Spectral(_) | Self::Flow => true,
            Self::Eigen(_) => false,
        }
    }

    /// Which it trains on, given the names of the engines for f32 and f64.
    pub fn engine(&self, single: &'static str, double: &'static str) -> &'static str {
        match self {
            // A flow has no network, and is integrated on the CPU.
            Self::Flow => "simd",
            _ if self.is_double() => double,
            _ => single,
        }
    }

    /// The width of the network that is trained to eigenmodes in f32.
    pub fn eigen_width(&self) -> Option<usize> {
        if let Self::Eigen(settings) = self { Some(settings.width) } else { None }
    }

    /// Whether targets stand in for the counting of `Lowest` or `Index`.
    pub fn is_aimed(&self) -> bool {
        matches!(self, Self::Eigen(settings) if !settings.aim.is_empty())
    }

    /// Headings and lines that describe the network and its training.
    pub fn summary(&self) -> Vec<(&'static str, String)> {
        match self {
            Self::Eigen(settings) => settings.summary(),
            Self::Spectral(settings) => settings.summary(),
            Self::Branch(settings) => settings.summary(),
            Self::Flow => Vec::new(),
        }
    }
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
    /// Format 1 stores it under the name of its modes' form.
    #[serde(rename = "Product")]
    Spectral(spectral::Rounds),
    Branch(Box<branch::Continuation>),
    Descent(Box<branch::Descent>),
    Flow,
}

/// The same job, for one method.
fn with<'a, P>(job: Job<'a, Plan>, plan: &'a P) -> Job<'a, P> {
    Job { task: job.task, plan, seed: job.seed }
}

impl State {
    pub fn start(job: Job<Plan>) -> Result<Self, SolveError> {
        Ok(match job.plan {
            Plan::Eigen(plan) => Self::Eigen(Box::new(eigen::Training::start(with(job, plan))?)),
            Plan::Spectral(_) => Self::Spectral(spectral::Rounds::default()),
            Plan::Branch(plan) if plan.descent.is_empty() => Self::Branch(Box::default()),
            Plan::Branch(plan) => Self::Descent(Box::new(branch::Descent::start(with(job, plan))?)),
            Plan::Flow => Self::Flow,
        })
    }

    /// Moves a first state to what was found for a neighbouring problem, if the method can start from there.
    pub fn after(mut self, job: Job<Plan>, previous: Option<&Found>) -> Self {
        if let (Self::Eigen(training), Plan::Eigen(plan), Some(Found::Modes(modes))) =
            (&mut self, job.plan, previous)
        {
            training.inherit(plan, modes);
        }
        self
    }

    fn advance(
        &mut self,
        job: Job<Plan>,
        engines: &mut Engines,
        observer: &dyn Observer,
    ) -> Result<Advance<Found>, SolveError> {
        let stop = &|steps: usize| observer.wants_stop(steps);
        let Engines { single, double, .. } = engines;
        Ok(match (self, job.plan) {
            (Self::Eigen(training), Plan::Eigen(plan)) => {
                training.advance(with(job, plan), single.as_mut(), stop)?.map(Found::Modes)
            }
            (Self::Spectral(rounds), Plan::Spectral(plan)) => {
                rounds.advance(with(job, plan), double.as_mut(), stop)?.map(Found::Modes)
            }
            (Self::Branch(continuation), Plan::Branch(plan)) => {
                continuation.advance(with(job, plan), double.as_mut(), stop)?.map(Found::Branch)
            }
            (Self::Descent(descent), Plan::Branch(plan)) => {
                descent.advance(with(job, plan), single.as_mut(), stop)?.map(Found::Branch)
            }
            (Self::Flow, Plan::Flow) => {
                Advance::Done(flow::integrate(with(job, &()))?).map(Found::Flow)
            }
            _ => {
                return Err(Invalid::new("recipe", "is not the one that the run began with").into());
            }
        })
    }

    /// What has given the answer so far.
    pub fn method(&self) -> Method {
        match self {
            Self::Eigen(training) if training.is_closed_form() => Method::ClosedForm,
            Self::Eigen(_) | Self::Branch(_) | Self::Descent(_) => Method::Network,
            Self::Spectral(_) => Method::Spectral,
            Self::Flow => Method::Flow,
        }
    }

    /// The size of the network in training, or of the spectral method's sums of sines.
    pub fn parameters(&self) -> Option<usize> {
        let model = match self {
            Self::Eigen(training) => &training.model,
            Self::Spectral(rounds) => return Some(rounds.parameters()),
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
    Modes(Box<Modes>),
    Branch(branch::Branch),
    Flow(Box<flow::Trajectories>),
}

/// The end of a run.
pub type Solution = Ending<Found>;

/// Runs from `state` until the job is done or the observer stops it.
pub fn solve(
    job: Job<Plan>,
    state: &mut State,
    engines: &mut Engines,
    observer: &mut dyn Observer,
) -> Result<Solution, SolveError> {
    loop {
        match state.advance(job, engines, observer)? {
            Advance::Going(progress) => observer.observe(state, &progress),
            Advance::Done(solution) => return Ok(solution),
        }
    }
}
