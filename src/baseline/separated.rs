//! A Schrödinger operator that is a sum of 1-D ones, each periodic or between walls: its eigenvalues are sums,
//! and its modes products. Polynomials that agree at the two ends converge spectrally even where the potential
//! jumps at the seam, which a Fourier series would not.

use super::needs::{linear, trial_points, unsuited};
use super::spectral::{MAX_PARTNERS, ROUNDING};
use super::sums::{Sum, lowest_sums};
use super::{Answer, ModeShape, Spectral};
use crate::math::dense::generalised_eigen;
use crate::math::quadrature::{gauss_legendre, legendre};
use crate::math::{BLOCK, Row, dot, linspace, worst};
use crate::problem::{Condition, Find, Invalid, Operator, Problem, Region, Task};
use faer::Mat;
use std::ops::Range;

/// The most that the discretisation is taken to split a level, as a share of its height above the lowest.
const MAX_SPLITTING: f64 = 1e-4;

/// The potential at `places` in [−1, 1] along one axis, with the others in the middle of the box.
fn potential_along(operator: &Operator, axis: usize, places: &[f64]) -> Vec<f64> {
    let block = |places: &[f64]| {
        let mut points: Vec<Row> = operator.region.middle().into_iter().map(Row::splat).collect();
        let t = Row::from_fn(|p| places[p.min(places.len() - 1)]);
        points[axis] += t * operator.region.half_width(axis);
        operator.multiplier.on(&points).0
    };
    places.chunks(BLOCK).flat_map(block).take(places.len()).collect()
}

/// One axis's levels, and the Legendre coefficients of their modes as columns.
fn axis_modes(
    operator: &Operator,
    diffusion: f64,
    axis: usize,
    degree: usize,
) -> Option<(Vec<f64>, Mat<f64>)> {
    let (middle, half) = (operator.region.middle(), operator.region.half_width(axis));
    let share_of_middle = operator.multiplier.at(&middle) * (1.0 - 1.0 / middle.len() as f64);
    let (mut h, mut s) =
        (Mat::<f64>::zeros(degree + 1, degree + 1), Mat::<f64>::zeros(degree + 1, degree + 1));
    let rule = gauss_legendre(2 * degree, -1.0, 1.0);
    let nodes: Vec<f64> = rule.iter().map(|node| node.0).collect();
    for ((t, weight), potential) in rule.into_iter().zip(potential_along(operator, axis, &nodes)) {
        let (potential, p) = (potential - share_of_middle, legendre(degree + 1, t));
        h += Mat::from_fn(degree + 1, degree + 1, |i, j| {
            0.5 * weight
                * (diffusion * p[i].1 * p[j].1 / (half * half) + potential * p[i].0 * p[j].0)
        });
        s += Mat::from_fn(degree + 1, degree + 1, |i, j| 0.5 * weight * p[i].0 * p[j].0);
    }
    // The basis is 1 and P₍ₖ₊₁₎ − P₍ₖ₋₁₎. A continuous slope then follows from the weak form.
    // All but the 1 vanish at both ends, so walls leave that out.
    let first = usize::from(!operator.region.is_periodic_along(axis));
    let basis = Mat::from_fn(degree + 1, degree - first, |i, column| {
        let k = first + column;
        if k == 0 { f64::from(i == 0) } else { f64::from(i == k + 1) - f64::from(i + 1 == k) }
    });
    let (levels, vectors) = generalised_eigen(
        (basis.transpose() * h * &basis).as_ref(),
        (basis.transpose() * s * &basis).as_ref(),
    )?;
    Some((levels, basis * vectors))
}

