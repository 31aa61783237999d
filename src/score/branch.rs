//! The checks of a Gelfand branch.

use super::Check;
use crate::baseline::Curve;
use crate::math::{BLOCK, dot, norm, worst};
use crate::problem::{Amplitudes, BranchQuestion, Cavity};
use crate::solver::Evaluator;
use crate::solver::branch::collocation::on_sphere;
use crate::solver::sampling::{Block, Sequence};
use crate::suite::file::{Expect, Suite};
use crate::suite::prepared::Prepared;
use crate::suite::source::built_in_curve;
use crate::text::error::Error;
use crate::text::numbers::show;
use rayon::prelude::*;

/// A branch without its solutions. A point is an amplitude and its λ.
#[derive(Default)]
pub struct Diagram {
    /// By rising amplitude.
    pub points: Vec<(f64, f64)>,
    pub folds: Vec<(f64, f64)>,
    pub bifurcations: Vec<(f64, f64)>,
    /// How many solutions there are at the values of λ that were asked for.
    pub crossings: usize,
}

/// One solution on a branch.
pub struct Solved {
    pub amplitude: f64,
    pub u: Evaluator<'static>,
    /// Fresh points at every scale around the peak, and the peak itself.
    pub probes: Vec<Block>,
    /// The relative defect of Pohozaev's identity, where it was measured.
    pub pohozaev: Option<f64>,
}

fn lambda(name: String, exact: f64, found: Option<&(f64, f64)>, tolerance: f64) -> Check {
    let error = found.map_or(f64::NAN, |(_, lambda)| (lambda / exact - 1.0).abs());
    Check::new(name, error, tolerance).showing(show(exact), found.map(|(_, lambda)| show(*lambda)))
}

/// The number of folds or of bifurcations, and λ at each.
fn landmarks(
    kind: &str,
    exact: &[f64],
    found: &[(f64, f64)],
    tolerance: f64,
    paper: &Option<String>,
) -> Vec<Check> {
    let each = exact.iter().enumerate().map(|(at, exact)| {
        lambda(format!("{kind} {}: relative error of λ", at + 1), *exact, found.get(at), tolerance)
    });
    [Check::count(format!("{kind}s: number"), exact.len(), found.len()).beside(paper)]
        .into_iter()
        .chain(each)
        .collect()
}

/// The largest error of u over its amplitude.
fn solution_error(curve: &Curve, point: &Solved) -> Result<f64, Error> {
    let found = point.u.first(&point.probes)?;
    let radius = point.u.region.half_width(0);
    let error = |at: usize| {
        let share = norm(&point.probes[at / BLOCK].point(at % BLOCK)) / radius;
        (found[at] - curve.radial_solution(point.amplitude, share.min(1.0))).abs()
    };
    Ok(worst((0..found.len()).into_par_iter().map(error).collect::<Vec<_>>()) / point.amplitude)
}

/// The largest |u| on the boundary, and the largest mean square of u over one of its spheres.
fn boundary_errors(point: &Solved, key: u64) -> Result<[f64; 2], Error> {
    const BLOCKS: usize = 16;
    let region = &point.u.region;
    let outer = Cavity { centre: region.middle(), radius: region.half_width(0) };
    let spheres = region.holes().iter().chain([&outer]);
    let blocks: Vec<Block> = spheres
        .flat_map(|sphere| (0..BLOCKS).map(|index| on_sphere(sphere, Sequence::Sobol, key, index)))
        .collect();
    let u = point.u.first(&blocks)?;
    Ok([
        worst(u.iter().map(|u| u.abs())),
        worst(u.chunks(BLOCKS * BLOCK).map(|u| dot(u, u) / u.len() as f64)),
    ])
}

fn against_baseline(
    suite: &Suite,
    curve: &Curve,
    range: &Amplitudes,
    wanted: &[f64],
    diagram: &Diagram,
) -> Vec<Check> {
    let (tolerances, mut checks) = (&suite.tolerances, Vec::new());
    if let Some(tolerance) = tolerances.lambda {
        let end = tolerances.lambda_up_to.map_or(range.to, |end| end.min(range.to));
        let within = diagram.points.iter().filter(|(amplitude, _)| *amplitude <= end);
        let errors = within.map(|(amplitude, lambda)| curve.relative_error(*amplitude, *lambda));
        let reached = diagram.points.last().is_some_and(|(amplitude, _)| *amplitude >= end);
        checks.push(Check::new(
            format!("branch to max u = {end}: relative error of λ"),
            if reached { worst(errors) } else { f64::NAN },
            tolerance,
        ));
    }
    if let Some(tolerance) = tolerances.fold {
        let exact: Vec<f64> =
            curve.folds(range.from, range.to).into_iter().map(|fold| curve.lambda(fold)).collect();
        checks.extend(landmarks("fold", &exact, &diagram.folds, tolerance, &suite.published.folds));
    }
    if let Some(tolerance) = tolerances.bifurcation {
        let within = curve.bifurcations.iter().filter(|at| (range.from..=range.to).contains(at));
        let exact: Vec<f64> = within.map(|at| curve.lambda(*at)).collect();
        checks.extend(landmarks("bifurcation", &exact, &diagram.bifurcations, tolerance, &None));
    }
    if !wanted.is_empty() {
        let exact =
            wanted.iter().map(|lambda| curve.crossings(range.from, range.to, *lambda).len()).sum();
        let values = wanted.iter().map(f64::to_string).collect::<Vec<_>>().join(", ");
        checks.push(Check::count(
            format!("solutions at λ = {values}: number"),
            exact,
            diagram.crossings,
        ));
    }
    checks
}

