//! A density that is a sum of Gaussians, and its fit to points by expectation and maximisation.

use super::random::Random;
use super::{Gaussian, Row};
use faer::{Mat, MatRef, Side};
use serde::{Deserialize, Serialize};

const ITERATIONS: usize = 30;
/// The least variance of a part, where the points as a whole have the variance 1.
const LEAST_VARIANCE: f64 = 1e-3;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Part {
    pub share: f64,
    pub gaussian: Gaussian,
    /// The logarithm of the share times the Gaussian's largest value.
    pub log_peak: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mixture(pub Vec<Part>);

impl Part {
    pub fn new(share: f64, gaussian: Gaussian) -> Self {
        let normal = 0.5 * gaussian.dim() as f64 * std::f64::consts::TAU.ln();
        Self { share, log_peak: share.ln() - normal - gaussian.log_volume(|_| 1.0), gaussian }
    }

    fn log_density(&self, points: &[Row]) -> Row {
        let normals = self.gaussian.normals(points);
        normals.iter().fold(Row::splat(self.log_peak), |sum, z| sum - *z * *z * 0.5)
    }
}

/// The Gaussian with the mean and the covariance of weighted points, which are rows. Each variance is raised by `floor`.
pub fn gaussian_of(points: MatRef<f64>, weights: &[f64], floor: f64) -> Option<Gaussian> {
    let (dim, total) = (points.ncols(), weights.iter().sum::<f64>());
    let mean = |axis: usize| points.col(axis).iter().zip(weights).map(|(x, w)| x * w / total).sum();
    let mean: Vec<f64> = (0..dim).map(mean).collect();
    let roots: Vec<f64> = weights.iter().map(|weight| (weight / total).sqrt()).collect();
    let centred = Mat::from_fn(points.nrows(), dim, |p, i| (points[(p, i)] - mean[i]) * roots[p]);
    let mut covariance = centred.transpose() * &centred;
    (0..dim).for_each(|axis| covariance[(axis, axis)] += floor);
    Some(Gaussian::new(mean, covariance.llt(Side::Lower).ok()?.L()))
}

/// The points of blocks as the rows of a matrix.
pub fn rows_of(blocks: &[Vec<Row>]) -> Mat<f64> {
    let entry = |p: usize, axis: usize| blocks[p / super::BLOCK][axis][p % super::BLOCK];
    Mat::from_fn(blocks.len() * super::BLOCK, blocks[0].len(), entry)
}

fn log_sum(logs: &[Row]) -> Row {
    let largest = Row::from_fn(|p| logs.iter().map(|log| log[p]).fold(f64::MIN, f64::max));
    let sum = logs.iter().fold(Row::default(), |sum, log| sum + (*log - largest).map(f64::exp));
    largest + sum.map(f64::ln)
}

impl Mixture {
    /// Parts around points that lie far from each other, so that no cluster is left without one.
    fn spread_over(points: MatRef<f64>, parts: usize, random: &mut Random) -> Self {
        const FIRST_DEVIATION: f64 = 0.5;
        let root = Mat::<f64>::identity(points.ncols(), points.ncols()) * FIRST_DEVIATION;
        let mut squares = vec![f64::from(f32::MAX); points.nrows()];
        let part = |_| {
            let mut left = random.uniform() * squares.iter().sum::<f64>();
            let is_reached = |square: &f64| {
                left -= square;
                left <= 0.0
            };
            let centre = points.row(squares.iter().position(is_reached).unwrap_or(0));
            for (square, point) in squares.iter_mut().zip(points.row_iter()) {
                let offsets = point.iter().zip(centre.iter());
                *square = square.min(offsets.map(|(a, b)| (a - b).powi(2)).sum());
            }
            let gaussian = Gaussian::new(centre.iter().copied().collect(), root.as_ref());
            Part::new(1.0 / parts as f64, gaussian)
        };
        Self((0..parts).map(part).collect())
    }

    /// At most so many `parts`, for points whose mean is 0 and whose covariance is the identity. That one Gaussian
    /// serves if it fits about as well, since a sum of many has dents.
    pub fn fitted(blocks: &[Vec<Row>], parts: usize, random: &mut Random) -> Self {
        /// What each number of a fit may gain by chance in the log likelihood. Points along a path are not independent.
        const BY_CHANCE: f64 = 3.0;
        let [one, many] = [1, parts].map(|parts| Self::of_parts(blocks, parts, random));
        let likelihood = |mixture: &Self| {
            blocks.iter().flat_map(|block| mixture.log_density(block).0).sum::<f64>()
        };
        let numbers = parts * (blocks[0].len() + 1) * (blocks[0].len() + 2) / 2;
        if likelihood(&many) > likelihood(&one) + BY_CHANCE * numbers as f64 { many } else { one }
    }

    fn of_parts(blocks: &[Vec<Row>], parts: usize, random: &mut Random) -> Self {
        let points = rows_of(blocks);
        let mut mixture = Self::spread_over(points.as_ref(), parts, random);
        for _ in 0..ITERATIONS {
            let mut owned = vec![Vec::new(); mixture.0.len()];
            for block in blocks {
                let logs = mixture.log_densities(block);
                let total = log_sum(&logs);
                for (own, log) in owned.iter_mut().zip(logs) {
                    own.extend((log - total).map(f64::exp).0);
                }
            }
            let refitted = |own: &Vec<f64>| {
                let count = Some(own.iter().sum::<f64>()).filter(|count| *count >= 1.0)?;
                let gaussian = gaussian_of(points.as_ref(), own, LEAST_VARIANCE)?;
                Some(Part::new(count / own.len() as f64, gaussian))
            };
            mixture = Self(owned.iter().filter_map(refitted).collect());
        }
        mixture
    }

    fn log_densities(&self, points: &[Row]) -> Vec<Row> {
        self.0.iter().map(|part| part.log_density(points)).collect()
    }

    pub fn log_density(&self, points: &[Row]) -> Row {
        log_sum(&self.log_densities(points))
    }

    /// The same shares of other Gaussians.
    pub fn map(&self, change: impl Fn(&Gaussian) -> Gaussian) -> Self {
        Self(self.0.iter().map(|part| Part::new(part.share, change(&part.gaussian))).collect())
    }

    /// The density of the other coordinates, with one integrated out.
    pub fn without(&self, axis: usize) -> Self {
        self.map(|gaussian| {
            let (dim, kept) = (gaussian.dim() - 1, |i: usize| i + usize::from(i >= axis));
            let columns = Mat::from_fn(dim + 1, dim, |j, i| gaussian.root()[(kept(i), j)]);
            let centre = (0..dim).map(|i| gaussian.centre[kept(i)]).collect();
            Gaussian::new(centre, columns.qr().thin_R().transpose())
        })
    }
}
