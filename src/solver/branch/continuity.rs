//! Whether a solution continues the one before it, with nothing hidden between them.

use super::halt::{Failure, Halt};
use super::point::BranchPoint;
use crate::engine::EngineError;
use crate::math::{BLOCK, worst};
use crate::network::Model;
use crate::solver::ansatz::trial::values;
use crate::solver::sampling::{Block, Sequence};

/// How far the secant may differ from the mean of the two slopes, as a share of the larger. A parabolic
/// slope with both its zeros inside the step, which is a pair of folds, gives at least 1/6.
const SECANT_MISS: f64 = 0.125;
/// How far a tangent may miss the other solution, as a share of the change. A jump gives 1.
const TANGENT_MISS: f64 = 0.5;
/// A miss of u/A up to this may be error alone. So may the root of the residual, by which u is off at a bifurcation.
const SOLUTION_NOISE: f64 = 2e-3;
const COMPARED_BLOCKS: usize = 8;

pub fn check(last: &BranchPoint, next: &BranchPoint) -> Result<(), Halt> {
    check_lambda(last, next)?;
    check_solution(next, last)?;
    check_solution(last, next)
}

/// In log λ against log A, where a power f gives a line.
fn check_lambda(last: &BranchPoint, next: &BranchPoint) -> Result<(), Failure> {
    let span = (next.amplitude / last.amplitude).ln();
    let [before, after] = [last, next].map(|point| point.exponent() * span);
    let miss = ((next.lambda / last.lambda).ln() - 0.5 * (before + after)).abs();
    let noise = last.noise() + next.noise() + last.residual.max(next.residual) * span;
    let holds = miss <= SECANT_MISS * before.abs().max(after.abs()) + noise;
    if holds { Ok(()) } else { Err(Failure::LambdaJumps(miss)) }
}

/// Mirror images have nearly the same λ, so u itself must follow the tangent.
fn check_solution(from: &BranchPoint, to: &BranchPoint) -> Result<(), Halt> {
    let Some(tangent) = &from.tangent else { return Ok(()) };
    let region = &from.profile.region;
    let blocks = from.focus().collocation(region, Sequence::Sobol, 0, COMPARED_BLOCKS);
    let reach = (to.amplitude - from.amplitude) / tangent.rise;
    let change = difference(&to.profile, &from.profile, &blocks)?;
    let nudge = difference(&tangent.after, &tangent.before, &blocks)?;
    let miss = worst(change.iter().zip(&nudge).map(|(change, by)| (change - reach * by).abs()));
    let noise = SOLUTION_NOISE.max(from.residual.max(to.residual).sqrt());
    let holds = miss <= TANGENT_MISS * worst(change.iter().map(|change| change.abs())) + noise;
    if holds { Ok(()) } else { Err(Failure::SolutionJumps(miss).into()) }
}

/// At the points that count.
fn difference(a: &Model, b: &Model, blocks: &[Block]) -> Result<Vec<f64>, EngineError> {
    let [a, b] = [values(a, blocks)?.remove(0), values(b, blocks)?.remove(0)];
    let counted = (0..a.len()).filter(|at| blocks[at / BLOCK].weights[at % BLOCK] > 0.0);
    Ok(counted.map(|at| a[at] - b[at]).collect())
}
