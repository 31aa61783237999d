//! Integrals of the modes' slopes, which are taken per deviation of the weight.

use super::galerkin::Projected;
use super::levels::Level;
use super::sampled::Basis;
use crate::math::product::product;
use crate::problem::Operator;
use crate::solver::sampling::Block;
use faer::Mat;
use num_complex::Complex64;

pub struct Slopes<'a> {
    basis: Basis<'a>,
    projected: &'a Projected,
    /// The wave vectors as rows, and the mean of Q.
    numbers: Mat<f64>,
    diffusion: Mat<f64>,
}

fn trace(matrix: &Mat<f64>) -> f64 {
    (0..matrix.nrows()).map(|i| matrix[(i, i)]).sum()
}

impl<'a> Slopes<'a> {
    pub fn new(
        generator: &Operator,
        basis: Basis<'a>,
        projected: &'a Projected,
        blocks: &[Block],
    ) -> Self {
        let (spread, waves) = (&basis.weight.spread, &basis.waves.0);
        let mean = |i: usize, j: usize| {
            let entry = generator.diffusion_field(i, j);
            let terms = blocks.iter().flat_map(|block| (entry.on(&block.points) * block.weights).0);
            entry.constant().unwrap_or_else(|| terms.sum::<f64>() / projected.mass)
        };
        let diffusion = spread.inverse()
            * Mat::from_fn(spread.dim(), spread.dim(), mean)
            * spread.inverse().transpose();
        let numbers =
            Mat::from_fn(waves.len(), spread.dim(), |at, axis| waves[at][axis]) * spread.root();
        Self { basis, projected, numbers, diffusion }
    }

    /// The mean of Re ∇φ∇φᴴ, with the boundary factor held fixed.
    fn products(&self, Level { mode, .. }: &Level) -> Mat<f64> {
        let of_part = |part: fn(Complex64) -> f64| {
            // (a sin + b cos)′ = −b sin + a cos
            let entry = |i: usize, axis: usize| {
                [-1.0, 1.0][i % 2] * part(mode[i ^ 1]) * self.numbers[(i / 2, axis)]
            };
            let slopes = Mat::from_fn(mode.len(), self.numbers.ncols(), entry);
            slopes.transpose() * product(self.projected.gram.as_ref(), slopes.as_ref())
        };
        (of_part(|z| z.re) + of_part(|z| z.im)) * self.projected.mass.recip()
    }

    /// About the mean of ∇φᴴQ∇φ.
    pub fn dissipation(&self, level: &Level) -> f64 {
        trace(&(&self.diffusion * self.products(level)))
    }

    /// The products of some levels, each scaled to count alike.
    pub fn summed<'b>(&self, levels: impl Iterator<Item = &'b Level>) -> Mat<f64> {
        /// A mode that is flatter than this is the constant, whose slopes are rounding.
        const FLAT: f64 = 0.1;
        let dim = self.numbers.ncols();
        levels
            .map(|level| self.products(level))
            .fold(Mat::zeros(dim, dim), |sum, own| sum + &own * trace(&own).max(FLAT).recip())
    }

    /// Each axis's share of such products.
    pub fn axis_shares(&self, products: &Mat<f64>) -> Vec<f64> {
        let spread = &self.basis.weight.spread;
        let stated = spread.inverse().transpose() * products * spread.inverse();
        let square = |axis: usize| stated[(axis, axis)] * spread.deviation(axis).powi(2);
        let total: f64 = (0..spread.dim()).map(square).sum();
        (0..spread.dim()).map(|axis| square(axis) / total).collect()
    }
}
