//! Observables in the modes of a symmetric operator, or in a stationary density, by quasi-random sums.

use super::job::SolveError;
use super::modes::{Modes, STANDARD_ERRORS};
use super::sampling::{Block, Sequence};
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Row};
use crate::problem::{Field, Operator, Task};
use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

/// Independent samples, whose spread gives the sampling error, and the blocks of each.
const REPLICATES: usize = 16;
const BLOCKS: usize = 128;

pub struct Expectation {
    pub name: String,
    /// ⟨ψᵢ|f|ψⱼ⟩ for modes of norm 1. For a density, its one entry is the mean.
    pub matrix: Mat<Complex64>,
    pub errors: Mat<f64>,
    /// ⟨f²⟩ − ⟨f⟩² in each mode.
    pub variances: Vec<f64>,
}

/// One sample's matrix of an observable, and the mean of its square in each mode.
type Sums = (Mat<Complex64>, Vec<f64>);

/// The modes as columns of norm 1, each row times the root of its point's weight. A density gives its own root.
fn columns(
    stated: &Operator,
    modes: &Modes,
    blocks: &[Block],
) -> Result<Mat<Complex64>, SolveError> {
    let weight = |block: &Block| match &stated.log_weight {
        Some(log_weight) => (block.weights.map(f64::ln) + log_weight.on(&block.points)).0,
        None => block.weights.map(f64::ln).0,
    };
    let logs: Vec<f64> = blocks.iter().flat_map(weight).collect();
    let (top, values) =
        (logs.iter().copied().fold(f64::MIN, f64::max), modes.evaluator().modes(blocks)?);
    let mut columns = Mat::from_fn(logs.len(), values.len(), |p, mode| {
        let own = if stated.stationary {
            values[mode][p].re.max(0.0).sqrt().into()
        } else {
            values[mode][p]
        };
        if logs[p] > f64::MIN { own * (0.5 * (logs[p] - top)).exp() } else { Complex64::ZERO }
    });
    for mut column in columns.col_iter_mut() {
        column /= column.norm_l2();
    }
    Ok(columns)
}

fn sums(observable: &Field, columns: &Mat<Complex64>, blocks: &[Block]) -> Sums {
    let inside = |block: &Block| {
        let values = observable.on(&block.points);
        Row::from_fn(|p| if block.weights[p] > 0.0 { values[p] } else { 0.0 })
    };
    let values: Vec<Row> = blocks.iter().map(inside).collect();
    let times = Mat::from_fn(columns.nrows(), columns.ncols(), |p, mode| {
        columns[(p, mode)] * values[p / BLOCK][p % BLOCK]
    });
    (columns.adjoint() * &times, times.col_iter().map(|own| own.squared_norm_l2()).collect())
}

impl Expectation {
    /// An error δ of ψᵢ moves an element by at most δ‖(f − ⟨f⟩)ψⱼ‖.
    fn of(name: &str, samples: &[&Sums], modes: &Modes) -> Self {
        let (size, count) = (modes.eigenvalues.len(), samples.len() as f64);
        let matrix = samples.iter().fold(Mat::zeros(size, size), |sum, own| sum + &own.0 / count);
        let variance = |mode: usize| {
            let square: f64 = samples.iter().map(|own| own.1[mode] / count).sum();
            (square - matrix[(mode, mode)].norm_sqr()).max(0.0)
        };
        let variances: Vec<f64> = (0..size).map(variance).collect();
        let errors = Mat::from_fn(size, size, |i, j| {
            let scatter: f64 =
                samples.iter().map(|own| (own.0[(i, j)] - matrix[(i, j)]).norm_sqr()).sum();
            let of_mode = |own: usize, other: usize| {
                modes.eigenvalues[own].mode_error * variances[other].sqrt()
            };
            STANDARD_ERRORS * (scatter / (count * (count - 1.0))).sqrt()
                + of_mode(i, j)
                + of_mode(j, i)
        });
        Self { name: name.into(), matrix, errors, variances }
    }

    /// None for a diffusion that is not symmetric, unless its stationary density was asked for.
    pub fn all(task: &Task, modes: &Modes, seed: u64) -> Result<Vec<Self>, SolveError> {
        if task.observables.is_empty() || modes.eigenvalues.is_empty() {
            return Ok(Vec::new());
        }
        let (stated, observed) = (Operator::new(task, 1.0)?, task.observed()?);
        if !stated.stationary && (stated.sign > 0.0 || !stated.is_symmetric()) {
            return Ok(Vec::new());
        }
        let sample = |index: usize| -> Result<Vec<Sums>, SolveError> {
            let key = Random::new(seed, Purpose::Inspection, index as u64).bits();
            let blocks =
                modes.sampler.draw(modes.model.region(), &[], Sequence::Sobol, key, BLOCKS);
            let columns = columns(&stated, modes, &blocks)?;
            Ok(observed.iter().map(|(_, own)| sums(own, &columns, &blocks)).collect())
        };
        let samples: Vec<Vec<Sums>> =
            (0..REPLICATES).into_par_iter().map(sample).collect::<Result<_, _>>()?;
        let own = |(at, (name, _)): (usize, &(String, Field))| {
            Self::of(name, &samples.iter().map(|own| &own[at]).collect::<Vec<_>>(), modes)
        };
        Ok(observed.iter().enumerate().map(own).collect())
    }
}
