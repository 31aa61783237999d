//! Which exact level a mode has found, where it was aimed at a value and any level nearby will do.

use super::Truth;
use crate::baseline::{Answer, Baseline, Method};
use crate::problem::{Find, Invalid};
use crate::solver::Evaluator;
use crate::suite::prepared::Prepared;
use crate::text::error::Error;

/// Enough to tell the levels apart. The error is then measured on more.
const POINTS: usize = 1 << 13;
/// A mode drifts to either side of its aim, so this many times the listed levels are tried.
const REACH: usize = 2;

/// The same suite with another question, and with the classical answer to that.
fn asking(prepared: &Prepared, method: &Method, find: Find) -> Result<Prepared, Invalid> {
    let mut asking = prepared.clone();
    asking.suite.problem.find_mut().into_iter().for_each(|own| *own = find.clone());
    let answer = method.solve(&asking.suite.task())?;
    asking.baseline = Some(Baseline::new(asking.problem_hash(), method.clone(), answer));
    Ok(asking)
}

/// The suite as if it had asked for the level whose mode is nearest to the one found. None unless it has the tolerance
/// `from_aim`, and a mode was found.
pub fn nearest(
    prepared: &Prepared,
    mode: &Evaluator,
    seed: u64,
) -> Result<Option<Prepared>, Error> {
    let (Some(_), Some(method @ Method::SeparatedAxes { listed, .. })) =
        (prepared.suite.tolerances.from_aim, &prepared.suite.baseline)
    else {
        return Ok(None);
    };
    let all = asking(prepared, method, Find::Lowest(REACH * listed))?.baseline;
    let Some(Answer::Modes(levels)) = all.map(|baseline| baseline.answer) else { return Ok(None) };
    let place = Truth::new(&levels, &prepared.task, seed, POINTS)?.place_of(mode)?;
    Ok(place.map(|place| asking(prepared, method, Find::Index(place + 1))).transpose()?)
}
