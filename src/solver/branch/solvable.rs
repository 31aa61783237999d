//! Refuses, before any training, a range that no branch can cover.

use super::source::Source;
use crate::math::significant;
use crate::problem::{Invalid, Region, Task};

/// The end of the range that is proposed, as a share of the way to an obstacle.
const SAFE_SHARE: f64 = 0.99;
const PROPOSED_DIGITS: usize = 4;

/// Where f depends on the place, the obstacles depend on where the peak will be, and training names them.
pub fn check(task: &Task, region: &Region) -> Result<(), Invalid> {
    let source = Source::new(task)?;
    if !source.f.is_autonomous(region.dim()) {
        return Ok(());
    }
    let range = task.branch()?.amplitude;
    let place = region.middle();
    // On a face that feeds the solution, the maximum need not be a summit, and f may vanish there.
    let is_fed = region.faces.iter().flatten().any(|face| face.robin().is_some_and(|a| a < 0.0));
    let zero = source
        .zero(&place, range.from, range.to)
        .filter(|_| !is_fed && source.potential.constant().is_some_and(|own| own >= 0.0));
    let obstacles = source.pole(&place, 0.0, range.to).into_iter().chain(zero);
    let Some(obstacle) = obstacles.min_by(|a, b| a.amplitude().total_cmp(&b.amplitude())) else {
        return Ok(());
    };
    let end = significant(SAFE_SHARE * obstacle.amplitude(), PROPOSED_DIGITS);
    Err(Invalid::new(
        "amplitude",
        format!("{obstacle}. Keep the range below it, as with `to: {end}`"),
    ))
}
