//! The lowest levels of the forms. The weak one finds their modes, and the strong one measures them.

use super::basis::Basis;
use super::forms::Forms;
use crate::engine::EngineError;
use crate::math::dense::symmetric_eigen;
use crate::math::{BLOCK, Row};
use crate::solver::branch::point::{BranchPoint, Role};
use crate::solver::branch::source::Source;
use crate::solver::branch::spectrum::{Level, Stability};
use faer::Mat;
use faer::linalg::solvers::Solve;
use rayon::prelude::*;

/// The sizes of a family that are tried. Errors come from the change without this share of one.
const SIZES: [usize; 7] = [24, 36, 54, 81, 122, 183, 274];
const LAST: f64 = 1.0 / 3.0;
/// Points for each function: to count the levels, and to locate a zero.
const POINTS: (usize, usize) = (16, 32);
const FEWEST_FOR_A_ZERO: usize = 8192;
/// A combination of the functions whose square is under this share of the largest is left out.
const DEPENDENT: f64 = 1e-11;
/// The levels that are kept beyond the negative ones. One more is for each axis, and for every second negative one.
const SPARE: usize = 3;
/// A level is resolved if it changes by less than this share of itself…
const RESOLVED: f64 = 0.2;
/// …or by less than the first number, or this share of the levels' span.
const RESOLVED_NEAR_ZERO: (f64, f64) = (0.02, 0.002);
/// The error that a solution's own leaves in a level, as a multiple of that of λ.
const OF_SOLUTION: f64 = 100.0;
/// The strong form is off by under these shares of its change without the last functions, and of the weak one's error.
const OF_CHANGE: f64 = 0.6;
const OF_WEAK: f64 = 0.1;
/// A close look at a level aims at this share of its error.
const CLOSER: f64 = 0.2;

/// The levels, and their modes as functions.
pub struct Directions {
    pub stability: Stability,
    /// By how much the last functions of each family lower each level of the weak form.
    gains: [Vec<f64>; 2],
    basis: Basis,
    /// The coefficients of each p, as columns.
    modes: Mat<f64>,
}

/// The levels of the weak form on some of the functions, and their modes as orthonormal columns.
struct Pairs {
    kept: Vec<usize>,
    values: Vec<f64>,
    modes: Mat<f64>,
}

fn part(form: &Mat<f64>, kept: &[usize]) -> Mat<f64> {
    Mat::from_fn(kept.len(), kept.len(), |i, j| form[(kept[i], kept[j])])
}

fn weak_pairs(forms: &Forms, kept: Vec<usize>) -> Option<Pairs> {
    let (size, mass) = (kept.len(), part(&forms.mass, &kept));
    let length = |at: usize| mass[(at, at)].sqrt();
    let cosines = Mat::from_fn(size, size, |i, j| mass[(i, j)] / (length(i) * length(j)));
    let (squares, axes) = symmetric_eigen(cosines.as_ref())?;
    let first = squares.partition_point(|own| *own < DEPENDENT * squares[size - 1]);
    let white = Mat::from_fn(size, size - first, |i, j| {
        axes[(i, first + j)] / (length(i) * squares[first + j].sqrt())
    });
    let (values, vectors) =
        symmetric_eigen((white.transpose() * part(&forms.weak, &kept) * &white).as_ref())?;
    Some(Pairs { kept, values, modes: white * vectors })
}

/// The strong form's lowest `count`. The higher modes are eliminated as at the level 0, where the result is exact.
fn strong_levels(
    forms: &Forms,
    Pairs { kept, modes, .. }: &Pairs,
    count: usize,
) -> Option<Vec<f64>> {
    let strong = modes.transpose() * part(&forms.strong, kept) * modes;
    let (low, down, up, high) = strong.split_at(count, count);
    let reduced =
        Some(low - down * high.partial_piv_lu().solve(up)).filter(|own| own.is_all_finite())?;
    let mut values: Vec<f64> = reduced.eigenvalues().ok()?.iter().map(|value| value.re).collect();
    values.sort_by(f64::total_cmp);
    Some(values)
}

/// The functions but for the last ones of a family.
fn without_last(sizes: [usize; 2], family: usize) -> Vec<usize> {
    let end: usize = sizes[..=family].iter().sum();
    (0..end - (LAST * sizes[family] as f64) as usize).chain(end..sizes[0] + sizes[1]).collect()
}

