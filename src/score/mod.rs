//! Judges a solution against its baseline and against the values that its suite expects.

pub mod branch;
mod modes;
pub mod truth;

use crate::baseline::Method;
use crate::problem::{Find, Invalid, Nonlinearity, Problem};
use crate::solver::Found;
use crate::solver::flow::Trajectories;
use crate::store::result::Check;
use crate::suite::file::Suite;
use crate::suite::prepared::Prepared;
use crate::text::error::Error;

/// The tolerances that can be judged for this suite.
fn applicable(suite: &Suite) -> Result<Vec<&'static str>, Invalid> {
    let (task, mut names) = (suite.task(), Vec::new());
    match (&suite.problem, &suite.baseline) {
        (Problem::Flow { .. }, _) => names.extend(["order", "roughness"]),
        (Problem::Gelfand { .. }, method) => {
            let (region, f) = (task.region()?, Nonlinearity::new(&task)?);
            if region.as_ball().is_some() {
                names.extend(["boundary", "boundary_square"]);
                names.extend(f.is_autonomous(region.dim()).then_some("pohozaev"));
            }
            names.extend(method.iter().flat_map(|_| ["lambda", "lambda_up_to", "fold"]));
            names.extend(matches!(method, Some(Method::Radial { .. })).then_some("solution"));
        }
        (_, Some(_)) => names.extend(["eigenvalue", "l2", "timed_l2"]),
        (_, None) => {}
    }
    Ok(names)
}

/// Refuses a check that could never be made, so that none is skipped in silence.
pub fn validate(suite: &Suite) -> Result<(), Invalid> {
    let applicable = applicable(suite)?;
    for (name, value) in suite.tolerances.given() {
        Invalid::outside(0.0..=1e6, name, value)?;
        let cause = format!(
            "`{name}` cannot be judged for this problem and baseline. To check known values, use `expect`"
        );
        Invalid::unless(applicable.contains(&name), "tolerances", cause)?;
    }
    let Some(expect) = &suite.expect else { return Ok(()) };
    Invalid::outside(0.0..=1.0, "tolerance", expect.tolerance.unwrap_or(0.0))?;
    let about_branch =
        expect.folds.is_some() || !expect.branch.is_empty() || expect.first_fold_above.is_some();
    let fits = match &suite.problem {
        Problem::Gelfand { .. } => about_branch && expect.eigenvalues.is_empty(),
        problem => !about_branch && problem.find().is_some() && !expect.eigenvalues.is_empty(),
    };
    Invalid::unless(
        fits,
        "expect",
        "needs `eigenvalues` for an eigenvalue problem, and `folds` or `branch` for a Gelfand problem",
    )?;
    let asked = match suite.problem.find() {
        Some(Find::Near(targets)) => targets.len(),
        Some(Find::Lowest(k)) => *k,
        Some(Find::Index(_)) => 1,
        _ => expect.eigenvalues.len(),
    };
    let cause = format!("lists {} values, but `find` asks for {asked}", expect.eigenvalues.len());
    Invalid::unless(asked == expect.eigenvalues.len(), "eigenvalues", cause)?;
    modes::expected_values(suite)?;
    branch::validate(suite, expect)
}

fn flow(suite: &Suite, flow: &Trajectories) -> Vec<Check> {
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

pub fn judge(prepared: &Prepared, found: &Found, seed: u64) -> Result<Vec<Check>, Error> {
    let mut checks = match found {
        Found::Modes(found) => modes::judge(prepared, found, seed)?,
        Found::Branch(found) => branch::judge(prepared, found, seed)?,
        Found::Flow(found) => flow(&prepared.suite, found),
    };
    let answered = match found {
        Found::Modes(_) => prepared.modes().is_some(),
        Found::Branch(_) => prepared.curve().is_some(),
        Found::Flow(_) => false,
    };
    if prepared.baseline.is_some() && !answered {
        checks.insert(0, Check::new("the baseline is for this problem", 1.0, 0.0));
    }
    Ok(checks)
}
