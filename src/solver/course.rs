//! The course of a run: a method's steps, the second opinion, and then another try or another method.

use super::job::{Advance, Ending, Job, SolveError, Status};
use super::method::{Found, Observer, State, with};
use super::modes::Modes;
use super::opinion::{Evidence, Finding, Opinion};
use super::plan::{MethodSettings, Plan};
use super::projection;
use super::review::{review, review_branch};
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

fn second_opinion(job: Job<Plan>, ending: &Ending<Found>) -> Result<Opinion, SolveError> {
    match &ending.found {
        _ if ending.status != Status::Converged => Ok(Opinion::default()),
        Found::Modes(modes) => review(job, modes),
        Found::Branch(points) => review_branch(job, points),
        Found::Passage(_) => Ok(Opinion::lacking("no test applies to a passage")),
        Found::Flow(_) => Ok(Opinion::default()),
    }
}

/// The answer of a method that has taken over from a network. None unless the second opinion lets it stand.
fn standing(
    job: Job<Plan>,
    state: State,
    ending: Ending<Box<Modes>>,
) -> Result<Option<(State, Solution)>, SolveError> {
    let Ending { status, notes, steps, found } = ending;
    let ending = Ending { status, notes, steps, found: Found::Modes(found) };
    let solution = second_opinion(job, &ending).map(|opinion| Solution::new(ending, opinion))?;
    Ok((solution.status == Status::Converged).then_some((state, solution)))
}

/// The projection's answer to `Near`, after so many steps of a network.
fn projected(
    job: Job<Plan>,
    steps: usize,
    observer: &dyn Observer,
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
    standing(job, State::Projection(Box::new(rounds)), ending)
}

/// Whether another method may try what a network has not solved. That is once its answer `is_refuted`, or its plan is used up.
fn is_stuck(job: Job<Plan>, state: &State, is_refuted: bool) -> bool {
    /// The search and one more stage end most runs whose modes are counted.
    const COUNTING_STAGES: usize = 2;
    match (state, &job.plan.method) {
        (State::Eigen(training), MethodSettings::Network(plan)) if plan.may_project() => {
            training.is_beyond_its_plan(plan.stages.len())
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
    observer: &dyn Observer,
) -> Result<Option<(State, Solution)>, SolveError> {
    let (State::Eigen(training), MethodSettings::Network(plan)) = (state, &job.plan.method) else {
        return Ok(None);
    };
    if plan.may_project() {
        return projected(job, training.steps(), observer);
    }
    let found =
        training.by_drawn_neurons(with(job, plan), &|| observer.wants_stop(training.steps()))?;
    let Some((ending, neurons)) = found else { return Ok(None) };
    // Neurons that lack a kink stall above the level, which looks like convergence.
    let has_kinks = !plan.weighted(job.task, 0.0)?.surfaces.interfaces.is_empty();
    Ok(standing(job, State::Ritz(neurons), ending)?
        .filter(|own| !has_kinks || own.1.is_confirmed()))
}

/// Runs from `state` until the job is done or the observer stops it.
pub fn solve(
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
            Advance::Done(ending) => Some((second_opinion(job, &ending)?, ending)),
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
