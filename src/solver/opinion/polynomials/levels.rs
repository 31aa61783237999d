//! The levels of the operator's projection on a basis, by least squares on points.
//!
//! An exact mode has its exact level on any points, so the noise is only as large as the residual.

use super::frame::Basis;
use super::setting::{Setting, Source};
use crate::math::dense::symmetric_eigen;
use crate::math::{BLOCK, Jet, Row};
use crate::solver::opinion::points::{Points, potential};
use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

const POINTS_PER_FUNCTION: usize = 24;
const FEWEST_BLOCKS: usize = 64;
const MOST_SPURIOUS: usize = 12;
/// A combination of the functions whose square is under this share of the largest is left out.
const DEPENDENT: f64 = 1e-9;

#[derive(Clone, Copy)]
pub struct Pair {
    pub level: Complex64,
    pub residual: f64,
}

pub struct Levels {
    /// By ascending rank.
    pub pairs: Vec<Pair>,
    /// Each block with the roots of its weights.
    pub points: Vec<(Points, Row)>,
    /// Both parts of the followed modes' residuals as columns, and the weight of each function in those modes.
    pub residuals: Mat<f64>,
    pub weights: Vec<f64>,
}

/// A row for each point, times the root of its weight.
struct Sampled {
    points: Vec<(Points, Row)>,
    values: Mat<f64>,
    /// The real and the imaginary part of the operator on the functions.
    images: Mat<f64>,
    imaginary: Option<Mat<f64>>,
}

impl Sampled {
    fn new(setting: &Setting, basis: &Basis, round: usize) -> Self {
        let (operator, size) = (setting.operator, basis.iter().map(Vec::len).sum::<usize>());
        let (axes, potential) = ((0..setting.units.len()).collect::<Vec<_>>(), potential(operator));
        let block = |(points, inside): (Points, Row)| {
            let (coordinates, own) = (operator.coordinates(&points, &axes), potential.on(&points));
            let all = setting.frames.iter().zip(basis);
            let all = all.flat_map(|(frame, own)| setting.functions(frame, own, &coordinates));
            let magnetic = operator.magnetic.as_ref().map(|own| own.terms(&points, &coordinates));
            let own = magnetic.iter().fold(own, |sum, terms| sum + terms.square);
            let loss = operator
                .imaginary
                .as_ref()
                .map_or(Row::default(), |own| own.on(&points) * -operator.sign);
            let imaginary =
                |jet: &Jet| magnetic.as_ref().map_or(loss * jet.value(), |terms| terms.of(jet));
            let rows: Vec<[Row; 3]> = all
                .map(|jet| [jet.value(), jet.value() * own - jet.operator(), imaginary(&jet)])
                .collect();
            let density = match setting.source {
                Source::Squares(_) => {
                    rows.iter().fold(Row::default(), |sum, [u, ..]| sum + *u * *u)
                }
                _ => Row::splat(1.0),
            };
            (points, inside / density.map(f64::sqrt), rows)
        };
        let blocks = (POINTS_PER_FUNCTION * size / BLOCK).max(FEWEST_BLOCKS);
        let blocks: Vec<_> =
            setting.draw(basis, blocks, round).into_par_iter().map(block).collect();
        let matrix = |part: usize| {
            Mat::from_fn(blocks.len() * BLOCK, size, |p, j| match &blocks[p / BLOCK] {
                (_, root, _) if root[p % BLOCK] == 0.0 => 0.0,
                (_, root, rows) => root[p % BLOCK] * rows[j][part][p % BLOCK],
            })
        };
        let (values, images, imaginary) =
            (matrix(0), matrix(1), (!operator.is_real()).then(|| matrix(2)));
        let points = blocks.into_iter().map(|(points, root, _)| (points, root)).collect();
        Self { points, values, images, imaginary }
    }

