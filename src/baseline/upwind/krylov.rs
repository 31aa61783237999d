//! Arnoldi's method on many Runge–Kutta steps at a time, which leave little but the leading modes.

use super::grid::{Grid, MAX_DIM};
use crate::baseline::needs::{free_diffusion, unsuited};
use crate::baseline::{Answer, Spectral};
use crate::math::random::{Purpose, Random};
use crate::math::{dot, norm, worst};
use crate::problem::{Invalid, Task};
use faer::Mat;
use num_complex::Complex64;

const STEPS: usize = 200;
/// A step, times the fastest rate.
const STABLE: f64 = 2.7;
const MAX_VECTORS: usize = 150;
/// The change of the eigenvalues with one more vector, over the largest, at which they have settled.
const SETTLED: f64 = 1e-9;
/// The coarser grid has this multiple of the spacing, and this of the margin.
const COARSER: (f64, f64) = (1.2, 0.85);

fn advanced(grid: &Grid, step: f64, mut values: Vec<f64>) -> Vec<f64> {
    // For a linear equation, the classical method is Horner's rule for four terms of the exponential.
    let stage = |values: &[f64], inner: &[f64], order: f64| -> Vec<f64> {
        grid.times(inner)
            .iter()
            .zip(values)
            .map(|(slope, own)| own + step / order * slope)
            .collect()
    };
    for _ in 0..STEPS {
        values = [3.0, 2.0, 1.0]
            .into_iter()
            .fold(stage(&values, &values, 4.0), |inner, order| stage(&values, &inner, order));
    }
    values
}

fn orthonormal(basis: &[Vec<f64>], mut new: Vec<f64>) -> Vec<f64> {
    // The second pass removes what rounding left in the first.
    for known in basis.iter().chain(basis) {
        let share = dot(known, &new);
        new.iter_mut().zip(known).for_each(|(own, known)| *own -= share * known);
    }
    let length = norm(&new);
    new.into_iter().map(|own| own / length).collect()
}

/// The `count` rightmost, with the upper one of a pair first.
fn leading(grid: &Grid, count: usize) -> Option<Vec<Complex64>> {
    let (step, mut random) = (STABLE / grid.fastest_rate(), Random::new(0, Purpose::Checking, 0));
    let mut basis = vec![orthonormal(&[], vec![1.0; grid.size()])];
    let (mut images, mut last) = (vec![vec![0.0; grid.size()]], Vec::new());
    let mut next = advanced(grid, step, (0..grid.size()).map(|_| random.normal()).collect());
    while basis.len() < MAX_VECTORS {
        next = orthonormal(&basis, advanced(grid, step, next));
        images.push(grid.times(&next));
        basis.push(next.clone());
        // The constant is a mode, so the others are those of the matrix without it.
        let size = basis.len() - 1;
        let matrix = Mat::from_fn(size, size, |i, j| dot(&basis[i + 1], &images[j + 1]));
        let mut values = matrix.is_all_finite().then(|| matrix.eigenvalues().ok())??;
        values.push(Complex64::ZERO);
        values.sort_by(|a, b| b.re.total_cmp(&a.re).then(b.im.total_cmp(&a.im)));
        values.truncate(count + usize::from(values.get(count - 1).is_some_and(|own| own.im > 0.0)));
        let change = worst(values.iter().zip(&last).map(|(a, b): (_, &Complex64)| (a - b).norm()));
        if last.len() >= count && change <= SETTLED * worst(values.iter().map(|own| own.norm())) {
            return Some(values);
        }
        last = values;
    }
    None
}

pub fn solve(task: &Task, spacing: f64, margin: f64) -> Result<(Answer, f64), Invalid> {
    Invalid::outside(1e-6..=1e6, "spacing", spacing)?;
    Invalid::outside(2.0 * spacing..=20.0 * spacing, "margin", margin)?;
    let (diffusion, drift, count) = free_diffusion(task, "UpwindGrid")?;
    Invalid::unless(
        drift.len() <= MAX_DIM,
        "baseline",
        "`UpwindGrid` takes up to three dimensions",
    )?;
    let at = |spacing: f64, margin: f64| {
        let grid = Grid::new(diffusion, &drift, spacing, margin);
        let grid = grid
            .ok_or_else(|| unsuited("the paths spread over too many nodes. Widen the `spacing`"))?;
        leading(&grid, count).ok_or_else(|| unsuited("the eigenvalues of the grid do not settle"))
    };
    let (eigenvalues, coarse) =
        (at(spacing, margin)?, at(COARSER.0 * spacing, COARSER.1 * margin)?);
    let error = worst(eigenvalues.iter().zip(coarse).map(|(fine, coarse)| (fine - coarse).norm()));
    Ok((Answer::Modes(Spectral { eigenvalues, ..Spectral::default() }), error))
}
