//! A normal distribution with a full covariance, as a change of coordinates.

use super::dense::symmetric_eigen;
use super::{Jet, Row};
use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, MatRef};
use serde::{Deserialize, Serialize};

/// The distribution of x = centre + Lz, where z is standard normal. Matrices are stored by rows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Gaussian {
    pub centre: Vec<f64>,
    /// L and its inverse.
    root: Vec<f64>,
    inverse: Vec<f64>,
}

fn by_rows(matrix: MatRef<f64>) -> Vec<f64> {
    matrix.row_iter().flat_map(|row| row.iter().copied()).collect()
}

fn times(matrix: &[f64], vector: &[f64]) -> Vec<f64> {
    let entry = |row: &[f64]| row.iter().zip(vector).map(|(a, b)| a * b).sum();
    matrix.chunks(vector.len()).map(entry).collect()
}

fn combination(factors: &[f64], rows: &[Row]) -> Row {
    let terms = factors.iter().zip(rows).filter(|(factor, _)| **factor != 0.0);
    terms.fold(Row::default(), |sum, (factor, row)| sum + *row * *factor)
}

impl Gaussian {
    pub fn new(centre: Vec<f64>, root: MatRef<f64>) -> Self {
        Self {
            centre,
            inverse: by_rows(root.partial_piv_lu().inverse().as_ref()),
            root: by_rows(root),
        }
    }

    pub fn dim(&self) -> usize {
        self.centre.len()
    }

    /// Whether its parts are of one size, as those of a damaged file need not be.
    pub fn has_dim(&self, dim: usize) -> bool {
        self.dim() == dim
            && [&self.root, &self.inverse].iter().all(|matrix| matrix.len() == dim * dim)
    }

    pub fn root(&self) -> MatRef<'_, f64> {
        MatRef::from_row_major_slice(&self.root, self.dim(), self.dim())
    }

    pub fn inverse(&self) -> MatRef<'_, f64> {
        MatRef::from_row_major_slice(&self.inverse, self.dim(), self.dim())
    }

    /// The standard deviation along an axis.
    pub fn deviation(&self, axis: usize) -> f64 {
        self.root().row(axis).norm_l2()
    }

    /// The x of one z.
    pub fn point(&self, z: &[f64]) -> Vec<f64> {
        times(&self.root, z)
            .iter()
            .zip(&self.centre)
            .map(|(offset, centre)| centre + offset)
            .collect()
    }

    /// The z of one x.
    pub fn standardised(&self, x: &[f64]) -> Vec<f64> {
        let offset: Vec<f64> = x.iter().zip(&self.centre).map(|(x, centre)| x - centre).collect();
        times(&self.inverse, &offset)
    }

    /// The x of a block of z.
    pub fn points(&self, z: &[Row]) -> Vec<Row> {
        let rows = self.root.chunks(self.dim()).zip(&self.centre);
        rows.map(|(row, centre)| combination(row, z) + *centre).collect()
    }

    /// The z of a block of x.
    pub fn normals(&self, x: &[Row]) -> Vec<Row> {
        let offsets: Vec<Row> =
            x.iter().zip(&self.centre).map(|(x, centre)| *x - *centre).collect();
        self.inverse.chunks(self.dim()).map(|row| combination(row, &offsets)).collect()
    }

    /// The same for jets.
    pub fn normal_jets(&self, x: &[Jet]) -> Vec<Jet> {
        let values: Vec<Row> = x.iter().map(Jet::value).collect();
        let start = |value: &Row| Jet::of_ends([*value, Row::default()], x[0].channels());
        let mut jets: Vec<Jet> = self.normals(&values).iter().map(start).collect();
        for (axis, coordinate) in x.iter().enumerate() {
            // Most slopes of a coordinate are zero.
            let channels = coordinate.0.iter().enumerate().skip(1);
            for (channel, row) in channels.filter(|(_, row)| **row != Row::default()) {
                for (jet, factors) in jets.iter_mut().zip(self.inverse.chunks(self.dim())) {
                    jet.0[channel] += *row * factors[axis];
                }
            }
        }
        jets
    }

    /// The Gaussian whose mean and covariance are these in the coordinates z. Its own z lie along the
    /// covariance's axes, the widest first. `None` unless that is positive definite.
    pub fn within(&self, mean: &[f64], covariance: MatRef<f64>) -> Option<Self> {
        let (variances, axes) = symmetric_eigen(covariance).filter(|(least, _)| least[0] > 0.0)?;
        let last = self.dim() - 1;
        let root = Mat::from_fn(last + 1, last + 1, |i, j| {
            axes[(i, last - j)] * variances[last - j].sqrt()
        });
        Some(Self::new(self.point(mean), (self.root() * root).as_ref()))
    }

    /// ln |det L|, with each axis measured in its own unit.
    pub fn log_volume(&self, unit: impl Fn(usize) -> f64) -> f64 {
        let scaled = Mat::from_fn(self.dim(), self.dim(), |i, j| self.root()[(i, j)] / unit(i));
        let factors = scaled.partial_piv_lu();
        (0..self.dim()).map(|i| factors.U()[(i, i)].abs().ln()).sum()
    }
}

/// The standard normal number that has this share of the distribution below it.
pub fn normal_quantile(share: f64) -> f64 {
    std::f64::consts::SQRT_2 * statrs::function::erf::erf_inv(2.0 * share - 1.0)
}
