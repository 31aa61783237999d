//! From the points of an entry's branch to its folds and crossings.

use crate::math::{bisect, linspace, significant};
use crate::problem::Amplitudes;
use crate::score::branch::Diagram;
use crate::text::numbers::show;

/// The suggested amplitudes are at most this far apart, and cut the range into at least and at most so many steps.
const STEP: f64 = 0.1;
const STEPS: (f64, f64) = (32.0, 1024.0);
/// A wider gap, as a share of the range, could hide a pair of folds.
const WIDEST_GAP: f64 = 0.25;
/// Interpolation leaves out a point that follows another within this share of a step: it would magnify their errors.
const CLOSEST: f64 = 0.25;
/// The points on each side of an extreme one through which the polynomial goes.
const NEIGHBOURS: usize = 4;
/// Amplitudes that differ by this share are one, saved with fewer digits.
const ROUNDING: f64 = 1e-6;

/// An amplitude and its λ.
type Point = (f64, f64);

fn steps(range: &Amplitudes) -> f64 {
    ((range.to - range.from) / STEP - ROUNDING).ceil().clamp(STEPS.0, STEPS.1)
}

fn required_amplitudes(range: &Amplitudes) -> Vec<f64> {
    [&[range.from, range.to][..], &range.at].concat()
}

fn is_same(amplitude: f64, exact: f64) -> bool {
    (amplitude - exact).abs() <= ROUNDING * exact.abs()
}

/// Amplitudes that are close enough for the folds between them to be found to the last digits.
pub fn suggested_amplitudes(range: &Amplitudes) -> Vec<f64> {
    let mut amplitudes = required_amplitudes(range);
    let even = linspace(range.from, range.to, steps(range) as usize + 1).into_iter();
    let is_new = |a: &f64| !amplitudes.iter().any(|exact| is_same(*a, *exact));
    amplitudes.extend(even.map(|a| significant(a, 10)).filter(is_new).collect::<Vec<_>>());
    amplitudes.sort_by(f64::total_cmp);
    amplitudes.dedup();
    amplitudes
}

/// The points in order, with the required amplitudes to all their digits.
fn ordered(stated: &[Point], range: &Amplitudes) -> Vec<Point> {
    let required = required_amplitudes(range);
    let restored = |&(amplitude, lambda): &Point| {
        let exact = required.iter().find(|exact| is_same(amplitude, **exact));
        (exact.copied().unwrap_or(amplitude), lambda)
    };
    // A branch may begin with the trivial solution, whose λ = 0 has no relative error.
    let mut points: Vec<Point> =
        stated.iter().filter(|p| **p != (0.0, 0.0)).map(restored).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points
}

fn check_cover(points: &[Point], range: &Amplitudes) -> Result<(), String> {
    let (Some(first), Some(last)) = (points.first(), points.last()) else {
        return Err("the answer has no `branch`".into());
    };
    if first.0 > range.from || last.0 < range.to {
        return Err(format!(
            "the branch goes from max u = {} to {}, but the task from {} to {}",
            first.0, last.0, range.from, range.to
        ));
    }
    let widest = WIDEST_GAP * (range.to - range.from) * (1.0 + ROUNDING);
    let is_wide = |[a, b]: &&[Point; 2]| b.0.min(range.to) - a.0.max(range.from) > widest;
    points.array_windows().find(is_wide).map_or(Ok(()), |[a, b]| {
        Err(format!(
            "the branch has no point between max u = {} and {}, so folds could hide there. Use the task's `amplitudes`",
            show(a.0),
            show(b.0)
        ))
    })
}

/// Lagrange's polynomial through the nodes.
fn interpolate(nodes: &[Point], x: f64) -> f64 {
    let term = |&(own, lambda): &Point| {
        let others = nodes.iter().filter(|node| node.0 != own);
        others.fold(lambda, |term, node| term * (x - node.0) / (own - node.0))
    };
    nodes.iter().map(term).sum()
}

/// The fold beside the node `at`, whose λ is beyond those of both its neighbours.
fn fold_beside(nodes: &[Point], at: usize) -> Point {
    let near = &nodes[at.saturating_sub(NEIGHBOURS)..nodes.len().min(at + NEIGHBOURS + 1)];
    let (from, to) = (nodes[at - 1].0, nodes[at + 1].0);
    let nudge = 1e-4 * (to - from);
    let amplitude =
        bisect(from, to, |x| interpolate(near, x + nudge) - interpolate(near, x - nudge));
    (amplitude, interpolate(near, amplitude))
}

fn folds(points: &[Point], range: &Amplitudes) -> Vec<Point> {
    let closest = CLOSEST * (range.to - range.from) / steps(range);
    let mut nodes = points.to_vec();
    nodes.dedup_by(|next, kept| next.0 - kept.0 <= closest);
    let rises = |at: usize| nodes[at + 1].1 > nodes[at].1;
    let turns = (1..nodes.len().saturating_sub(1)).filter(|at| rises(at - 1) != rises(*at));
    let folds = turns.map(|at| fold_beside(&nodes, at));
    folds.filter(|fold| (range.from..=range.to).contains(&fold.0)).collect()
}

/// How often λ passes one of the `wanted` values. Between two of these `turns` it only rises or falls.
fn crossings(turns: &[f64], wanted: &[f64]) -> usize {
    let passes =
        |lambda: &f64| turns.array_windows().filter(|[a, b]| (a < lambda) != (b < lambda)).count();
    wanted.iter().map(passes).sum()
}

/// The cause, if the points do not cover the range.
pub fn diagram(stated: &[Point], range: &Amplitudes, wanted: &[f64]) -> Result<Diagram, String> {
    let points = ordered(stated, range);
    check_cover(&points, range)?;
    let folds = folds(&points, range);
    let nearest = |end: f64| {
        let point = points.iter().min_by(|a, b| (a.0 - end).abs().total_cmp(&(b.0 - end).abs()));
        point.map_or(f64::NAN, |point| point.1)
    };
    let lambdas: Vec<f64> = folds.iter().map(|fold| fold.1).collect();
    let turns = [&[nearest(range.from)][..], &lambdas, &[nearest(range.to)]].concat();
    Ok(Diagram { crossings: crossings(&turns, wanted), folds, points, bifurcations: Vec::new() })
}
