//! A baseline's modes on fresh points of the whole domain, and how far a model is from them.

use crate::baseline::{ModeShape, Spectral};
use crate::engine::EngineError;
use crate::math::dense::positive_inverse;
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Row, worst};
use crate::network::Model;
use crate::problem::Region;
use crate::solver::sampling::Sequence;
use crate::solver::sampling::{Block, Sampler, Vegas};
use crate::solver::trial::values;
use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

/// A baseline's mode at each point.
pub fn evaluate(shape: &ModeShape, region: &Region, blocks: &[Block]) -> Vec<Complex64> {
    let middle = region.middle();
    let scaled = |block: &Block, p: usize, axis: usize| {
        middle
            .get(axis)
            .map_or(f64::NAN, |middle| (block.points[axis][p] - middle) / region.half_width(axis))
    };
    blocks
        .par_iter()
        .flat_map_iter(|block| (0..BLOCK).map(move |p| shape.at(|axis| scaled(block, p, axis))))
        .collect()
}

/// A model's modes at each point.
pub fn modes_at(
    model: &Model,
    complex: bool,
    blocks: &[Block],
) -> Result<Vec<Vec<Complex64>>, EngineError> {
    let mode = |parts: &[Vec<f64>]| {
        (0..parts[0].len())
            .map(|p| Complex64::new(parts[0][p], parts.get(1).map_or(0.0, |im| im[p])))
            .collect()
    };
    Ok(values(model, blocks)?.chunks(1 + usize::from(complex)).map(mode).collect())
}

pub struct Truth {
    blocks: Vec<Block>,
    weights: Vec<f64>,
    modes: Vec<Vec<Complex64>>,
}

impl Truth {
    /// Half of the points are uniform, so that nothing can hide, and half follow the baseline's modes.
    pub fn new(answer: &Spectral, region: &Region, seed: u64, points: usize) -> Self {
        let mut random = Random::new(seed, Purpose::Checking, points as u64);
        let mut draw = |sampler: &Sampler, count: usize| {
            sampler.draw(region, &[], Sequence::Sobol, random.bits(), count)
        };
        let mut vegas = Vegas::uniform(region);
        for _ in 0..6 {
            let blocks = draw(&Sampler::Vegas(vegas.clone()), 16);
            for shape in &answer.shapes {
                let mode = evaluate(shape, region, &blocks);
                let shares: Vec<Row> = blocks
                    .iter()
                    .zip(mode.chunks(BLOCK))
                    .map(|(block, mode)| Row::from_fn(|p| mode[p].norm_sqr()) * block.weights)
                    .collect();
                vegas.tally(&blocks, &shares);
            }
            vegas.adapt();
        }
        let half = points / BLOCK / 2;
        let blocks =
            [draw(&Sampler::Uniform, half), draw(&Sampler::Vegas(vegas.clone()), half)].concat();
        // The balance heuristic: a point's weight is the inverse of the two densities' mean.
        let weights = blocks
            .iter()
            .flat_map(|block| (Row::splat(2.0) / (vegas.density(region, &block.points) + 1.0)).0)
            .collect();
        let modes = answer.shapes.iter().map(|shape| evaluate(shape, region, &blocks)).collect();
        Self { blocks, weights, modes }
    }

    fn inner(&self, a: &[Complex64], b: &[Complex64]) -> Complex64 {
        a.iter().zip(b).zip(&self.weights).map(|((a, b), weight)| a.conj() * b * weight).sum()
    }

    fn relative_error(
        &self,
        exact: &[Complex64],
        approximation: impl Fn(usize) -> Complex64,
    ) -> f64 {
        let error: Vec<Complex64> =
            exact.iter().enumerate().map(|(p, exact)| approximation(p) - exact).collect();
        (self.inner(&error, &error).re / self.inner(exact, exact).re).sqrt()
    }

    /// For each of the model's modes, the complex factor that fits it best to the baseline's, and the
    /// relative L² error that is left.
    pub fn fit(&self, model: &Model, complex: bool) -> Result<Vec<(Complex64, f64)>, EngineError> {
        let fit = |(found, exact): (&Vec<Complex64>, &Vec<Complex64>)| {
            let factor = self.inner(found, exact) / self.inner(found, found).re;
            (factor, self.relative_error(exact, |p| factor * found[p]))
        };
        Ok(modes_at(model, complex, &self.blocks)?.iter().zip(&self.modes).map(fit).collect())
    }

    /// The worst error of a model in training. While it has spare functions, that is the error of their
    /// best combination.
    pub fn training_error(&self, model: &Model, complex: bool) -> Result<f64, EngineError> {
        if model.functions() == self.modes.len() * (1 + usize::from(complex)) {
            return Ok(worst(self.fit(model, complex)?.iter().map(|(_, error)| *error)));
        }
        let functions = values(model, &self.blocks)?;
        let roots: Vec<f64> = self.weights.iter().map(|weight| weight.sqrt()).collect();
        let basis = Mat::from_fn(roots.len(), functions.len(), |p, j| functions[j][p] * roots[p]);
        let Some(inverse) = positive_inverse((basis.transpose() * &basis).as_ref()) else {
            return Ok(f64::NAN);
        };
        Ok(worst(self.modes.iter().map(|exact| {
            let parts = Mat::from_fn(roots.len(), 2, |p, part| {
                roots[p] * if part == 0 { exact[p].re } else { exact[p].im }
            });
            (&basis * (&inverse * (basis.transpose() * &parts)) - &parts).norm_l2()
                / parts.norm_l2()
        })))
    }
}
