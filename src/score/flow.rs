//! The checks of a flow.

use super::Check;
use crate::solver::flow::Trajectories;
use crate::suite::file::Suite;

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
