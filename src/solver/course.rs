//! The course of a run: a method's steps, the second opinion, and then another try or another method.

use super::job::{Advance, Ending, Job, SolveError, Status};
use super::kind::Method;
use super::method::{Found, Observer, State, with};
use super::modes::Modes;
use super::opinion::{Evidence, Finding, Opinion};
use super::plan::{MethodSettings, Plan};
use super::review::{review, review_branch};
use super::{logarithm, projection};
use crate::engine::Engines;
use crate::problem::Find;

/// The end of a run.
pub struct Solution {
    pub status: Status,
    pub notes: Vec<String>,
    pub steps: usize,
    pub found: Found,
    /// The second opinion, if the method took its answer for converged.
    pub evidence: Vec<Evidence>,
}

impl Solution {
    pub fn is_confirmed(&self) -> bool {
        self.status == Status::Converged
            && self.evidence.iter().any(|own| own.finding == Finding::Confirms)
    }

    fn new(
        Ending { mut status, mut notes, steps, found }: Ending<Found>,
        opinion: Opinion,
    ) -> Self {
        if let Some(refutation) = opinion.refutation() {
            status = Status::NotConverged;
            notes.push(format!(
                "the answer is wrong: {refutation}. Smooth the smallest feature of the coefficients, narrow the domain, or try another seed"
            ));
        }
        Self { status, notes, steps, found, evidence: opinion.evidence }
    }
}

fn second_opinion(
    job: Job<Plan>,
    ending: &Ending<Found>,
    observer: &mut dyn Observer,
) -> Result<Opinion, SolveError> {
    observer.found(&ending.found, ending.status);
    match &ending.found {
        _ if ending.status != Status::Converged => Ok(Opinion::default()),
        Found::Modes(modes) => review(job, modes),
        Found::Branch(points) => review_branch(job, points),
        Found::Passage(_) => Ok(Opinion::lacking("no test applies to a passage")),
        Found::Flow(_) => Ok(Opinion::default()),
    }
}

fn judged(
    job: Job<Plan>,
    ending: Ending<Box<Modes>>,
    observer: &mut dyn Observer,
) -> Result<Solution, SolveError> {
    let Ending { status, notes, steps, found } = ending;
    let ending = Ending { status, notes, steps, found: Found::Modes(found) };
    second_opinion(job, &ending, observer).map(|opinion| Solution::new(ending, opinion))
}

/// The answer of a method that has taken over from a network. None unless the second opinion lets it stand.
fn standing(
    job: Job<Plan>,
    state: State,
    ending: Ending<Box<Modes>>,
    observer: &mut dyn Observer,
) -> Result<Option<(State, Solution)>, SolveError> {
    let solution = judged(job, ending, observer)?;
    Ok((solution.status == Status::Converged).then_some((state, solution)))
}

/// Shows the observer an answer that a method goes on from, and asks it whether to stop.
fn on_the_way(ending: Ending<Box<Modes>>, observer: &mut dyn Observer) -> bool {
    observer.found(&Found::Modes(ending.found), ending.status);
    observer.wants_stop(ending.steps)
}

/// The answer of the ground state's logarithm, converged or not, if that is tried before the network's first step.
fn first_try(
    job: Job<Plan>,
    state: &State,
    observer: &mut dyn Observer,
) -> Result<Option<(State, Solution)>, SolveError> {
    let is_due = matches!((state, &job.plan.method), (State::Eigen(training), MethodSettings::Network(plan))
        if plan.may_fit_logarithm(job.task) && training.steps() == 0);
    let accuracy = job.plan.accuracy();
    let fitted = is_due
        .then(|| logarithm::solve(with(job, &accuracy), &mut |own| on_the_way(own, observer)));
    let judged = |(ending, factors)| {
        Ok((State::StoodIn(Method::Collocation, factors), judged(job, ending, observer)?))
    };
    fitted.flatten().map(judged).transpose()
}

/// The projection's answer to `Near`, after so many steps of a network.
fn projected(
    job: Job<Plan>,
    steps: usize,
    observer: &mut dyn Observer,
) -> Result<Option<(State, Solution)>, SolveError> {
    let Some(Find::Near(targets)) = job.task.find() else { return Ok(None) };
    let (accuracy, stop) = (job.plan.accuracy(), &|_| observer.wants_stop(steps));
    let Some((rounds, modes)) = projection::nearest(with(job, &accuracy), &targets, stop) else {
        return Ok(None);
    };
    let note = format!(
        "a network had not found these modes after {steps} steps, so they were picked out of the projection's leading ones"
    );
    let ending =
        Ending { status: Status::Converged, notes: vec![note], steps, found: Box::new(modes) };
    standing(job, State::Projection(Box::new(rounds)), ending, observer)
}

