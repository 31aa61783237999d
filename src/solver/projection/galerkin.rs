//! The generator as a matrix on an orthonormal basis of the waves' span.

use super::points::{Face, Points};
use super::sampled::{Action, Basis, Equation, columns};
use super::waves::Waves;
use super::weight::Weight;
use crate::expression::Field;
use crate::math::dense::{positive_inverse, symmetric_eigen};
use crate::math::product::{add_lower_gram, add_product, product};
use crate::math::{BLOCK, Row};
use crate::problem::{Condition, Region};
use crate::solver::sampling::{Block, on_flux_wall};
use faer::Mat;

/// A combination of waves is lost to rounding if its squared norm is below this share of the Gram matrix's size.
const LOST: f64 = 1e-14;
/// How closely the share of independent waves is met.
const CLOSELY: f64 = 0.07;
const MOST_TRIALS: usize = 10;
/// A face has this share of the inner points.
const FACE_SHARE: usize = 8;

pub struct Projected {
    /// The columns are the coefficients of an orthonormal basis.
    pub orthonormal: Mat<f64>,
    /// In that basis: the generator, and the projections of some functions.
    pub generator: Mat<f64>,
    pub projections: Mat<f64>,
    /// ΦᵀΦ.
    pub gram: Mat<f64>,
    /// ∫μ.
    pub mass: f64,
}

fn mirrored(lower: &Mat<f64>) -> Mat<f64> {
    Mat::from_fn(lower.nrows(), lower.ncols(), |i, j| lower[(i.max(j), i.min(j))])
}

/// About the share of the Gram matrix's eigenvalues above ε, as the mean of λ/(λ + ε).
fn independent_share(basis: Basis, blocks: &[Block]) -> f64 {
    let size = basis.waves.functions();
    let mut lower = Mat::zeros(size, size);
    basis.for_chunks(Action::Nothing, blocks, |_, values, _| add_lower_gram(&mut lower, values));
    let mut gram = mirrored(&lower);
    let least = LOST * gram.norm_l2();
    (0..size).for_each(|i| gram[(i, i)] += least);
    let trace = |inverse: Mat<f64>| (0..size).map(|i| inverse[(i, i)]).sum::<f64>();
    1.0 - least * positive_inverse(gram.as_ref()).map_or(f64::NAN, trace) / size as f64
}

/// The factor on the `waves` at which this share of them is `independent`, searched from a `guess`.
pub fn bandwidth(
    weight: &Weight,
    waves: &Waves,
    blocks: &[Block],
    independent: f64,
    guess: f64,
) -> f64 {
    const STRIDE: f64 = 2.0;
    let (mut factor, mut bracket) = (guess, [None; 2]);
    for _ in 0..MOST_TRIALS {
        let share = independent_share(Basis { weight, waves: &waves.scaled(factor) }, blocks);
        if share.is_nan() || (share - independent).abs() < CLOSELY {
            break;
        }
        bracket[usize::from(share > independent)] = Some(factor);
        factor = match bracket {
            [Some(slow), Some(fast)] => f64::sqrt(slow * fast),
            [None, _] if share > 0.99 => factor / STRIDE,
            _ => factor * (independent / share).powi(2).min(STRIDE),
        };
    }
    factor
}

/// A part of the boundary: its condition, some blocks on it, and their normals.
type Side = (Condition, Vec<Block>, Vec<Vec<Row>>);

/// The faces or the wall whose condition the boundary factor does not meet, each with so many points.
fn free_sides(window: &Region, points: &Points, key: u64, count: usize) -> Vec<Side> {
    if let Some(wall) = window.free_wall() {
        let blocks = on_flux_wall(window, key, window.dim() * count / BLOCK);
        let (blocks, normals) = blocks.into_iter().map(|own| (own.block, own.normal)).unzip();
        return vec![(wall, blocks, normals)];
    }
    let side = |(axis, end): Face| {
        let condition = window.faces[axis][end];
        (condition == Condition::NoFlux || condition.robin().is_some()).then(|| {
            let blocks = points.draw(key, count, Some((axis, end)));
            let part = |own: usize| Row::splat(f64::from(own == axis) * [-1.0, 1.0][end]);
            let normals = vec![(0..window.dim()).map(part).collect(); blocks.len()];
            (condition, blocks, normals)
        })
    };
    (0..window.dim()).flat_map(|axis| [(axis, 0), (axis, 1)]).filter_map(side).collect()
}

impl Projected {
    /// ⟨v, Lu⟩ is summed over the `inner` points. A flux through a free face is subtracted, as in the weak form.
    /// `None` if the numbers are not finite.
    pub fn new(
        basis: Basis,
        equation: Equation,
        functions: &[Field],
        inner: &[Block],
        (points, key): (&Points, u64),
    ) -> Option<Self> {
        let size = basis.waves.functions();
        let [mut lower, mut matrix] = [(); 2].map(|()| Mat::zeros(size, size));
        let mut overlaps = Mat::zeros(size, functions.len());
        basis.for_chunks(Action::Inside(equation), inner, |blocks, values, images| {
            add_lower_gram(&mut lower, values);
            add_product(&mut matrix, values.transpose(), images);
            add_product(&mut overlaps, values.transpose(), columns(functions, blocks).as_ref());
        });
        let on_a_side = inner.len() * BLOCK / FACE_SHARE;
        for (condition, blocks, normals) in free_sides(&basis.weight.window, points, key, on_a_side)
        {
            basis.for_chunks(
                Action::OnBoundary(equation, condition, &normals),
                &blocks,
                |_, values, images| {
                    add_product(&mut matrix, values.transpose(), images);
                },
            );
        }
        let gram = mirrored(&std::mem::replace(&mut lower, Mat::new()));
        let ((squares, vectors), least) = (symmetric_eigen(gram.as_ref())?, LOST * gram.norm_l2());
        let lost = squares.iter().position(|square| *square > least)?;
        let orthonormal = Mat::from_fn(size, size - lost, |i, j| {
            vectors[(i, lost + j)] / squares[lost + j].sqrt()
        });
        drop(vectors);
        matrix = product(matrix.as_ref(), orthonormal.as_ref());
        let generator = product(orthonormal.transpose(), matrix.as_ref());
        let mass = inner.iter().flat_map(|block| block.weights.0).sum();
        let projections = orthonormal.transpose() * overlaps;
        generator.is_all_finite().then_some(Self {
            orthonormal,
            generator,
            projections,
            gram,
            mass,
        })
    }
}
