//! Puts a converged answer before the second opinion.

use super::branch::BranchPoint;
use super::job::{Job, SolveError};
use super::modes::Modes;
use super::opinion::{Claim, Opinion, consult, examine_branch};
use super::plan::Plan;
use super::sampling::{Block, Sequence};
use crate::math::BLOCK;
use crate::problem::{Find, Nonlinearity, Operator};

/// So many blocks of points show where the modes are.
const BLOCKS: usize = 16;

pub fn review_branch(job: Job<Plan>, points: &[BranchPoint]) -> Result<Opinion, SolveError> {
    const LACKING: &str =
        "only a branch on a ball or an interval, with an f of u alone, has a test";
    let (f, region) = (Nonlinearity::new(job.task)?, job.task.region()?);
    let points: Vec<_> = points.iter().map(|own| (own.amplitude, own.lambda)).collect();
    Ok(match examine_branch(&f, &region, &points, job.plan.accuracy()) {
        Some(evidence) => Opinion { evidence: vec![evidence], lesson: None },
        None => Opinion::lacking(LACKING),
    })
}

pub fn review(job: Job<Plan>, modes: &Modes) -> Result<Opinion, SolveError> {
    let is_open = |find: &Find| {
        job.task.anneal.is_some() || matches!(find, Find::Explore { .. }) || job.plan.is_aimed()
    };
    let Some(find) = job.task.find().filter(|find| !is_open(find)) else {
        return Ok(Opinion::lacking(
            "no test applies to `Explore`, `anneal` or `aim`, which may end on any mode",
        ));
    };
    let (operator, evaluator) = (Operator::new(job.task, 1.0)?, modes.evaluator());
    let blocks = modes.sampler.draw(&evaluator.region, &[], Sequence::Sobol, 0, BLOCKS);
    let places = blocks.iter().flat_map(|block| (0..BLOCK).map(|p| block.point(p)));
    let is_inside =
        |place: &Vec<f64>| place.iter().all(|x| x.is_finite()) && operator.region.contains(place);
    // Beyond its window a density is nothing, and a failure leaves values that confirm nothing.
    let first_mode = |points: &[Vec<f64>]| {
        let values = evaluator.first(&Block::pack(points)).unwrap_or_default();
        let own = |(at, point): (usize, &Vec<f64>)| {
            let is_within =
                point.iter().enumerate().all(|(axis, x)| evaluator.region.wrap(axis, *x) == *x);
            if is_within { values.get(at).copied().unwrap_or(f64::NAN) } else { 0.0 }
        };
        points.iter().enumerate().map(own).collect()
    };
    let weights = blocks.iter().flat_map(|block| block.weights.0);
    let squares =
        evaluator.first(&blocks)?.into_iter().zip(weights).map(|(own, by)| by * own * own);
    let claim = Claim {
        first_square: evaluator.region.outer_volume() * squares.sum::<f64>()
            / (BLOCKS * BLOCK) as f64,
        eigenvalues: modes.eigenvalues.iter().map(|own| (own.value, own.error_bar)).collect(),
        accuracy: job.plan.accuracy(),
        places: places.filter(is_inside).collect(),
        first_mode: &first_mode,
    };
    Ok(consult(&operator, &find, &claim))
}
