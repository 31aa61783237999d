//! The Rayleigh–Ritz method on one axis's basis.

use super::assembly::{Sampled, Weighted, scaled};
use super::nodes::Nodes;
use crate::math::dense::generalised_eigen;
use crate::math::{BLOCK, Jet, Row};
use crate::network::Model;
use crate::solver::ansatz::trial::lift;
use faer::linalg::solvers::{DenseSolveCore, Solve};
use faer::{Mat, Scale};
use num_complex::Complex64;

/// Combinations of basis functions that are smaller than this share of the largest are mostly rounding.
const DEPENDENT: f64 = 1e-11;
/// How often the shift may be lowered before it lies under the spectrum.
const SHIFTS: i32 = 12;

/// What is wanted of one axis.
#[derive(Clone, Copy)]
pub struct Band {
    /// Roughly the lowest level, and the distance from it to the first one that is not wanted.
    pub ground: f64,
    pub spread: f64,
    pub count: usize,
}

/// Levels in the order of their real parts, and for each the coefficients of the sines and of the constant, as a column.
pub struct Pairs {
    pub levels: Vec<Complex64>,
    pub right: Mat<Complex64>,
    /// The adjoint's modes, where they are others than the modes themselves.
    pub left: Option<Mat<Complex64>>,
}

/// Each sine, and then the constant, times the lift.
pub fn basis(model: &Model, nodes: &Nodes) -> Sampled {
    let shape = model.network.shape;
    let sines = &model.network.weights[shape.layer(0).range()];
    let zeros = || Mat::zeros(nodes.places.len(), shape.width + 1);
    let mut sampled = Sampled { values: zeros(), slopes: zeros() };
    for (index, block) in nodes.blocks().iter().enumerate() {
        let x = Jet::laplacian(&block.points);
        let mut inputs = vec![Row::<f64>::default(); 3 * shape.inputs];
        model.write_inputs(&x, &mut inputs);
        let lift = lift(model, &x).unwrap_or_else(|| Jet::constant(1.0, 3));
        let sine = |weights: &[f64]| {
            let sum = |channel: usize| {
                let used = weights[..shape.inputs]
                    .iter()
                    .enumerate()
                    .filter(|(_, weight)| **weight != 0.0);
                used.fold(Row::default(), |sum, (input, weight)| {
                    sum + inputs[3 * input + channel] * *weight
                })
            };
            let (sin, cos) = (sum(0) + weights[shape.inputs]).sin_cos();
            [sin, cos * sum(1)]
        };
        let functions =
            sines.chunks(shape.inputs + 1).map(sine).chain([[Row::splat(1.0), Row::default()]]);
        for (j, [value, slope]) in functions.enumerate() {
            for (p, node) in (index * BLOCK..nodes.places.len()).take(BLOCK).enumerate() {
                sampled.values[(node, j)] = lift.0[0][p] * value[p];
                sampled.slopes[(node, j)] = lift.0[0][p] * slope[p] + lift.0[1][p] * value[p];
            }
        }
    }
    sampled
}

/// Combinations that span those functions which have the same value at both ends.
fn joined(sampled: &Sampled, nodes: &Nodes) -> Mat<f64> {
    let ([first, last], count) = (nodes.ends(), sampled.values.ncols());
    let step = |j: usize| sampled.values[(last, j)] - sampled.values[(first, j)];
    let pivot = (0..count).max_by(|a, b| step(*a).abs().total_cmp(&step(*b).abs())).unwrap_or(0);
    Mat::from_fn(count, count, |i, j| {
        f64::from(i == j) - f64::from(i == pivot) * step(j) / step(pivot)
    })
}

/// Combinations that are orthonormal in the energy ∫ p u′² + ρ (|V − ground| + spread) u². The sines are close
/// to dependent, so their samples are factorised: their inner products would lose half the digits.
fn orthonormal(functions: &Weighted, nodes: &Nodes, band: Band) -> Option<Mat<f64>> {
    let heights = scaled(&functions.values, |node| {
        ((nodes.potential[node] - band.ground).norm() + band.spread).sqrt()
    });
    let stacked = faer::concat![[functions.slopes], [heights]];
    let svd = stacked.is_all_finite().then(|| stacked.qr().thin_R().thin_svd().ok())??;
    let sizes = svd.S().column_vector();
    let rank = sizes.iter().take_while(|size| **size > DEPENDENT * sizes[0]).count();
    Some(Mat::from_fn(stacked.ncols(), rank, |i, j| svd.V()[(i, j)] / sizes[j]))
}

