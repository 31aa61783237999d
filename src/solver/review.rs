//! Puts a converged answer before the second opinion.

use super::ansatz::trial::values;
use super::branch::{BranchPoint, Source};
use super::job::{Job, SolveError};
use super::modes::Modes;
use super::opinion::{Claim, Evidence, Opinion, Solution, consult, examine_branch};
use super::plan::Plan;
use super::sampling::{Block, Sampler, Sequence, inner_places};
use crate::expression::{Closure, Field};
use crate::math::{BLOCK, Row, median};
use crate::problem::{Find, Operator, Region};
use std::sync::Arc;

/// So many blocks of points show where the modes are.
const BLOCKS: usize = 16;

/// V − λg at any point, where `term` gives g from the points and the solution's values there.
fn potential_around(
    point: &BranchPoint,
    source: Source,
    term: impl Fn(&Source, &[Row], Row) -> Row + Send + Sync + 'static,
) -> Field {
    let (model, lambda, top) = (point.model(), point.lambda, point.amplitude);
    let function = move |points: &[f64], dim: usize| {
        let blocks = Block::pack(&points.chunks(dim).map(Vec::from).collect::<Vec<_>>());
        let u = values(&model, &blocks).map_err(|error| error.0)?.remove(0);
        // Beyond a wall the network gives anything.
        let within = |u: f64| if u > 0.0 { u.min(top) } else { f64::EPSILON * top };
        let own = |(Block { points, .. }, u): (&Block, &[f64; BLOCK])| {
            (source.potential.on(points) - term(&source, points, Row(*u).map(within)) * lambda).0
        };
        Ok(blocks.iter().zip(u.as_chunks().0).flat_map(own).take(points.len() / dim).collect())
    };
    Field::closure(Closure { values: Arc::new(function), gradient: None }, point.peak.len())
}

fn on_a_grid(job: Job<Plan>, region: &Region, point: &BranchPoint) -> Result<Evidence, SolveError> {
    /// f/u has a pole at a wall. It is made to fall again below this share of the usual u, which moves the level by
    /// less than the square of that.
    const TAPER: f64 = 0.03;
    let source = Source::new(job.task)?;
    let even = inner_places(&Sampler::Uniform.draw(region, &[], Sequence::Sobol, 0, 1), region);
    let heights = values(&point.model(), &Block::pack(&even))?.remove(0);
    let low = TAPER * median(heights.into_iter().take(even.len()));
    let frozen = potential_around(point, source.clone(), move |source, x, u| {
        source.value(x, u) * u.map(|u| u / u.max(low).powi(2))
    });
    let supply =
        median(even.iter().map(|place| (source.potential.at(place) - frozen.at(place)).abs()));
    let solution = Solution {
        region,
        places: inner_places(
            &point.focus().collocation(region, Sequence::Sobol, 0, BLOCKS),
            region,
        ),
        linearised: potential_around(point, source, Source::derivative),
        allowed: job.plan.accuracy() * supply,
        unstable: point.unstable(),
        frozen,
    };
    Ok(solution.examine())
}

pub fn review_branch(job: Job<Plan>, points: &[BranchPoint]) -> Result<Opinion, SolveError> {
    let (source, region) = (Source::new(job.task)?, job.task.region()?);
    let diagram: Vec<_> = points.iter().map(|own| (own.amplitude, own.lambda)).collect();
    let shot = (source.potential.constant() == Some(0.0))
        .then(|| examine_branch(&source.f, &region, &diagram, job.plan.accuracy()));
    let evidence = match (shot.flatten(), points.last()) {
        (Some(evidence), _) => vec![evidence],
        (None, last) => {
            last.iter().map(|last| on_a_grid(job, &region, last)).collect::<Result<_, _>>()?
        }
    };
    Ok(Opinion { evidence, lesson: None })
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
        places: inner_places(&blocks, &operator.region),
        first_mode: &first_mode,
    };
    Ok(consult(&operator, &find, &claim))
}
