//! The local energy at some points, and what is learned from it.

use super::series::{Wave, slopes};
use crate::expression::Field;
use crate::math::dense::generalised_eigen;
use crate::math::product::add_lower_gram;
use crate::math::{BLOCK, Row, dot};
use faer::linalg::solvers::Solve;
use faer::{Mat, Side};
use rayon::prelude::*;

/// Blocks in memory at a time.
const CHUNK: usize = 16;
/// This share of its diagonal is added to a matrix that must be positive.
const RIDGE: f64 = 1e-10;

pub struct Sample {
    pub diffusion: f64,
    pub places: Vec<Vec<Row>>,
    pub gradients: Vec<Vec<Row>>,
    pub energies: Vec<Row>,
}

impl Sample {
    pub fn new(diffusion: f64, potential: &Field, waves: &[Wave], places: Vec<Vec<Row>>) -> Self {
        let at = |points: &Vec<Row>| {
            let (gradient, quotient) = slopes(waves, points);
            (gradient, potential.on(points) - quotient * diffusion)
        };
        let (gradients, energies) = places.par_iter().map(at).unzip();
        Self { diffusion, places, gradients, energies }
    }

    fn count(&self) -> f64 {
        (self.places.len() * BLOCK) as f64
    }

    /// The root mean square of the local energy's distance from a level.
    pub fn residual(&self, level: f64) -> f64 {
        let squares = self.energies.iter().flat_map(|own| own.0).map(|own| (own - level).powi(2));
        (squares.sum::<f64>() / self.count()).sqrt()
    }

    /// How much of the residual's square a wave holds.
    pub fn share(&self, wave: &Wave, level: f64) -> f64 {
        let mut sums = [0.0; 2];
        for (points, energy) in self.places.iter().zip(&self.energies) {
            let residual = *energy - level;
            sums.iter_mut()
                .zip(wave.parts(points))
                .for_each(|(sum, part)| *sum += dot(&part.0, &residual.0));
        }
        dot(&sums, &sums)
    }

    /// The mean products of some `columns`, which are given on each block by its number.
    fn gram(&self, size: usize, columns: impl Fn(usize) -> Vec<Row> + Sync) -> Mat<f64> {
        let (mut lower, all) = (Mat::zeros(size, size), (0..self.places.len()).collect::<Vec<_>>());
        for chunk in all.chunks(CHUNK) {
            let blocks: Vec<Vec<Row>> = chunk.par_iter().map(|at| columns(*at)).collect();
            let rows =
                Mat::from_fn(chunk.len() * BLOCK, size, |p, j| blocks[p / BLOCK][j][p % BLOCK]);
            add_lower_gram(&mut lower, rows.as_ref());
        }
        let entry = |i: usize, j: usize| {
            lower[(i.max(j), i.min(j))] * if i == j { 1.0 + RIDGE } else { 1.0 }
        };
        Mat::from_fn(size, size, |i, j| entry(i, j) / self.count())
    }

    /// One step of Gauss and Newton on the variance of the local energy. Gives the residual that it expects.
    pub fn improve(&self, waves: &mut [Wave], level: f64) -> Option<f64> {
        let unknowns = 2 * waves.len() + 1;
        let gram = self.gram(unknowns + 1, |at| {
            let slopes = |wave: &Wave| {
                let ([cos, sin], square) = (wave.parts(&self.places[at]), wave.overlap(wave));
                let carried = wave.along(&self.gradients[at]) * 2.0;
                [cos * square + sin * carried, sin * square - cos * carried]
                    .map(|own| own * self.diffusion)
            };
            waves
                .iter()
                .flat_map(slopes)
                .chain([Row::splat(1.0), self.energies[at] - level])
                .collect()
        });
        let right = gram.col(unknowns).subrows(0, unknowns);
        let step = gram.submatrix(0, 0, unknowns, unknowns).llt(Side::Lower).ok()?.solve(right);
        waves
            .iter_mut()
            .flat_map(|wave| &mut wave.factors)
            .zip(step.iter())
            .for_each(|(own, step)| *own -= step);
        Some((gram[(unknowns, unknowns)] - right.transpose() * &step).max(0.0).sqrt())
    }

    /// The least of D⟨|∇f|²⟩/Var f over sums f of these waves. The gap above the ground state is the least over all f.
    pub fn gap(&self, waves: &[Wave]) -> Option<f64> {
        let size = 2 * waves.len();
        let gram = self.gram(size + 1, |at| {
            waves
                .iter()
                .flat_map(|wave| wave.parts(&self.places[at]))
                .chain([Row::splat(1.0)])
                .collect()
        });
        let covariance =
            Mat::from_fn(size, size, |i, j| gram[(i, j)] - gram[(i, size)] * gram[(j, size)]);
        // The slope of a cosine is minus its sine, and that of a sine is its cosine.
        let energy = Mat::from_fn(size, size, |i, j| {
            let sign = if i % 2 == j % 2 { 1.0 } else { -1.0 };
            self.diffusion * waves[i / 2].overlap(&waves[j / 2]) * sign * gram[(i ^ 1, j ^ 1)]
        });
        Some(generalised_eigen(covariance.as_ref(), energy.as_ref())?.0.last()?.recip())
    }
}