fn complex(matrix: &Mat<f64>) -> Mat<Complex64> {
    Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)].into())
}

fn columns(matrix: &Mat<Complex64>, chosen: &[usize]) -> Mat<Complex64> {
    Mat::from_fn(matrix.nrows(), chosen.len(), |i, j| matrix[(i, chosen[j])])
}

/// With a shift σ under the spectrum, M c = (K − σM) c/(λ − σ) has the wanted levels as its largest, and so
/// to full precision.
fn symmetric(stiffness: &Mat<f64>, mass: &Mat<f64>, band: Band) -> Option<Pairs> {
    let (shift, (inverses, vectors)) = (0..SHIFTS).find_map(|attempt| {
        let shift = band.ground - band.spread * 4f64.powi(attempt);
        Some((shift, generalised_eigen(mass.as_ref(), (stiffness - shift * mass).as_ref())?))
    })?;
    let chosen: Vec<usize> = (0..inverses.len()).rev().take(band.count).collect();
    let levels = chosen.iter().map(|at| (shift + inverses[*at].recip()).into()).collect();
    Some(Pairs { levels, right: columns(&complex(&vectors), &chosen), left: None })
}

/// The same without symmetry. It keeps the levels nearest to the shift, and those of least real part.
fn general(stiffness: &Mat<Complex64>, mass: &Mat<f64>, band: Band) -> Option<Pairs> {
    let (shift, mass) = (Complex64::from(band.ground - band.spread), complex(mass));
    let shifted = (stiffness - Scale(shift) * &mass).partial_piv_lu();
    let inverted = shifted.solve(&mass);
    let eigen = inverted.is_all_finite().then(|| inverted.eigen().ok())??;
    let level = |at: usize| shift + eigen.S()[at].inv();
    let mut order: Vec<usize> = (0..mass.nrows()).collect();
    order.sort_by(|a, b| eigen.S()[*b].norm().total_cmp(&eigen.S()[*a].norm()));
    // The far half of the levels is not resolved.
    order.truncate((order.len() / 2).max(band.count));
    let mut chosen: Vec<usize> = order.iter().copied().take(2 * band.count).collect();
    order.sort_by(|a, b| level(*a).re.total_cmp(&level(*b).re));
    chosen.extend(order.iter().take(band.count));
    order.retain(|at| chosen.contains(at));
    let left = shifted.solve_transpose(eigen.U().partial_piv_lu().inverse().transpose());
    Some(Pairs {
        levels: order.iter().map(|at| level(*at)).collect(),
        right: columns(&eigen.U().to_owned(), &order),
        left: Some(columns(&left, &order)),
    })
}

/// `None` if the numbers are not finite.
pub fn solve(
    model: &Model,
    sampled: &Sampled,
    nodes: &Nodes,
    gauge: f64,
    band: Band,
) -> Option<Pairs> {
    let faces = model.region.faces[0];
    let mut functions = sampled.weighted(nodes, faces, gauge);
    let joining = model.region.is_periodic().then(|| joined(sampled, nodes));
    if let Some(joining) = &joining {
        functions = functions.combined(joining);
    }
    let whitening = orthonormal(&functions, nodes, band)?;
    let basis = functions.combined(&whitening);
    let (stiffness, mass) = (basis.stiffness(nodes, faces), basis.mass());
    let is_real = nodes.inner().all(|node| nodes.potential[node].im == 0.0);
    let pairs = if is_real && !nodes.driven {
        symmetric(&stiffness, &mass, band)?
    } else {
        let whole = complex(&stiffness) + Scale(Complex64::I) * complex(&basis.loss(nodes));
        // Without a current the matrices are symmetric, if not Hermitian, and each mode is its adjoint's too.
        general(&whole, &mass, band)
            .map(|pairs| Pairs { left: pairs.left.filter(|_| nodes.driven), ..pairs })?
    };
    let back = complex(&joining.map_or(whitening.clone(), |joining| joining * &whitening));
    Some(Pairs {
        levels: pairs.levels,
        right: &back * pairs.right,
        left: pairs.left.map(|left| &back * left),
    })
}
