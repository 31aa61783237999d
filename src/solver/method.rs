//! The list of methods. A new one is a folder with its own settings, state and verdict, and a variant of
//! [`State`] and of [`MethodSettings`].

use super::job::{Advance, Job, Progress, SolveError, Status};
use super::kind::Method;
use super::modes::Modes;
use super::opinion::Opinion;
use super::plan::{MethodSettings, Plan};
use super::training::Training;
use super::{branch, card, flow, passage, projection, spectral};
use crate::engine::Engines;
use crate::math::worst;
use crate::network::Model;
use crate::problem::Invalid;
use serde::{Deserialize, Serialize};

/// How progress bars, histories and checkpoints attach to a run.
pub trait Observer {
    /// Called whenever the run reaches a `state` from which it could be resumed, with the `steps` that led there.
    fn observe(&mut self, state: &State, steps: &[Progress]);
    /// Called with each answer that a method ends on, before the second opinion, and with some on its way there.
    fn found(&mut self, _: &Found, _: Status) {}
    /// Asked before each step, with the number of steps taken.
    fn wants_stop(&self, steps: usize) -> bool;
}

/// Everything that a run needs to go on. Random streams are derived from the counters in it.
#[derive(Clone, Serialize, Deserialize)]
pub enum State {
    Eigen(Box<Training>),
    /// Format 1 stores it under the name of its modes' form.
    #[serde(rename = "Product")]
    Spectral(spectral::Rounds),
    Branch(Box<branch::Continuation>),
    Descent(Box<branch::Descent>),
    Flow,
    Projection(Box<projection::Rounds>),
    Passage(Box<passage::Rounds>),
    /// A method with so many functions has stood in for a network, and is done.
    StoodIn(Method, usize),
}

/// The same job, for one method.
pub(super) fn with<'a, P>(job: Job<'a, Plan>, plan: &'a P) -> Job<'a, P> {
    Job { task: job.task, plan, seed: job.seed }
}

impl State {
    pub fn start(job: Job<Plan>) -> Result<Self, SolveError> {
        Ok(match &job.plan.method {
            MethodSettings::Network(plan) => {
                Self::Eigen(Box::new(Training::start(with(job, plan))?))
            }
            MethodSettings::Spectral(_) => Self::Spectral(spectral::Rounds::default()),
            MethodSettings::Branch(plan) if plan.descent.is_empty() => Self::Branch(Box::default()),
            MethodSettings::Branch(plan) => {
                Self::Descent(Box::new(branch::Descent::start(with(job, plan))?))
            }
            MethodSettings::Flow => Self::Flow,
            MethodSettings::Passage(_) => Self::Passage(Box::default()),
            MethodSettings::Projection(plan) => {
                Self::Projection(Box::new(projection::Rounds::start(with(job, plan))?))
            }
        })
    }

    /// Moves a first state to what was found for a neighbouring problem, if the method can start from there.
    pub fn after(mut self, job: Job<Plan>, previous: Option<&Found>) -> Self {
        if let (Self::Eigen(training), MethodSettings::Network(plan), Some(Found::Modes(modes))) =
            (&mut self, &job.plan.method, previous)
        {
            training.inherit(plan, modes);
        }
        self
    }

    pub(super) fn advance(
        &mut self,
        job: Job<Plan>,
        engines: &mut Engines,
        observer: &dyn Observer,
    ) -> Result<Advance<Found>, SolveError> {
        let stop = &|steps: usize| observer.wants_stop(steps);
        Ok(match (self, &job.plan.method) {
            (Self::Eigen(training), MethodSettings::Network(plan)) => {
                training.advance(with(job, plan), engines, stop)?.map(Found::Modes)
            }
            (Self::Spectral(rounds), MethodSettings::Spectral(plan)) => {
                rounds.advance(with(job, plan), engines.double.as_mut(), stop)?.map(Found::Modes)
            }
            (Self::Branch(continuation), MethodSettings::Branch(plan)) => continuation
                .advance(with(job, plan), engines.double.as_mut(), stop)?
                .map(Found::Branch),
            (Self::Descent(descent), MethodSettings::Branch(plan)) => {
                let mut advance =
                    descent.advance(with(job, plan), engines.single.as_mut(), stop)?;
                if let (Advance::Done(ending), Some(_)) = (&mut advance, &engines.card) {
                    ending.notes.push(card::why_on_the_host(
                        "the cost of the paper's descent has no kernel",
                    ));
                }
                advance.map(Found::Branch)
            }
            (Self::Projection(rounds), MethodSettings::Projection(plan)) => {
                rounds.advance(with(job, plan), stop)?.map(Found::Modes)
            }
            (Self::Passage(rounds), MethodSettings::Passage(plan)) => {
                rounds.advance(with(job, plan), stop)?.map(Found::Passage)
            }
            (Self::Flow, MethodSettings::Flow) => {
                Advance::Done(flow::integrate(with(job, &()))?).map(Found::Flow)
            }
            _ => {
                return Err(Invalid::new("recipe", "is not the one that the run began with").into());
            }
        })
    }

    /// What a stop would leave now, unless that is nothing yet.
    pub fn found_so_far(&self, job: Job<Plan>) -> Option<Found> {
        struct Stopping;
        impl Observer for Stopping {
            fn observe(&mut self, _: &State, _: &[Progress]) {}
            fn wants_stop(&self, _: usize) -> bool {
                true
            }
        }
        if let (Self::Projection(rounds), MethodSettings::Projection(plan)) =
            (self, &job.plan.method)
        {
            return Some(Found::Modes(Box::new(rounds.modes(with(job, plan))?)));
        }
        match self.clone().advance(job, &mut Engines::simd(), &Stopping) {
            Ok(Advance::Done(ending)) => Some(ending.found),
            _ => None,
        }
    }

    /// Whether the method tries again, with what the second opinion has learned.
    pub(super) fn learn(&mut self, job: Job<Plan>, opinion: &Opinion) -> Result<bool, SolveError> {
        match (self, &job.plan.method, opinion.lesson.as_ref().zip(opinion.refutation())) {
            (Self::Eigen(training), MethodSettings::Network(plan), Some((lesson, refutation))) => {
                training.learn(with(job, plan), lesson, &refutation)
            }
            _ => Ok(false),
        }
    }

    /// What has given the answer so far.
    pub fn method(&self) -> Method {
        match self {
            Self::Eigen(training) if training.is_closed_form() => Method::ClosedForm,
            Self::Eigen(_) | Self::Branch(_) | Self::Descent(_) => Method::Network,
            Self::Spectral(_) => Method::Spectral,
            Self::Flow => Method::Flow,
            Self::Projection(_) => Method::Projection,
            Self::Passage(_) => Method::Collocation,
            Self::StoodIn(method, _) => *method,
        }
    }

    /// The size of the network in training, or of another method's sums of sines.
    pub fn parameters(&self) -> Option<usize> {
        let model = match self {
            Self::Eigen(training) => &training.model,
            Self::Spectral(rounds) => return Some(rounds.parameters()),
            Self::Projection(rounds) => return Some(rounds.parameters()),
            Self::Passage(rounds) => return Some(rounds.parameters()),
            Self::StoodIn(_, size) => return Some(*size),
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
    Passage(Box<passage::Reached>),
}

impl Found {
    /// The largest of the eigenvalues, or NaN.
    pub fn error_bar(&self) -> f64 {
        match self {
            Self::Modes(modes) => worst(modes.eigenvalues.iter().map(|own| own.error_bar)),
            _ => f64::NAN,
        }
    }
}
