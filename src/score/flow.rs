//! The checks of a flow.

use super::Check;
use crate::math::{BLOCK, distance, norm};
use crate::problem::{Invalid, Problem, Task};
use crate::solver::flow::{Trajectories, carry};
use crate::solver::sampling::Block;
use crate::suite::file::Suite;

/// Another solver follows its paths for the time of so many of the suite's steps.
pub const MAPPED_STEPS: usize = 100;
/// Our own paths take so many steps for each of those.
const REFINEMENT: usize = 16;
const END_TOLERANCE: f64 = 1e-4;

/// The error of where paths end, over how far they went. `ends` has one list per axis, and is not wrapped.
pub fn judge_ends(task: &Task, starts: &[Vec<f64>], ends: &[Vec<f64>]) -> Result<Check, Invalid> {
    let Problem::Flow { drift, time_step, .. } = &task.problem else {
        return Err(Invalid::new("problem", "is not a Flow"));
    };
    let drift = task.scope(0.0)?.drift(drift)?;
    let (step, steps) = (time_step / REFINEMENT as f64, MAPPED_STEPS * REFINEMENT);
    let blocks: Vec<_> =
        Block::pack(starts).iter().map(|block| carry(&drift, &block.points, step, steps)).collect();
    let (mut errors, mut ways) = (Vec::new(), Vec::new());
    for (at, start) in starts.iter().enumerate() {
        let exact: Vec<f64> = blocks[at / BLOCK].iter().map(|row| row[at % BLOCK]).collect();
        errors.push(distance(&exact, &ends.iter().map(|axis| axis[at]).collect::<Vec<_>>()));
        ways.push(distance(&exact, start));
    }
    Ok(Check::new("paths: relative error of the ends", norm(&errors) / norm(&ways), END_TOLERANCE))
}

pub fn judge(suite: &Suite, flow: &Trajectories) -> Vec<Check> {
    let mut checks = Vec::new();
    if let Some(tolerance) = suite.tolerances.order {
        for (name, theory, run) in
            [("Runge–Kutta", 4.0, &flow.deterministic), ("Heun with noise", 1.0, &flow.noisy)]
        {
            let shortfall = if run.order > theory { 0.0 } else { theory - run.order };
            checks.push(
                Check::new(format!("{name}: shortfall of order"), shortfall, tolerance)
                    .showing(theory, Some(format!("{:.2}", run.order))),
            );
        }
    }
    let ratio = flow.noisy.roughness() / flow.deterministic.roughness();
    checks.extend(suite.tolerances.roughness.map(|tolerance| {
        Check::new("spectrum: roughness with noise over without", ratio, tolerance)
    }));
    checks
}
