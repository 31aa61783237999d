//! One round: a layer, and the coefficients that fit the equation best.

use super::layer::{Layer, Site};
use super::places::{Point, quantile};
use super::rows::{Conditions, system};
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Jet, Row};
use crate::network::tanh_neuron;
use crate::solver::sampling::Block;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// The neurons of the first round, for each of the first three dimensions.
const FIRST_NEURONS: usize = 64;
const GROWTH: f64 = 1.5;
/// The matrices of so many take about 1.3 GB.
const MOST_NEURONS: usize = 2400;
/// For each neuron, the points inside and those on the ends. A small layer has those of this size.
const POINTS: (usize, usize) = (8, 1);
const SMALLEST: usize = 400;
/// The weight of the coefficients' size in the least squares, beside a column's.
const RIDGE: f64 = 1e-10;
/// The weights of the boundary that rounds take in turn, so that an answer which depends on it shows that.
const FIRMNESS: [f64; 2] = [1.0, 3.0];
/// Fits are compared on one in so many places, and this share of those must be within the error bar.
const COMPARED: (usize, f64) = (7, 0.98);
/// The error is taken to be at most so many times each sign of it.
pub const SAFETY: f64 = 2.0;

#[derive(Clone, Serialize, Deserialize)]
pub struct Fit {
    /// Counted from 1.
    pub number: usize,
    pub layer: Layer,
    pub coefficients: Vec<f64>,
    /// 1 for a committor, and about the longest time otherwise.
    pub size: f64,
    /// The weighted residual, over that of u = 0.
    pub residual: f64,
    /// Relative to the size.
    pub error: f64,
}

fn neurons(dim: usize, number: usize) -> usize {
    ((FIRST_NEURONS * dim.min(3)) as f64 * GROWTH.powi(number as i32 - 1)) as usize
}

/// The places of the blocks, as a `last` fit sees them.
fn sites(conditions: &Conditions, blocks: &[Block], last: Option<&Fit>) -> Vec<Site> {
    let (root, dim) = (conditions.cover.spread.root(), conditions.cover.spread.dim());
    let of_block = |Block { points, weights, .. }: &Block| {
        let per_deviation = |axis: usize| {
            let slopes = root.row(axis).iter().map(|slope| Row::splat(*slope));
            Jet([points[axis]].into_iter().chain(slopes).chain([Row::default()]).collect())
        };
        let inputs = conditions.inputs.jets(&(0..dim).map(per_deviation).collect::<Vec<_>>());
        let (u, residual) = last.map_or((Jet::constant(0.0, dim + 2), Row::default()), |last| {
            let image = last.jet(&conditions.generated(points)).operator();
            (last.jet(&inputs).affine(last.size.recip(), 0.0), image + conditions.passage.source())
        });
        let site = |p: usize| Site {
            inputs: inputs.iter().map(|input| input.value()[p]).collect(),
            weight: weights[p],
            slope: u.slopes().iter().map(|slope| slope[p]).collect(),
            residual: residual[p],
        };
        (0..BLOCK).map(site).collect::<Vec<_>>()
    };
    blocks.par_iter().flat_map(of_block).collect()
}

/// The coefficients, and the relative residual.
fn least_squares(mut system: faer::Mat<f64>) -> (Vec<f64>, f64) {
    let (size, first) = (system.ncols() - 1, system.nrows() + 1 - system.ncols());
    let (ridge, whole) = (
        RIDGE * system.subcols(0, size).norm_l2() / (size as f64).sqrt(),
        system.col(size).norm_l2(),
    );
    (0..size).for_each(|at| system[(first + at, at)] = ridge);
    let factors = system.qr();
    let triangle = factors.thin_R();
    let mut solution = triangle.submatrix(0, size, size, 1).to_owned();
    triangle.submatrix(0, 0, size, size).solve_upper_triangular_in_place(&mut solution);
    (solution.col(0).iter().copied().collect(), triangle[(size, size)].abs() / whole)
}

impl Fit {
    fn jet(&self, inputs: &[Jet]) -> Jet {
        let mut sum = Jet::constant(0.0, inputs[0].channels());
        for (neuron, coefficient) in self.layer.0.iter().zip(&self.coefficients) {
            sum.add(&tanh_neuron(neuron, inputs).affine(*coefficient, 0.0));
        }
        sum
    }

    fn values(&self, conditions: &Conditions, points: &[Point]) -> Vec<f64> {
        let on = |block: &Block| {
            self.jet(&conditions.inputs.jets(&Jet::values(&block.points))).value().0
        };
        let mut values: Vec<f64> = Block::pack(points).par_iter().flat_map(on).collect();
        values.truncate(points.len());
        values
    }

    /// The largest mean error on an end. By the maximum principle it reaches no further inside.
    fn misfit(&self, conditions: &Conditions, random: &mut Random) -> f64 {
        let cover = conditions.cover;
        let on_end = |at: usize| {
            let points = cover.on_end(at, SMALLEST, random);
            let weights: Vec<f64> =
                cover.weighted(&points).iter().flat_map(|block| block.weights.0).collect();
            let errors = self
                .values(conditions, &points)
                .into_iter()
                .map(|u| (u - cover.met[at].0.value).abs());
            crate::math::dot(&errors.collect::<Vec<_>>(), &weights) / weights.iter().sum::<f64>()
        };
        crate::math::worst((0..cover.met.len()).map(on_end))
    }

    /// `None` if the layer would be too large.
    pub fn after(last: Option<&Self>, conditions: &Conditions, seed: u64) -> Option<Self> {
        let Conditions { passage, cover, .. } = conditions;
        let (dim, number) = (cover.spread.dim(), last.map_or(1, |last| last.number + 1));
        let count = Some(neurons(dim, number)).filter(|count| *count <= MOST_NEURONS)?;
        let random = &mut Random::new(seed, Purpose::Initialisation, number as u64);
        let inner = cover.inner(passage, POINTS.0 * count.max(SMALLEST), random);
        let layer = Layer::draw(&sites(conditions, &inner, last), count, random);
        let mut rows = conditions.inside(&inner);
        rows.extend(conditions.on_boundary(POINTS.1 * count.max(SMALLEST), random));
        let (coefficients, residual) =
            least_squares(system(&layer, &rows, inner.len(), FIRMNESS[number % 2], count));
        let fit = Self { number, layer, coefficients, size: 1.0, residual, error: f64::INFINITY };

        let compared: Vec<Point> = cover.usual.iter().step_by(COMPARED.0).cloned().collect();
        let values = fit.values(conditions, &compared);
        let size = match passage.is_committor() {
            true => 1.0,
            false => quantile(values.iter().map(|u| u.abs()), COMPARED.1),
        };
        let change = last.map_or(f64::INFINITY, |last| {
            let before = last.values(conditions, &compared).into_iter();
            quantile(before.zip(&values).map(|(a, b)| (a - b).abs()), COMPARED.1)
        });
        // Least squares shrink u by the square of the residual, alike in every round.
        let signs = [change / size, fit.misfit(conditions, random) / size, residual * residual];
        Some(Self { size, error: SAFETY * crate::math::worst(signs), ..fit })
    }
}
