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

/// The sizes of basis that are tried. Errors come from the change since this share of one.
const SIZES: [usize; 6] = [48, 72, 108, 162, 244, 366];
const SMALLER: f64 = 2.0 / 3.0;
/// Points for each function: to count the levels, and to locate a zero.
const POINTS: (usize, usize) = (16, 48);
/// A combination of the functions whose square is under this share of the largest is left out.
const DEPENDENT: f64 = 1e-11;
/// The levels that are kept beyond the negative ones, and one more for each axis.
const SPARE: usize = 3;
/// A level is resolved if it changes by less than the first number, or by less than this share of itself.
const RESOLVED: (f64, f64) = (0.02, 0.2);
/// The error that a solution's own leaves in a level, as a multiple of that of λ.
const OF_SOLUTION: f64 = 100.0;
/// The strong form keeps under this share of the weak one's error.
const OF_SAMPLING: f64 = 0.2;

/// The levels, and their modes as functions.
pub struct Directions {
    pub stability: Stability,
    basis: Basis,
    /// The coefficients of each p, as columns.
    modes: Mat<f64>,
}

/// Those of the weak form on the first so many functions. The modes are orthonormal columns.
fn weak_pairs(forms: &Forms, size: usize) -> Option<(Vec<f64>, Mat<f64>)> {
    let length = |at: usize| forms.mass[(at, at)].sqrt();
    let cosines = Mat::from_fn(size, size, |i, j| forms.mass[(i, j)] / (length(i) * length(j)));
    let (squares, axes) = symmetric_eigen(cosines.as_ref())?;
    let first = squares.partition_point(|own| *own < DEPENDENT * squares[size - 1]);
    let white = Mat::from_fn(size, size - first, |i, j| {
        axes[(i, first + j)] / (length(i) * squares[first + j].sqrt())
    });
    let (values, vectors) = symmetric_eigen(
        (white.transpose() * forms.weak.submatrix(0, 0, size, size) * &white).as_ref(),
    )?;
    Some((values, white * vectors))
}

/// The strong form's lowest `count`, with the higher modes eliminated to second order.
fn strong_levels(
    forms: &Forms,
    (weak, modes): &(Vec<f64>, Mat<f64>),
    count: usize,
) -> Option<Vec<f64>> {
    let low = modes.subcols(0, count);
    let (down, up) =
        (low.transpose() * &forms.strong * modes, modes.transpose() * (&forms.strong * low));
    let entry = |i: usize, j: usize| {
        let through =
            |high: usize| down[(i, high)] * up[(high, j)] / (weak[high] - weak[j].min(0.0));
        down[(i, j)] - (count..weak.len()).map(through).sum::<f64>()
    };
    let reduced = Some(Mat::from_fn(count, count, entry)).filter(|own| own.is_all_finite())?;
    let mut values: Vec<f64> = reduced.eigenvalues().ok()?.iter().map(|value| value.re).collect();
    values.sort_by(f64::total_cmp);
    Some(values)
}

impl Directions {
    /// With whether they are resolved. None if the numbers are not finite.
    fn of(point: &BranchPoint, basis: Basis, forms: &Forms) -> Option<(Self, bool)> {
        let functions = basis.len();
        let (pairs, rough) = rayon::join(
            || weak_pairs(forms, functions),
            || weak_pairs(forms, (SMALLER * functions as f64) as usize),
        );
        let (pairs, rough) = (pairs?, rough?.0);
        let negative = pairs.0.partition_point(|value| *value < 0.0);
        let count = (negative + SPARE + point.peak.len()).min(rough.len());
        let (strong, drives) =
            (strong_levels(forms, &pairs, count)?, pairs.1.transpose() * &forms.drive);
        let change = |at: usize| (rough[at] - pairs.0[at]).abs();
        let level = |at: usize| Level {
            value: strong[at],
            error: OF_SOLUTION * point.noise()
                + OF_SAMPLING * ((strong[at] - pairs.0[at]).abs() + change(at)),
            drive: drives[(at, 0)].abs(),
        };
        let is_resolved = negative < count
            && (0..count.min(negative + 2))
                .all(|at| change(at) < RESOLVED.0.max(RESOLVED.1 * strong[at].abs()));
        let stability = Stability { levels: (0..count).map(level).collect(), functions };
        Some((Self { stability, basis, modes: pairs.1 }, is_resolved))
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

fn with_size(
    point: &BranchPoint,
    source: &Source,
    size: usize,
    points: usize,
) -> Result<Option<(Directions, bool)>, EngineError> {
    let basis = Basis::new(&point.profile.region, point.focus(), size);
    let forms =
        Forms::new(point, source, &basis, (points * size).div_ceil(BLOCK).next_power_of_two())?;
    Ok(Directions::of(point, basis, &forms))
}

/// On the smallest basis that resolves the levels, of at `least` so many functions.
pub fn measured(
    point: &BranchPoint,
    source: &Source,
    least: usize,
) -> Result<Option<Stability>, EngineError> {
    let mut stability = None;
    for size in SIZES.into_iter().filter(|size| *size >= least) {
        let Some((directions, is_resolved)) = with_size(point, source, size, POINTS.0)? else {
            break;
        };
        stability = Some(directions.stability);
        if is_resolved {
            break;
        }
    }
    Ok(stability)
}

/// On more points, and a basis larger than so many `functions`.
pub fn closely(
    point: &BranchPoint,
    source: &Source,
    functions: usize,
) -> Result<Option<Directions>, EngineError> {
    let size = SIZES.into_iter().find(|size| *size > functions.max(SIZES[1])).unwrap_or(functions);
    Ok(with_size(point, source, size, POINTS.1)?.map(|(directions, _)| directions))
}
