//! The domain, the range and the nonlinearity of a `Gelfand` problem.

use super::defined::explanation;
use super::faces::natural_faces;
use super::probes::{Probes, point_of};
use crate::math::{Row, linspace};
use crate::problem::coefficient::Coefficient;
use crate::problem::equation::Nonlinearity;
use crate::problem::invalid::Invalid;
use crate::problem::region::{Condition, Region};
use crate::problem::scope::Scope;
use crate::problem::statement::{Amplitudes, BranchQuestion};
use crate::problem::task::Task;

const MAX_AMPLITUDE: f64 = 1000.0;
/// f is tried at so many values of u, beside the whole ones, on so many blocks.
const HEIGHTS: usize = 65;
const BLOCKS: usize = 4;

pub fn check(task: &Task, region: &Region, scope: &Scope, probes: &Probes) -> Result<(), Invalid> {
    let BranchQuestion { nonlinearity, amplitude, solutions_at, follow, .. } = task.branch()?;
    let potential = task.linear_term()?;
    let values: Vec<f64> = probes.inner().flat_map(|block| potential.on(block).0).collect();
    let is_defined = values.iter().all(|own| own.is_finite());
    Invalid::unless(is_defined, "potential", "is undefined on a part of the domain")?;
    check_domain(region, values.iter().any(|own| *own > 0.0))?;
    let has_phase = (0..region.dim()).any(|axis| task.problem.domain().phase(axis).is_some());
    Invalid::unless(!has_phase, "domain", "a Gelfand problem is real, so it has no `Bloch` phase")?;
    let is_ordered = !follow.contains(&0) && follow.is_sorted_by(|a, b| a < b);
    Invalid::unless(
        is_ordered,
        "follow",
        "must list bifurcations in rising order, counted from 1",
    )?;
    check_range(amplitude, solutions_at)?;
    check_nonlinearity(nonlinearity, amplitude, scope, probes)
}

fn check_domain(region: &Region, has_loss: bool) -> Result<(), Invalid> {
    let require = |holds: bool, what: &str| {
        Invalid::unless(holds, "domain", format!("a Gelfand problem {what}"))
    };
    require(region.is_bounded(), "needs a bounded domain")?;
    let drains = |face: &Condition| face.holds_at_zero() || face.robin().is_some_and(|a| a > 0.0);
    require(
        has_loss || region.faces.iter().flatten().any(drains),
        "needs a positive `potential`, or at least one face that lets the source drain: `Zero`, or `Robin` with a positive value",
    )?;
    require(
        natural_faces(region).next().is_none(),
        "has no stiffness that vanishes, so no end is `Natural`",
    )
}

fn check_range(
    Amplitudes { from, to, at }: &Amplitudes,
    solutions_at: &[f64],
) -> Result<(), Invalid> {
    let finite = solutions_at.iter().all(|lambda| lambda.is_finite());
    Invalid::unless(finite, "solutions_at", "a value is NaN or infinite")?;
    let cause = format!("needs 0 < from ≤ to ≤ {MAX_AMPLITUDE}, not from {from} to {to}");
    Invalid::unless(0.0 < *from && from <= to && *to <= MAX_AMPLITUDE, "amplitude", cause)?;
    let inside = at.iter().all(|amplitude| (from..=to).contains(&amplitude));
    Invalid::unless(inside, "at", format!("every amplitude must lie from {from} to {to}"))
}

fn check_nonlinearity(
    written: &Coefficient,
    range: &Amplitudes,
    scope: &Scope,
    probes: &Probes,
) -> Result<(), Invalid> {
    let f = Nonlinearity(scope.field("nonlinearity", written)?);
    let fail = |fault: String| {
        Err(Invalid::new("nonlinearity", format!("`{written}` {fault}")).about(written.text()))
    };
    let whole = (1..=range.to as usize).map(|u| u as f64);
    for u in linspace(0.0, range.to, HEIGHTS).into_iter().chain(whole) {
        for block in probes.inner().take(BLOCKS) {
            if let Some(p) =
                f.value(block, Row::splat(u)).iter().position(|value| !value.is_finite())
            {
                let point = [point_of(block, p), vec![u]].concat();
                return fail(format!("{} at u = {u}", explanation(&f.0, &point, scope)));
            }
        }
    }
    if probes.inner().all(|block| f.value(block, Row::splat(range.from)) == Row::default()) {
        return fail(format!("is zero at u = {}, so no solution has that maximum", range.from));
    }
    Ok(())
}
