//! A test that the basis has no part in: whether simulated paths remember more than the modes explain.
//!
//! Take from the coordinates their best fit by the modes, at points of the paths. The correlation of what is left
//! holds only the other eigenvalues, so it must have died away after a few times 1/|Re λ| of the last mode.

use super::levels::{Level, parts};
use super::sampled::{Action, Basis};
use crate::math::dense::symmetric_eigen;
use crate::math::mixture::rows_of;
use crate::math::{BLOCK, Row};
use crate::problem::Operator;
use crate::solver::analysis::ensemble::Ensemble;
use crate::solver::sampling::Block;
use faer::Mat;

const DECAY_TIMES: f64 = 4.0;
const RECORDS: usize = 17;
/// The correlation that faster modes may leave, and the sampling errors that are allowed besides.
const ALLOWED: (f64, f64) = (0.2, 3.0);

/// Orthonormal columns with the same span.
fn orthonormal(columns: &Mat<f64>) -> Option<Mat<f64>> {
    const DEPENDENT: f64 = 1e-10;
    let (squares, axes) = symmetric_eigen((columns.transpose() * columns).as_ref())?;
    let first =
        squares.iter().position(|square| *square > DEPENDENT * squares[squares.len() - 1])?;
    let entry = |i: usize, j: usize| axes[(i, first + j)] / squares[first + j].sqrt();
    Some(columns * Mat::from_fn(axes.nrows(), squares.len() - first, entry))
}

/// The largest correlation that is left, over what is allowed. `None` where the test does not apply, or where the
/// paths would take too long.
pub fn excess_memory(
    generator: &Operator,
    basis: Basis,
    levels: &[Level],
    seed: u64,
) -> Option<f64> {
    let weight = basis.weight;
    if !weight.conserves(generator) || weight.held.is_empty() || levels.len() < 2 {
        return None;
    }
    let lag = DECAY_TIMES / (levels[0].value.re - levels[levels.len() - 1].value.re);
    let series =
        Ensemble::settled(generator, seed).ok()?.0.series(lag, RECORDS, <[Row]>::to_vec)?;
    let in_time = (0..RECORDS).flat_map(|time| series.iter().map(move |block| block[time].clone()));
    let blocks: Vec<Block> = in_time
        .map(|points| Block { points, weights: Row::splat(1.0), origins: Vec::new() })
        .collect();
    let modes = parts(levels.iter().map(|level| &level.mode));
    let modes = orthonormal(&basis.combined(Action::Nothing, &blocks, modes.as_ref()).values)?;
    let held = |block: &Block| {
        let normals = weight.spread.normals(&block.points);
        weight.held.iter().map(|axis| normals[*axis]).collect()
    };
    let coordinates = orthonormal(&rows_of(&blocks.iter().map(held).collect::<Vec<_>>()))?;
    let rest = &coordinates - &modes * (modes.transpose() * &coordinates);
    let (paths, pairs) = (series.len() * BLOCK, rest.nrows() - series.len() * BLOCK);
    let correlation = rest.subrows(0, pairs).transpose() * rest.subrows(paths, pairs);
    let largest = symmetric_eigen((correlation.transpose() * &correlation).as_ref())?
        .0
        .pop()?
        .max(0.0)
        .sqrt();
    Some(largest / (ALLOWED.0 + ALLOWED.1 * (rest.ncols() as f64 / pairs as f64).sqrt()))
}