/// Whether V(x) − V(m) is the sum over the axes of what moving along each alone adds, with m the middle.
fn separates(operator: &Operator) -> bool {
    let potential = &operator.multiplier;
    let mut coupling = potential.terms();
    coupling.retain(|term| term.variables().len() > 1);
    // A sample could miss the small part of the box where a condition holds.
    if coupling.iter().any(|term| !term.switches().is_empty()) {
        return false;
    }
    let middle: Vec<Row> = operator.region.middle().into_iter().map(Row::splat).collect();
    let base = potential.on(&middle);
    let is_sum = |points: Vec<Row>| {
        let alone = |axis: usize| {
            potential.on(&[&middle[..axis], &[points[axis]], &middle[axis + 1..]].concat()) - base
        };
        let sum = (0..points.len()).map(alone).fold(base, |sum, part| sum + part);
        let misses = (potential.on(&points) - sum).map(f64::abs) / (sum.map(f64::abs) + 1.0);
        worst(misses.0) <= 1e-10
    };
    base[0].is_finite() && (coupling.is_empty() || trial_points(&operator.region).all(is_sum))
}

fn is_periodic_or_walled(region: &Region) -> bool {
    let fits = |faces| [[Condition::Periodic; 2], [Condition::Zero; 2]].contains(faces);
    region.is_box() && region.is_bounded() && region.faces.iter().all(fits)
}

/// The D of an operator that is −DΔ + V, with V a real sum over the axes of a box.
fn separated_diffusion(operator: &Operator) -> Option<f64> {
    let is_plain = operator.sign < 0.0
        && !operator.has_drift()
        && operator.is_real()
        && operator.log_weight.iter().all(|weight| weight.constant().is_some());
    let diffusion = operator.scalar_diffusion()?.constant();
    diffusion.filter(|_| is_plain && is_periodic_or_walled(&operator.region) && separates(operator))
}

/// Whether the quadrature of this degree sees the potential along an axis as a far finer one does. Two
/// degrees that both miss a narrow well would agree, and so hide their error.
fn resolves(operator: &Operator, axis: usize, degree: usize) -> bool {
    const CELLS: usize = 8192;
    const MISS: f64 = 1e-2;
    let end = 1.0 - 1.0 / CELLS as f64;
    let fine = potential_along(operator, axis, &linspace(-end, end, CELLS));
    let mean = fine.iter().sum::<f64>() / CELLS as f64;
    let spread = fine.iter().map(|value| (value - mean).abs()).sum::<f64>() / CELLS as f64;
    let (nodes, weights): (Vec<_>, Vec<_>) =
        gauss_legendre(2 * degree, -1.0, 1.0).into_iter().unzip();
    let own = 0.5 * dot(&weights, &potential_along(operator, axis, &nodes));
    (own - mean).abs() <= MISS * spread + ROUNDING * mean.abs()
}

/// How many local minima the potential has, if it is a sum over the axes of a periodic box. Each holds a
/// metastable state.
pub fn wells(task: &Task) -> Option<usize> {
    const PLACES: usize = 1000;
    let operator = Operator::new(task, 1.0).ok()?;
    (matches!(task.problem, Problem::Schrodinger { .. })
        && operator.region.is_periodic()
        && separates(&operator))
    .then_some(())?;
    let along = |axis: usize| {
        let (mut point, (from, to)) = (operator.region.middle(), operator.region.bounds(axis));
        let mut levels: Vec<f64> = (0..PLACES)
            .map(|place| {
                point[axis] = from + (to - from) * (place as f64 + 0.3) / PLACES as f64;
                operator.multiplier.at(&point)
            })
            .collect();
        levels.dedup();
        let level = |place: usize| levels[place % levels.len()];
        (1..=levels.len())
            .filter(|at| level(*at) < level(at - 1) && level(*at) <= level(at + 1))
            .count()
            .max(1)
    };
    (0..operator.region.dim()).map(along).try_fold(1, usize::checked_mul)
}