    /// The levels, and their modes as columns of coefficients.
    fn eigenpairs(&self) -> Option<(Vec<Complex64>, Mat<Complex64>)> {
        let values = &self.values;
        let (gram, real) =
            rayon::join(|| values.transpose() * values, || values.transpose() * &self.images);
        let (size, length) = (gram.nrows(), |at: usize| gram[(at, at)].sqrt());
        let cosines = Mat::from_fn(size, size, |i, j| gram[(i, j)] / (length(i) * length(j)));
        let (squares, axes) = symmetric_eigen(cosines.as_ref())?;
        let first = squares.partition_point(|own| *own < DEPENDENT * squares[size - 1]);
        let entry =
            |i: usize, j: usize| axes[(i, first + j)] / (length(i) * squares[first + j].sqrt());
        let white = Mat::from_fn(size, size - first, entry);
        let real = Some(white.transpose() * real * &white).filter(|own| own.is_all_finite())?;
        let eigen = match &self.imaginary {
            None => real.eigen(),
            Some(own) => {
                let imaginary = white.transpose() * (values.transpose() * own) * &white;
                complex(&real, &imaginary).eigen()
            }
        };
        let eigen = eigen.ok()?;
        let modes = complex(&white, &Mat::zeros(size, size - first)) * eigen.U();
        Some((eigen.S().column_vector().iter().copied().collect(), modes))
    }

    /// Those of some modes, each scaled to norm 1.
    fn residuals(&self, levels: &[Complex64], modes: &Mat<Complex64>) -> Mat<Complex64> {
        let parts = [|own: Complex64| own.re, |own: Complex64| own.im]
            .map(|part| Mat::from_fn(modes.nrows(), modes.ncols(), |i, j| part(modes[(i, j)])));
        let of_modes = |own: &Mat<f64>| complex(&(own * &parts[0]), &(own * &parts[1]));
        let ([values, images], imaginary) =
            ([&self.values, &self.images].map(of_modes), self.imaginary.as_ref().map(of_modes));
        let norms: Vec<f64> = values.col_iter().map(|own| own.norm_l2()).collect();
        Mat::from_fn(values.nrows(), values.ncols(), |p, j| {
            let own = imaginary.as_ref().map_or(Complex64::ZERO, |own| Complex64::I * own[(p, j)]);
            (images[(p, j)] + own - levels[j] * values[(p, j)]) / norms[j]
        })
    }
}

fn complex(real: &Mat<f64>, imaginary: &Mat<f64>) -> Mat<Complex64> {
    Mat::from_fn(real.nrows(), real.ncols(), |i, j| Complex64::new(real[(i, j)], imaginary[(i, j)]))
}

impl Levels {
    /// Follows the `count` levels of least `rank` that are not spurious.
    pub fn new(
        setting: &Setting,
        basis: &Basis,
        round: usize,
        count: usize,
        rank: impl Fn(Complex64) -> f64,
        is_real: impl Fn(&Pair) -> bool,
    ) -> Option<Self> {
        let sampled = Sampled::new(setting, basis, round);
        let (all, modes) = sampled.eigenpairs()?;
        let mut order: Vec<usize> = (0..all.len()).collect();
        order.sort_by(|a, b| rank(all[*a]).total_cmp(&rank(all[*b])));
        order.truncate(count + MOST_SPURIOUS);
        let levels: Vec<Complex64> = order.iter().map(|at| all[*at]).collect();
        let modes = Mat::from_fn(modes.nrows(), order.len(), |i, j| modes[(i, order[j])]);
        let residuals = sampled.residuals(&levels, &modes);
        let pair = |at: usize| Pair { level: levels[at], residual: residuals.col(at).norm_l2() };
        let pairs: Vec<Pair> = (0..levels.len()).map(pair).collect();
        let followed: Vec<usize> =
            (0..pairs.len()).filter(|at| is_real(&pairs[*at])).take(count).collect();
        let part = |p: usize, j: usize| {
            let own = residuals[(p, followed[j / 2])];
            [own.re, own.im][j % 2]
        };
        let norms: Vec<f64> = modes.col_iter().map(|own| own.squared_norm_l2()).collect();
        let weight =
            |i: usize| followed.iter().map(|j| modes[(i, *j)].norm_sqr() / norms[*j]).sum();
        Some(Self {
            pairs: followed.iter().map(|at| pairs[*at]).collect(),
            residuals: Mat::from_fn(residuals.nrows(), 2 * followed.len(), part),
            weights: (0..modes.nrows()).map(weight).collect(),
            points: sampled.points,
        })
    }
}