impl Directions {
    /// None if the numbers are not finite.
    fn of(point: &BranchPoint, basis: Basis, forms: &Forms) -> Option<Self> {
        let sizes = basis.sizes();
        let subsets = [(0..basis.len()).collect(), without_last(sizes, 0), without_last(sizes, 1)];
        let mut pairs: Vec<Pairs> =
            subsets.into_par_iter().map(|kept| weak_pairs(forms, kept)).collect::<Option<_>>()?;
        let negative = pairs[0].values.partition_point(|value| *value < 0.0);
        let count = pairs
            .iter()
            .map(|own| own.values.len() - 1)
            .fold(negative + negative / 2 + SPARE + point.peak.len(), usize::min);
        let strong: Vec<Vec<f64>> =
            pairs.par_iter().map(|own| strong_levels(forms, own, count)).collect::<Option<_>>()?;
        let drives = pairs[0].modes.transpose() * &forms.drive;
        let level = |at: usize| {
            let (value, weak) = (strong[0][at], pairs[0].values[at]);
            let change = (strong[1][at] - value).abs() + (strong[2][at] - value).abs();
            let error =
                OF_SOLUTION * point.noise() + OF_CHANGE * change + OF_WEAK * (weak - value).abs();
            Level { value, error, drive: drives[(at, 0)].abs() }
        };
        let stability = Stability { levels: (0..count).map(level).collect(), sizes };
        let gains = [1, 2].map(|rough| {
            (0..count).map(|at| pairs[rough].values[at] - pairs[0].values[at]).collect()
        });
        Some(Self { stability, gains, basis, modes: pairs.swap_remove(0).modes })
    }

    /// Whether a family tells the signs of the levels, and those near 0 within a `tolerance`.
    fn has_enough(&self, family: usize, tolerance: Option<f64>) -> bool {
        let levels = &self.stability.levels;
        let span =
            levels.last().zip(levels.first()).map_or(0.0, |(last, first)| last.value - first.value);
        let tolerance = tolerance.unwrap_or(RESOLVED_NEAR_ZERO.0.max(RESOLVED_NEAR_ZERO.1 * span));
        let negative = levels.partition_point(|own| own.value < 0.0);
        let is_resolved =
            |(own, gain): (&Level, &f64)| *gain < tolerance.max(RESOLVED * own.value.abs());
        negative < levels.len()
            && levels.iter().zip(&self.gains[family]).take(negative + 2).all(is_resolved)
    }

    /// The p of the level at each of some places, on a block.
    pub fn on(&self, points: &[Row], places: &[usize]) -> Vec<Row> {
        let functions = self.basis.on(points);
        let mode = |at: &usize| {
            let terms = functions.iter().zip(self.modes.col(*at).iter());
            terms.fold(Row::default(), |sum, (own, factor)| sum + own.value() * *factor)
        };
        places.iter().map(mode).collect()
    }
}

fn larger(size: usize) -> usize {
    SIZES.into_iter().find(|own| *own > size).unwrap_or(size)
}

/// On the smallest basis that resolves the levels, from these `sizes` on.
fn resolved(
    point: &BranchPoint,
    source: &Source,
    sizes: [usize; 2],
    tolerance: Option<f64>,
) -> Result<Option<Directions>, EngineError> {
    let basis = Basis::new(&point.profile.region, point.focus(), sizes);
    let points =
        basis.len() * tolerance.map_or(POINTS.0, |_| POINTS.1.max(FEWEST_FOR_A_ZERO / basis.len()));
    let forms = Forms::new(point, source, &basis, points.div_ceil(BLOCK).next_power_of_two())?;
    let Some(own) = Directions::of(point, basis, &forms) else { return Ok(None) };
    let next =
        [0, 1].map(|at| if own.has_enough(at, tolerance) { sizes[at] } else { larger(sizes[at]) });
    if next == sizes { Ok(Some(own)) } else { resolved(point, source, next, tolerance) }
}

/// Enough to count the levels. One that has come too near 0 since a point `before` is measured closely.
pub fn measured(
    point: &BranchPoint,
    source: &Source,
    before: Option<&Stability>,
) -> Result<Option<Stability>, EngineError> {
    let sizes = before.map_or([SIZES[0]; 2], |own| own.sizes);
    let Some(Directions { stability, .. }) = resolved(point, source, sizes, None)? else {
        return Ok(None);
    };
    if point.role == Role::Fold {
        return Ok(Some(stability.at_a_fold()));
    }
    let passing = before.map_or(Vec::new(), |own| stability.passing_since(own));
    let Some(first) = passing.first() else { return Ok(Some(stability)) };
    let close = closely(point, source, stability.sizes, CLOSER * stability.levels[*first].error)?;
    let Some(mut levels) = close.map(|own| own.stability.levels) else { return Ok(None) };
    // Such a level is not 0 by a symmetry, so its sign is the best that can be said.
    for (_, level) in levels.iter_mut().enumerate().filter(|(at, _)| passing.contains(at)) {
        level.error = level.error.min(0.5 * level.value.abs()).max(OF_SOLUTION * point.noise());
    }
    Ok(Some(Stability { levels, ..stability }))
}

/// On more points, and until the last functions move a level near 0 by less than the `tolerance`.
pub fn closely(
    point: &BranchPoint,
    source: &Source,
    sizes: [usize; 2],
    tolerance: f64,
) -> Result<Option<Directions>, EngineError> {
    resolved(point, source, sizes, Some(tolerance))
}