/// The `wanted` sums and those around them that cannot be told from them, and how far apart the copies of
/// one level lie. A sum's error is its change from the `coarse` one.
fn whole_levels(sums: &[Sum], coarse: &[Sum], wanted: Range<usize>) -> (Range<usize>, f64) {
    let error = |at: usize| coarse.get(at).map_or(0.0, |coarse| (coarse.0 - sums[at].0).abs());
    let repeats_the_last = |at: usize| {
        let (lowest, value) = (sums[0].0, sums[at].0);
        let splitting = (error(at - 1) + error(at)).min(MAX_SPLITTING * (value - lowest));
        value - sums[at - 1].0 <= splitting + ROUNDING * (value.abs() + lowest.abs())
    };
    let start = (1..=wanted.start).rev().find(|at| !repeats_the_last(*at)).unwrap_or(0);
    let end = (wanted.end..sums.len()).find(|at| !repeats_the_last(*at)).unwrap_or(sums.len());
    let places: Vec<usize> = (start..end).collect();
    let widths = places
        .chunk_by(|_, next| repeats_the_last(*next))
        .map(|level| sums[level[level.len() - 1]].0 - sums[level[0]].0);
    (start..end, worst(widths))
}

/// The modes that the task asks for of an `operator`, and their error.
pub fn modes(
    task: &Task,
    operator: &Operator,
    degree: usize,
    listed: usize,
) -> Result<(Spectral, f64), Invalid> {
    Invalid::outside(8..=400, "degree", degree)?;
    Invalid::outside(1..=10_000, "listed", listed)?;
    let diffusion = separated_diffusion(operator);
    let (Some(diffusion), Some(find @ (Find::Lowest(last) | Find::Index(last)))) =
        (diffusion, task.problem.find())
    else {
        return Err(unsuited(
            "`SeparatedAxes` needs `Lowest` or `Index`, a periodic box or one with zero on its walls, one constant diffusion, no drift or weight, and a real potential that is a sum over the axes",
        ));
    };
    if let Some(axis) = (0..operator.region.dim()).find(|axis| !resolves(operator, *axis, degree)) {
        return Err(unsuited(format!(
            "along x{} the potential has a jump, a pole or a narrow feature that degree {degree} does not resolve",
            axis + 1
        )));
    }
    let at_degree = |degree: usize| {
        let axes: Option<Vec<_>> = (0..operator.region.dim())
            .map(|axis| axis_modes(operator, diffusion, axis, degree))
            .collect();
        let count = listed.max(last + MAX_PARTNERS + 1);
        axes.map(|axes| (lowest_sums(axes.iter().map(|(levels, _)| levels), count), axes))
            .ok_or_else(|| unsuited("a 1-D eigenproblem failed"))
    };
    let ((sums, axes), (coarse, _)) = (at_degree(degree)?, at_degree(degree * 3 / 4)?);
    let first = if matches!(find, Find::Index(_)) { last - 1 } else { 0 };
    let wanted = sums
        .get(first..*last)
        .ok_or_else(|| unsuited("the degree is too low for so many modes"))?;
    let shape = |(_, levels): &Sum| {
        ModeShape::Product(
            axes.iter()
                .zip(levels)
                .map(|((_, modes), level)| modes.col_as_slice(*level).to_vec())
                .collect(),
        )
    };
    let (levels, splitting) = whole_levels(&sums, &coarse, first..*last);
    let partners = sums[levels.start..first].iter().chain(&sums[*last..levels.end]);
    let partners = partners.take(MAX_PARTNERS);
    let listed = &sums[..listed.max(*last).min(sums.len())];
    let answer = Spectral {
        eigenvalues: wanted.iter().map(|(value, _)| value.into()).collect(),
        spectrum: listed.iter().map(|(value, _)| *value).collect(),
        path: Vec::new(),
        shapes: wanted.iter().map(shape).collect(),
        partners: partners.map(|sum| (sum.0.into(), shape(sum))).collect(),
        splitting,
    };
    let errors = listed.iter().zip(coarse).map(|(fine, coarse)| (fine.0 - coarse.0).abs());
    Ok((answer, worst(errors)))
}

pub fn solve(task: &Task, degree: usize, listed: usize) -> Result<(Answer, f64), Invalid> {
    let (answer, error) = modes(task, &linear(task, 1.0)?, degree, listed)?;
    Ok((Answer::Modes(answer), error))
}
