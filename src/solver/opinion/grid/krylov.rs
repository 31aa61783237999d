//! The eigenvalues of a sparse matrix that lie nearest to a shift, by block Arnoldi on the shifted inverse.

use crate::math::dense::symmetric_eigen;
use crate::math::random::{Purpose, Random};
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::Llt;
use faer::sparse::{SparseColMat, Triplet};
use faer::traits::ComplexField;
use faer::{Mat, MatRef, Side};
use num_complex::Complex64;

/// A Ritz pair has converged if its residual is this share of its value.
const CONVERGED: f64 = 1e-4;

/// An eigenvalue, how far it may be from the matrix's, and its vector.
pub struct Pair<T> {
    pub value: T,
    pub error: f64,
    pub vector: Vec<T>,
}

/// A symmetric matrix, by its diagonal and the entries below that.
pub struct Symmetric {
    pub diagonal: Vec<f64>,
    pub lower: Vec<Triplet<usize, usize, f64>>,
}

fn random_block<T: From<f64>>(rows: usize, columns: usize) -> Mat<T> {
    let mut random = Random::new(0, Purpose::Checking, 0);
    Mat::from_fn(rows, columns, |_, _| (random.uniform() - 0.5).into())
}

/// An orthonormal basis of the Krylov space of so many blocks, and its image.
fn krylov<T: ComplexField>(
    mut block: Mat<T>,
    depth: usize,
    apply: impl Fn(MatRef<T>) -> Mat<T>,
) -> [Mat<T>; 2] {
    let (rows, width) = block.shape();
    let depth = depth.min(rows / width);
    let [mut basis, mut image] = [(); 2].map(|()| Mat::<T>::zeros(rows, width * depth));
    for done in (0..depth).map(|at| at * width) {
        // Twice is enough (Kahan).
        for _ in 0..2 {
            let known = basis.subcols(0, done);
            block = (&block - known * (known.adjoint() * &block)).qr().compute_thin_Q();
        }
        basis.subcols_mut(done, width).copy_from(&block);
        block = apply(block.as_ref());
        image.subcols_mut(done, width).copy_from(&block);
    }
    [basis, image]
}

impl Symmetric {
    /// Of the matrix with something added to its diagonal. `None` unless that is positive definite.
    pub fn factors(&self, added: impl Fn(usize) -> f64) -> Option<Llt<usize, f64>> {
        let size = self.diagonal.len();
        let diagonal = (0..size).map(|at| Triplet::new(at, at, self.diagonal[at] + added(at)));
        let entries: Vec<_> = diagonal.chain(self.lower.iter().copied()).collect();
        SparseColMat::try_new_from_triplets(size, size, &entries)
            .ok()?
            .sp_cholesky(Side::Lower)
            .ok()
    }

    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut image: Vec<f64> = self.diagonal.iter().zip(vector).map(|(a, b)| a * b).collect();
        for Triplet { row, col, val } in &self.lower {
            image[*row] += val * vector[*col];
            image[*col] += val * vector[*row];
        }
        image
    }

    /// The lowest `count` pairs, and the level after them. `None` unless the `shift` lies below them all.
    pub fn lowest(&self, count: usize, shift: f64) -> Option<(Vec<Pair<f64>>, f64)> {
        const DEPTH: usize = 6;
        const RESTARTS: usize = 3;
        // A block as wide as the count finds every copy of a repeated level.
        let (factors, size, width) = (self.factors(|_| -shift)?, self.diagonal.len(), count + 1);
        let (mut block, mut found) = (random_block(size, width), None);
        for _ in (0..RESTARTS).filter(|_| size > 2 * width) {
            let [basis, image] = krylov(factors.solve(block), DEPTH, |block| factors.solve(block));
            let (values, mixing) = symmetric_eigen((basis.transpose() * &image).as_ref())?;
            let (mixing, values) =
                (mixing.reverse_cols().subcols(0, width), &values[values.len() - width..]);
            let images = image * mixing;
            block = basis * mixing;
            let pair = |at: usize| {
                let inverse = values[width - 1 - at];
                let residual = (images.col(at) - block.col(at) * inverse).norm_l2() / inverse;
                let vector = block.col(at).iter().copied().collect();
                Pair { value: shift + inverse.recip(), error: residual / inverse, vector }
            };
            let pairs: Vec<Pair<f64>> = (0..count).map(pair).collect();
            let has_converged =
                pairs.iter().all(|pair| pair.error < CONVERGED * (pair.value - shift));
            found = Some((pairs, shift + values[0].recip()));
            if has_converged {
                break;
            }
        }
        found
    }
}

/// The pairs that converge, the nearest to the `shift` first, up to the first that does not.
pub fn nearest(
    size: usize,
    entries: &[Triplet<usize, usize, Complex64>],
    shift: Complex64,
    dimension: usize,
) -> Option<Vec<Pair<Complex64>>> {
    const WIDTH: usize = 3;
    let shifts = (0..size).map(|at| Triplet::new(at, at, -shift));
    let entries: Vec<_> = entries.iter().copied().chain(shifts).collect();
    let factors = SparseColMat::try_new_from_triplets(size, size, &entries).ok()?.sp_lu().ok()?;
    let start = factors.solve(random_block::<Complex64>(size, WIDTH));
    let [basis, image] = krylov(start, dimension.div_ceil(WIDTH), |block| factors.solve(block));
    let projected =
        Some(basis.adjoint() * &image).filter(|own| own.is_all_finite() && own.nrows() > 0)?;
    let eigen = projected.eigen().ok()?;
    let (inverses, mut order) =
        (eigen.S().column_vector(), (0..projected.nrows()).collect::<Vec<_>>());
    order.sort_by(|a, b| inverses[*b].norm().total_cmp(&inverses[*a].norm()));
    let pair = |at: usize| {
        let (vector, inverse) = (&basis * eigen.U().col(at), inverses[at]);
        let miss = &image * eigen.U().col(at) - &vector * faer::Scale(inverse);
        let residual = miss.norm_l2() / (vector.norm_l2() * inverse.norm());
        let (value, vector) = (shift + inverse.inv(), vector.iter().copied().collect());
        (residual < CONVERGED).then(|| Pair { value, error: residual / inverse.norm(), vector })
    };
    Some(order.into_iter().map_while(pair).collect())
}