/// Whether another method may try what a network has not solved. That is once its answer `is_refuted`, or its plan is
/// used up, or it has found the modes that are to be annealed.
fn is_stuck(job: Job<Plan>, state: &State, is_refuted: bool) -> bool {
    /// The search and one more stage end most runs whose modes are counted.
    const COUNTING_STAGES: usize = 2;
    match (state, &job.plan.method) {
        (State::Eigen(training), MethodSettings::Network(plan)) if plan.may_project() => {
            training.is_beyond_its_plan(plan.stages.len())
        }
        (State::Eigen(training), MethodSettings::Network(plan)) if plan.may_anneal_waves() => {
            training.is_about_to_anneal(with(job, plan))
        }
        (State::Eigen(training), MethodSettings::Network(plan)) if plan.may_draw_neurons() => {
            is_refuted || (plan.end_early && training.is_beyond_its_plan(COUNTING_STAGES))
        }
        _ => false,
    }
}

fn take_over(
    job: Job<Plan>,
    state: &State,
    observer: &mut dyn Observer,
) -> Result<Option<(State, Solution)>, SolveError> {
    let (State::Eigen(training), MethodSettings::Network(plan)) = (state, &job.plan.method) else {
        return Ok(None);
    };
    if plan.may_project() {
        return projected(job, training.steps(), observer);
    }
    if plan.may_anneal_waves() {
        let followed = training.by_waves(with(job, plan), &mut |own| on_the_way(own, observer))?;
        let Some(ending) = followed else { return Ok(None) };
        let waves = ending.found.model.models().iter().map(|own| own.network.shape.width).sum();
        return standing(job, State::StoodIn(Method::Projection, waves), ending, observer);
    }
    let found = training.by_drawn_neurons(with(job, plan), &mut |own| on_the_way(own, observer))?;
    let Some((ending, neurons)) = found else { return Ok(None) };
    // Neurons that lack a kink stall above the level, which looks like convergence.
    let has_kinks = !plan.weighted(job.task, 0.0)?.surfaces.interfaces.is_empty();
    Ok(standing(job, State::StoodIn(Method::Projection, neurons), ending, observer)?
        .filter(|own| !has_kinks || own.1.is_confirmed()))
}

/// The plan's own method, and any that takes over from it.
fn by_the_plan(
    job: Job<Plan>,
    state: &mut State,
    engines: &mut Engines,
    observer: &mut dyn Observer,
) -> Result<Solution, SolveError> {
    let mut has_handed_over = false;
    loop {
        let judged = match state.advance(job, engines, observer)? {
            Advance::Going(steps) => {
                observer.observe(state, &steps);
                None
            }
            Advance::Done(ending) => Some((second_opinion(job, &ending, observer)?, ending)),
        };
        let is_refuted = judged.as_ref().is_some_and(|own| own.0.refutation().is_some());
        if !has_handed_over && (judged.is_none() || is_refuted) && is_stuck(job, state, is_refuted)
        {
            has_handed_over = true;
            if let Some((last, solution)) = take_over(job, state, observer)? {
                *state = last;
                return Ok(solution);
            }
        }
        if let Some((opinion, ending)) = judged
            && !state.learn(job, &opinion)?
        {
            return Ok(Solution::new(ending, opinion));
        }
    }
}

/// Runs from `state` until the job is done or the observer stops it.
pub fn solve(
    job: Job<Plan>,
    state: &mut State,
    engines: &mut Engines,
    observer: &mut dyn Observer,
) -> Result<Solution, SolveError> {
    let Some((first_state, first)) = first_try(job, state, observer)? else {
        return by_the_plan(job, state, engines, observer);
    };
    if first.status != Status::Converged {
        let second = by_the_plan(job, state, engines, observer)?;
        let has_failed = matches!(second.status, Status::NotConverged | Status::Diverged);
        let is_refuted = first.evidence.iter().any(|own| own.finding == Finding::Refutes);
        if !has_failed || is_refuted || second.found.error_bar() < first.found.error_bar() {
            return Ok(second);
        }
    }
    *state = first_state;
    Ok(first)
}
