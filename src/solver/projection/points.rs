//! Quasi-random points, whose weights turn sums into integrals with μ.
//!
//! Sums of many waves can be large just where μ is small, or in a thin layer at a face. So half of the points
//! come from wider Gaussians, and those between two faces crowd towards them as Chebyshev's do.

use super::weight::Weight;
use crate::expression::Field;
use crate::math::mixture::{Mixture, Part};
use crate::math::random::Random;
use crate::math::{BLOCK, Gaussian, Row, normal_quantile};
use crate::problem::Operator;
use crate::solver::sampling::cube::Cube;
use crate::solver::sampling::{Block, Sampler, Sequence};
use faer::{Mat, MatRef};
use rayon::prelude::*;
use std::f64::consts::{FRAC_PI_2, PI};

/// How much wider the wide Gaussians are, along one or two directions. Along more they are less so.
const WIDER: f64 = 3.0;

const NEGLIGIBLE: f64 = 1e-60;

/// A face, as its axis and its end: 0 for the lower and 1 for the upper.
pub type Face = (usize, usize);

pub struct Points<'a> {
    weight: &'a Weight,
    /// The density of the points along the held axes. Its parts take turns by blocks.
    proposal: Option<Mixture>,
    damping: Field,
}

/// A `power` of a Gaussian, whose first normals alone decide the `waves`, and a wider one. Those normals are the best
/// of a quasi-random sequence.
fn turned_and_widened(gaussian: &Gaussian, power: f64, waves: MatRef<f64>) -> [Gaussian; 2] {
    let turn = (gaussian.root().transpose() * waves).qr().compute_Q();
    let (root, leading) =
        (gaussian.root() * turn * power.sqrt().recip(), waves.ncols().min(gaussian.dim()));
    [1.0, 1.0 + (WIDER - 1.0) * (2.0 / leading as f64).min(1.0)].map(|factor| {
        let entry = |i: usize, j: usize| root[(i, j)] * if j < leading { factor } else { 1.0 };
        Gaussian::new(
            gaussian.centre.clone(),
            Mat::from_fn(root.nrows(), root.ncols(), entry).as_ref(),
        )
    })
}

impl<'a> Points<'a> {
    /// For functions that vary mostly with some wave vectors, the columns of `waves`.
    pub fn new(weight: &'a Weight, generator: &Operator, waves: MatRef<f64>) -> Self {
        let waves =
            Mat::from_fn(weight.held.len(), waves.ncols(), |i, j| waves[(weight.held[i], j)]);
        let proposal = weight.mixture.as_ref().map(|Mixture(parts)| {
            let both = parts
                .iter()
                .flat_map(|part| turned_and_widened(&part.gaussian, weight.power, waves.as_ref()));
            Mixture(both.map(|gaussian| Part::new(0.5 / parts.len() as f64, gaussian)).collect())
        });
        Self { weight, proposal, damping: weight.damping(generator) }
    }

    /// The coordinate along an axis on which μ is uniform, and its weight.
    fn along(&self, axis: usize, unit: Row, face: Option<Face>) -> (Row, Row) {
        let (window, (from, to)) = (&self.weight.window, self.weight.window.bounds(axis));
        match face {
            Some((own, end)) if own == axis => {
                (Row::splat([from, to][end]), Row::splat(1.0 / (to - from)))
            }
            _ if window.is_periodic_along(axis) => (unit * (to - from) + from, Row::splat(1.0)),
            _ => {
                let (sin, cos) = (unit * PI).sin_cos();
                (cos * (0.5 * (from - to)) + 0.5 * (from + to), sin * FRAC_PI_2)
            }
        }
    }

    /// Fills in the held axes from one part of the proposal.
    fn place(&self, block: &mut Block, part: usize, units: &[Row], face: Option<Face>) {
        let Weight { window, held, mixture, .. } = self.weight;
        let (Some(mixture), Some(proposal)) = (mixture, &self.proposal) else { return };
        let normals: Vec<Row> = units.iter().map(|unit| unit.map(normal_quantile)).collect();
        let mut points = proposal.0[part].gaussian.points(&normals);
        let on_face =
            face.and_then(|(axis, end)| Some((held.iter().position(|own| *own == axis)?, end)));
        let log_proposal = match on_face {
            None => proposal.log_density(&points),
            Some((at, end)) => {
                points[at] = Row::splat(<[f64; 2]>::from(window.bounds(held[at]))[end]);
                let others = [&points[..at], &points[at + 1..]].concat();
                if others.is_empty() {
                    Row::default()
                } else {
                    proposal.without(at).log_density(&others)
                }
            }
        };
        block.weights =
            block.weights * (self.weight.log_held(mixture, &points) - log_proposal).map(f64::exp);
        for (axis, row) in held.iter().zip(points) {
            let (from, to) = window.bounds(*axis);
            block.weights =
                Row::from_fn(
                    |p| if (from..=to).contains(&row[p]) { block.weights[p] } else { 0.0 },
                );
            block.points[*axis] = row;
        }
        // A point of no weight is moved to where the coefficients are finite.
        let weights = block.weights * self.damping.on(&block.points).map(f64::exp);
        block.weights = weights.map(|weight| if weight > NEGLIGIBLE { weight } else { 0.0 });
        for (row, inner) in block.points.iter_mut().zip(&self.weight.spread.centre) {
            *row = Row::from_fn(|p| if block.weights[p] > 0.0 { row[p] } else { *inner });
        }
    }

    fn block(&self, key: u64, index: usize, parts: usize, face: Option<Face>) -> Block {
        let (dim, part) = (self.weight.window.dim(), index % parts);
        let cube = Cube::of_dimension(dim, Sequence::Sobol, Random::part(key, part).bits());
        let units = cube.block(&std::array::from_fn(|p| index / parts * BLOCK + p));
        let mut block =
            Block { points: units.clone(), weights: Row::splat(1.0), origins: Vec::new() };
        let uniform = (0..dim).filter(|axis| !self.weight.held.contains(axis));
        for (axis, unit) in uniform.zip(&units) {
            let (row, weights) = self.along(axis, *unit, face);
            (block.points[axis], block.weights) = (row, block.weights * weights);
        }
        self.place(&mut block, part, &units[dim - self.weight.held.len()..], face);
        block
    }

    /// At least `count` points inside, or on a face.
    pub fn draw(&self, key: u64, count: usize, face: Option<Face>) -> Vec<Block> {
        let parts = self.proposal.as_ref().map_or(1, |proposal| proposal.0.len());
        let (window, count) = (&self.weight.window, count.div_ceil(BLOCK).next_multiple_of(parts));
        let mut blocks = match window.is_box() {
            true => (0..count)
                .into_par_iter()
                .map(|index| self.block(key, index, parts, face))
                .collect(),
            false => Sampler::Uniform.draw(window, &[], Sequence::Sobol, key, count),
        };
        blocks.iter_mut().for_each(|block| block.weights = block.weights / (count * BLOCK) as f64);
        blocks
    }
}

/// ln μ, and points that integrate with it. `None` if paths do not settle, or are lost at a wall.
pub fn covering(generator: &Operator, seed: u64) -> Option<(Field, Vec<Block>)> {
    const COUNT: usize = 1 << 15;
    let weight = Weight::new(generator, seed).ok().filter(|weight| weight.conserves(generator))?;
    let every_way = Mat::identity(weight.window.dim(), weight.window.dim());
    let points = Points::new(&weight, generator, every_way.as_ref()).draw(seed, COUNT, None);
    Some((weight.logarithm(generator), points))
}
