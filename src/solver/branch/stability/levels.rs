//! The lowest levels of the forms. The weak one finds their modes, and the strong one measures them.

use super::basis::Basis;
use super::forms::Forms;
use crate::engine::EngineError;
use crate::math::dense::symmetric_eigen;
use crate::math::{BLOCK, Row};
use crate::solver::branch::point::BranchPoint;
use crate::solver::branch::source::Source;
use crate::solver::branch::spectrum::{Level, Stability};
use faer::Mat;
use faer::linalg::solvers::Solve;

/// The sizes of a family that are tried. Errors come from the change without this share of one.
const SIZES: [usize; 6] = [24, 36, 54, 81, 122, 183];
const LAST: f64 = 1.0 / 3.0;
/// Points for each function: to count the levels, and to locate a zero.
const POINTS: (usize, usize) = (16, 32);
/// A combination of the functions whose square is under this share of the largest is left out.
const DEPENDENT: f64 = 1e-11;
/// The levels that are kept beyond the negative ones, and one more for each axis.
const SPARE: usize = 3;
/// A level is resolved if it changes by less than this share of itself…
const RESOLVED: f64 = 0.2;
/// …or by less than the first number, or this share of the levels' span.
const RESOLVED_NEAR_ZERO: (f64, f64) = (0.02, 0.002);
/// The error that a solution's own leaves in a level, as a multiple of that of λ.
const OF_SOLUTION: f64 = 100.0;
/// The strong form keeps under this share of the weak one's error.
const OF_WEAK: f64 = 0.2;

/// The levels, and their modes as functions.
pub struct Directions {
    pub stability: Stability,
    basis: Basis,
    /// The coefficients of each p, as columns.
    modes: Mat<f64>,
}

/// Those of the weak form on some of the functions. The modes are orthonormal columns.
fn weak_pairs(forms: &Forms, kept: &[usize]) -> Option<(Vec<f64>, Mat<f64>)> {
    let size = kept.len();
    let part = |form: &Mat<f64>| Mat::from_fn(size, size, |i, j| form[(kept[i], kept[j])]);
    let mass = part(&forms.mass);
    let length = |at: usize| mass[(at, at)].sqrt();
    let cosines = Mat::from_fn(size, size, |i, j| mass[(i, j)] / (length(i) * length(j)));
    let (squares, axes) = symmetric_eigen(cosines.as_ref())?;
    let first = squares.partition_point(|own| *own < DEPENDENT * squares[size - 1]);
    let white = Mat::from_fn(size, size - first, |i, j| {
        axes[(i, first + j)] / (length(i) * squares[first + j].sqrt())
    });
    let (values, vectors) =
        symmetric_eigen((white.transpose() * part(&forms.weak) * &white).as_ref())?;
    Some((values, white * vectors))
}

/// The strong form's lowest `count`. The higher modes are eliminated as at the level 0, where the result is exact.
fn strong_levels(forms: &Forms, modes: &Mat<f64>, count: usize) -> Option<Vec<f64>> {
    let strong = modes.transpose() * &forms.strong * modes;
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
    /// With whether each family has enough functions. None if the numbers are not finite.
    fn of(point: &BranchPoint, basis: Basis, forms: &Forms) -> Option<(Self, [bool; 2])> {
        let sizes = basis.sizes();
        let rough = |family: usize| Some(weak_pairs(forms, &without_last(sizes, family))?.0);
        let (pairs, rough) = rayon::join(
            || weak_pairs(forms, &(0..basis.len()).collect::<Vec<_>>()),
            || rayon::join(|| rough(0), || rough(1)),
        );
        let ((weak, modes), rough) = (pairs?, [rough.0?, rough.1?]);
        let negative = weak.partition_point(|value| *value < 0.0);
        let count =
            (negative + SPARE + point.peak.len()).min(rough[0].len().min(rough[1].len()) - 1);
        let (strong, drives) =
            (strong_levels(forms, &modes, count)?, modes.transpose() * &forms.drive);
        let change = |family: usize, at: usize| (rough[family][at] - weak[at]).abs();
        let level = |at: usize| Level {
            value: strong[at],
            error: OF_SOLUTION * point.noise()
                + OF_WEAK * ((strong[at] - weak[at]).abs() + change(0, at) + change(1, at)),
            drive: drives[(at, 0)].abs(),
        };
        let floor = RESOLVED_NEAR_ZERO.0.max(RESOLVED_NEAR_ZERO.1 * (strong.last()? - strong[0]));
        let is_enough = |family: usize| {
            let is_resolved =
                |at: usize| change(family, at) < floor.max(RESOLVED * strong[at].abs());
            negative < count && (0..count.min(negative + 2)).all(is_resolved)
        };
        let stability = Stability { levels: (0..count).map(level).collect(), sizes };
        Some((Self { stability, basis, modes }, [0, 1].map(is_enough)))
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

fn with_sizes(
    point: &BranchPoint,
    source: &Source,
    sizes: [usize; 2],
    points: usize,
) -> Result<Option<(Directions, [bool; 2])>, EngineError> {
    let basis = Basis::new(&point.profile.region, point.focus(), sizes);
    let blocks = (points * basis.len()).div_ceil(BLOCK).next_power_of_two();
    let forms = Forms::new(point, source, &basis, blocks)?;
    Ok(Directions::of(point, basis, &forms))
}

fn larger(size: usize) -> usize {
    SIZES.into_iter().find(|own| *own > size).unwrap_or(size)
}

/// On the smallest basis that resolves the levels, and is no smaller than that of a point `before`.
pub fn measured(
    point: &BranchPoint,
    source: &Source,
    before: Option<&Stability>,
) -> Result<Option<Stability>, EngineError> {
    let mut sizes = before.map_or([SIZES[0]; 2], |own| own.sizes);
    while let Some((directions, is_enough)) = with_sizes(point, source, sizes, POINTS.0)? {
        let next = [0, 1].map(|at| if is_enough[at] { sizes[at] } else { larger(sizes[at]) });
        if next == sizes {
            return Ok(Some(directions.stability));
        }
        sizes = next;
    }
    Ok(None)
}

/// On more points, and a basis larger than one of these `sizes`.
pub fn closely(
    point: &BranchPoint,
    source: &Source,
    sizes: [usize; 2],
) -> Result<Option<Directions>, EngineError> {
    let sizes = sizes.map(|size| larger(size).max(SIZES[2]));
    Ok(with_sizes(point, source, sizes, POINTS.1)?.map(|(directions, _)| directions))
}
