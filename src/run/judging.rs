//! Hands what the solver found to `score`, as values and functions.

use crate::math::random::{Purpose, Random};
use crate::problem::Nonlinearity;
use crate::score::branch::{Diagram, Solved};
use crate::score::{self, Check, MarkResult};
use crate::solver::branch::{BranchPoint, Role, pohozaev};
use crate::solver::sampling::{Block, Sequence};
use crate::solver::{Evaluator, Found};
use crate::suite::prepared::Prepared;
use crate::text::error::Error;

/// Blocks of points on which a solution is compared with the baseline's.
const PROBE_BLOCKS: usize = 32;

fn probes(point: &BranchPoint, u: &Evaluator, key: u64) -> Vec<Block> {
    let mut blocks = point.focus().collocation(&u.region, Sequence::Sobol, key, PROBE_BLOCKS);
    blocks.extend(Block::pack(&[u.region.middle(), point.peak.clone()]));
    blocks
}

pub fn diagram(points: &[BranchPoint]) -> Diagram {
    let pair = |point: &BranchPoint| (point.amplitude, point.lambda);
    let with_role = |role: Role| points.iter().filter(move |point| point.role == role);
    Diagram {
        points: points.iter().map(pair).collect(),
        folds: with_role(Role::Fold).map(pair).collect(),
        bifurcations: points
            .iter()
            .filter(|own| matches!(own.role, Role::Bifurcation(_)))
            .map(pair)
            .collect(),
        crossings: with_role(Role::Crossing).count(),
    }
}

fn branch(prepared: &Prepared, points: &[BranchPoint], seed: u64) -> Result<Vec<Check>, Error> {
    let key = Random::new(seed, Purpose::Checking, 0).bits();
    let tolerances = &prepared.suite.tolerances;
    let f = Nonlinearity::new(&prepared.task)?;
    let solved = |(at, point): (usize, &BranchPoint)| {
        let u = Evaluator::of(point.model(), false);
        // The identity is dear, so it is tried at the folds and at the end alone.
        let is_tried = point.role == Role::Fold || at + 1 == points.len();
        let pohozaev =
            tolerances.pohozaev.filter(|_| is_tried).map(|_| pohozaev::defect(point, &f, key));
        Ok(Solved {
            amplitude: point.amplitude,
            probes: tolerances.solution.map(|_| probes(point, &u, key)).unwrap_or_default(),
            pohozaev: pohozaev.transpose()?,
            u,
        })
    };
    let solved = points.iter().enumerate().map(solved).collect::<Result<Vec<_>, Error>>()?;
    score::branch::judge(
        prepared,
        &diagram(points),
        score::branch::judge_solutions(prepared, &solved, key)?,
    )
}

/// The checks, and the marks if the suite has any.
pub fn checks(
    prepared: &Prepared,
    found: &Found,
    seed: u64,
) -> Result<(Vec<Check>, Vec<MarkResult>), Error> {
    let marks = |judge: &dyn Fn(&Prepared) -> Result<Vec<Check>, Error>| match prepared
        .suite
        .marks
        .is_empty()
    {
        true => Ok(Vec::new()),
        false => score::marks::judge(prepared, judge),
    };
    let (mut checks, marks, has_baseline) = match found {
        Found::Modes(modes) => {
            let eigenvalues: Vec<_> =
                modes.eigenvalues.iter().map(|estimate| estimate.value).collect();
            let errors = score::modes::l2_errors(prepared, &modes.evaluator(), seed)?;
            let judge = |own: &Prepared| score::modes::judge(own, &eigenvalues, Some(&errors));
            (judge(prepared)?, marks(&judge)?, prepared.modes().is_some())
        }
        Found::Branch(points) => {
            let marks = marks(&|own| score::branch::judge(own, &diagram(points), Vec::new()))?;
            (branch(prepared, points, seed)?, marks, prepared.curve().is_some())
        }
        Found::Passage(_) => (Vec::new(), Vec::new(), false),
        Found::Flow(flow) => (score::flow::judge(&prepared.suite, flow), Vec::new(), false),
    };
    if prepared.baseline.is_some() && !has_baseline {
        checks.insert(0, Check::new("the baseline is for this problem", 1.0, 0.0));
    }
    Ok((checks, marks))
}
