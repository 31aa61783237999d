//! The lowest eigenpairs of a large symmetric matrix that its diagonal dominates, by Davidson's method. A
//! whole block is iterated, so that every copy of a repeated eigenvalue is found.

use crate::math::dense::symmetric_eigen;
use faer::Mat;

const MAX_ITERATIONS: usize = 300;
/// The search space starts again from the best vectors when it would exceed so many blocks.
const MAX_BLOCKS: usize = 3;
/// The usual residual at which a vector has settled, over the gap. Its eigenvalue is then right to the square of that.
pub const SETTLED: f64 = 1e-5;
/// A combination of unit vectors whose squared length is below this is taken for rounding.
const DEPENDENT: f64 = 1e-10;

/// An orthonormal basis of what the unit vectors `new` add to an orthonormal `basis`.
fn beyond(basis: &Mat<f64>, mut new: Mat<f64>) -> Option<Mat<f64>> {
    // The second pass removes what rounding left in the first.
    for _ in 0..2 {
        let known = basis * (basis.transpose() * &new);
        new -= known;
        let (squares, turn) = symmetric_eigen((new.transpose() * &new).as_ref())?;
        let first = squares.iter().position(|square| *square > DEPENDENT)?;
        let whiten = |i: usize, j: usize| turn[(i, first + j)] / squares[first + j].sqrt();
        new = &new * Mat::from_fn(squares.len(), squares.len() - first, whiten);
    }
    Some(new)
}

fn side_by_side(a: &Mat<f64>, b: &Mat<f64>) -> Mat<f64> {
    faer::concat![[a, b]]
}

/// Unit vectors at the `count` least entries of a diagonal.
pub fn start(diagonal: &[f64], count: usize) -> Mat<f64> {
    let mut places: Vec<usize> = (0..diagonal.len()).collect();
    places.sort_by(|a, b| diagonal[*a].total_cmp(&diagonal[*b]));
    Mat::from_fn(diagonal.len(), count, |i, k| f64::from(i == places[k]))
}

/// As many eigenpairs as `start` has orthonormal columns. `gap` is a typical distance between levels.
pub fn lowest(
    times_matrix: impl Fn(&Mat<f64>) -> Mat<f64>,
    diagonal: &[f64],
    start: Mat<f64>,
    gap: f64,
    settled: f64,
) -> Option<(Vec<f64>, Mat<f64>)> {
    let (size, count) = start.shape();
    let mut images = times_matrix(&start);
    let mut basis = start;
    for _ in 0..MAX_ITERATIONS {
        let (values, turn) = symmetric_eigen((basis.transpose() * &images).as_ref())?;
        let vectors = &basis * turn.subcols(0, count);
        let their_images = &images * turn.subcols(0, count);
        let residuals =
            Mat::from_fn(size, count, |i, k| their_images[(i, k)] - values[k] * vectors[(i, k)]);
        let mut unsettled: Vec<usize> = (0..count).collect();
        unsettled.retain(|k| residuals.col(*k).norm_l2() > settled * gap);
        if unsettled.is_empty() {
            return Some((values[..count].to_vec(), vectors));
        }
        // A step of perturbation theory. The floor keeps it downhill.
        let mut steps = Mat::from_fn(size, unsettled.len(), |i, at| {
            residuals[(i, unsettled[at])] / (diagonal[i] - values[unsettled[at]]).max(gap)
        });
        for mut step in steps.col_iter_mut() {
            let length = step.as_ref().norm_l2();
            step *= faer::Scale(length.recip());
        }
        if basis.ncols() + steps.ncols() > MAX_BLOCKS * count {
            (basis, images) = (vectors, their_images);
        }
        let new = beyond(&basis, steps)?;
        images = side_by_side(&images, &times_matrix(&new));
        basis = side_by_side(&basis, &new);
    }
    None
}