fn against_expected(
    suite: &Suite,
    expect: &Expect,
    diagram: &Diagram,
) -> Result<Vec<Check>, Error> {
    let (scope, tolerance, mut checks) =
        (suite.task().scope(0.0)?, expect.tolerance_for(&suite.problem), Vec::new());
    if let Some(expected) = &expect.folds {
        let exact = expected
            .iter()
            .map(|fold| scope.number("lambda", &fold.lambda))
            .collect::<Result<Vec<_>, _>>()?;
        checks.extend(
            landmarks("fold", &exact, &diagram.folds, tolerance, &None)
                .into_iter()
                .map(|check| Check { name: format!("expected {}", check.name), ..check }),
        );
    }
    for expected in &expect.branch {
        let found =
            diagram.points.iter().find(|(amplitude, _)| Some(*amplitude) == expected.amplitude);
        let name = format!(
            "expected point at max u = {}: relative error of λ",
            expected.amplitude.unwrap_or(f64::NAN)
        );
        checks.push(lambda(name, scope.number("lambda", &expected.lambda)?, found, tolerance));
    }
    if let Some((name, other)) =
        expect.first_fold_above.as_ref().and_then(|name| Some((name, built_in_curve(name)?)))
    {
        let lower = other
            .folds(0.0, other.end() - other.step)
            .first()
            .map_or(f64::NAN, |fold| other.lambda(*fold));
        let own = diagram.folds.first().map(|(_, lambda)| *lambda);
        checks.push(
            Check::new(
                format!("fold 1: λ of {name} over ours"),
                lower / own.unwrap_or(f64::NAN),
                1.0,
            )
            .showing(show(lower), own.map(show)),
        );
    }
    Ok(checks)
}

/// `key` chooses the points on the boundary.
pub fn judge_solutions(
    prepared: &Prepared,
    branch: &[Solved],
    key: u64,
) -> Result<Vec<Check>, Error> {
    let (suite, mut checks) = (&prepared.suite, Vec::new());
    if let Some((curve, tolerance)) = prepared.curve().zip(suite.tolerances.solution) {
        let errors = branch
            .iter()
            .map(|point| solution_error(curve, point))
            .collect::<Result<Vec<_>, _>>()?;
        checks.push(Check::new("branch: largest error of u over max u", worst(errors), tolerance));
    }
    let on_boundary = [
        ("boundary: largest |u|", suite.tolerances.boundary),
        ("boundary: mean square of u", suite.tolerances.boundary_square),
    ];
    for (kind, (name, tolerance)) in on_boundary.into_iter().enumerate() {
        let Some(tolerance) = tolerance else { continue };
        let errors = branch.iter().map(|point| Ok(boundary_errors(point, key)?[kind]));
        let error = worst(errors.collect::<Result<Vec<_>, Error>>()?);
        checks.push(Check::new(name, error, tolerance).beside(&suite.published.boundary_error));
    }
    if let Some(tolerance) = suite.tolerances.pohozaev {
        let defect = worst(branch.iter().filter_map(|point| point.pohozaev));
        checks.push(Check::new("Pohozaev identity: relative defect", defect, tolerance));
    }
    Ok(checks)
}

/// The checks of λ, with those `of_solutions` in their place among them.
pub fn judge(
    prepared: &Prepared,
    diagram: &Diagram,
    of_solutions: Vec<Check>,
) -> Result<Vec<Check>, Error> {
    let (suite, mut checks) = (&prepared.suite, Vec::new());
    if let (Some(curve), Some(BranchQuestion { amplitude, solutions_at, .. })) =
        (prepared.curve(), suite.problem.branch())
    {
        checks.extend(against_baseline(suite, curve, amplitude, solutions_at, diagram));
    }
    checks.extend(of_solutions);
    if let Some(expect) = &suite.expect {
        checks.extend(against_expected(suite, expect, diagram)?);
    }
    Ok(checks)
}
