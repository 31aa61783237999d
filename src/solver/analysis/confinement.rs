//! The function whose wells hold the modes, and the Gaussian that fits one of them best.
//!
//! In coordinates where Q is the identity, a well ½yᵀKy has a ground state whose square has the precision
//! P = √(2K), and a weight exp(−½yᵀKy) has P = K. Either way the eigenvalues of P are the gaps. For any other
//! well K is the mean of the Hessian under that same Gaussian, which makes its energy least.

use super::wells::normal_blocks;
use crate::expression::Field;
use crate::math::dense::symmetric_eigen;
use crate::math::{BLOCK, Gaussian, Jet, Row, norm};
use faer::{Col, Mat};
use rayon::prelude::*;

/// No well is looked for that is wider than this, or narrower than its inverse.
const HORIZON: f64 = 1e18;
/// So many steps go half of the way. The later ones are averaged, which ends a cycle.
const HALF_STEPS: usize = 12;
const MAX_STEPS: usize = 24;
/// Steps that bring it nearer to a distant well do not count, up to so many.
const MOST_APPROACHES: usize = 96;
/// A fit whose last step still asks for more than this is running away.
const RUNAWAY: f64 = 0.5;
/// A fit has settled once a step changes it by less than this share of its own size.
const SETTLED: f64 = 1e-3;
/// In one step a gap falls by this factor at most, and the centre moves by this many deviations.
const MOST_SOFTENING: f64 = 0.25;
const LONGEST_MOVE: f64 = 2.0;
/// The points per axis that a mean is taken over, and the least.
const POINTS: (usize, usize) = (8, 1024);

pub struct Confinement {
    /// The potential V, or −ln ρ for an operator that is a diffusion in the weight ρ.
    pub height: Field,
    pub is_weight: bool,
    /// The Gaussian about the origin whose covariance is Q. Its coordinates are the y.
    pub metric: Gaussian,
    /// Points z, as rows, whose mean is exactly 0 and whose covariance is exactly the identity.
    pub normals: Mat<f64>,
}

/// A Gaussian whose coordinates z are normal coordinates.
#[derive(Clone)]
pub struct Fit {
    pub gaussian: Gaussian,
    /// The gap along each of them, ascending.
    pub gaps: Vec<f64>,
    /// The same Gaussian with a symmetric root, whose points do not turn with the normal coordinates.
    steady: Gaussian,
    /// The mean of the height.
    pub height: f64,
}

/// With these, the mean of a quadratic is exact.
fn matched_normals(dim: usize) -> Option<Mat<f64>> {
    let blocks = normal_blocks(dim, 0, (POINTS.0 * dim).max(POINTS.1).div_ceil(2 * BLOCK));
    let half = blocks.len() * BLOCK;
    let raw = Mat::from_fn(2 * half, dim, |at, axis| {
        [1.0, -1.0][at / half] * blocks[at % half / BLOCK][axis][at % BLOCK]
    });
    let covariance = raw.transpose() * &raw / (2 * half) as f64;
    Some(raw * with_eigenvalues(&covariance, |variance| variance.sqrt().recip())?)
}

/// A function of a symmetric matrix.
fn with_eigenvalues(matrix: &Mat<f64>, f: impl Fn(f64) -> f64) -> Option<Mat<f64>> {
    let (values, vectors) = symmetric_eigen(matrix.as_ref())?;
    Some(
        Mat::from_fn(values.len(), values.len(), |i, j| vectors[(i, j)] * f(values[j]))
            * vectors.transpose(),
    )
}

impl Fit {
    /// The energy of the Gaussian as a ground state, which bounds the lowest level from above.
    pub fn energy(&self) -> f64 {
        self.height + 0.25 * self.gaps.iter().sum::<f64>()
    }
}

impl Confinement {
    /// `None` unless the diffusion Q is positive definite.
    pub fn new(height: Field, is_weight: bool, diffusion: &Mat<f64>) -> Option<Self> {
        let dim = diffusion.nrows();
        let metric = Gaussian::new(vec![0.0; dim], diffusion.llt(faer::Side::Lower).ok()?.L());
        Some(Self { height, is_weight, metric, normals: matched_normals(dim)? })
    }

    fn blocks(&self, gaussian: &Gaussian) -> Vec<Vec<Row>> {
        let block = |first: usize| {
            let row = |axis: usize| Row::from_fn(|p| self.normals[(first + p, axis)]);
            gaussian.points(&(0..gaussian.dim()).map(row).collect::<Vec<_>>())
        };
        (0..self.normals.nrows()).step_by(BLOCK).map(block).collect()
    }

    fn mean_height(&self, gaussian: &Gaussian) -> f64 {
        let heights =
            self.blocks(gaussian).into_iter().flat_map(|points| self.height.on(&points).0);
        heights.sum::<f64>() / self.normals.nrows() as f64
    }

    /// The fit with this centre, and this precision in the coordinates y.
    pub fn fit_of(&self, centre: &[f64], precision: &Mat<f64>) -> Option<Fit> {
        let (gaps, axes) = symmetric_eigen(precision.as_ref()).filter(|(gaps, _)| gaps[0] > 0.0)?;
        let root = Mat::from_fn(gaps.len(), gaps.len(), |i, j| axes[(i, j)] / gaps[j].sqrt());
        let [steady, gaussian] = [&root * axes.transpose(), root]
            .map(|root| Gaussian::new(centre.into(), (self.metric.root() * root).as_ref()));
        Some(Fit { height: self.mean_height(&steady), gaussian, steady, gaps })
    }

    /// The narrowest round Gaussian about a point that is better than a wider one. It needs no units.
    pub fn round(&self, centre: &[f64]) -> Option<Fit> {
        let dim = centre.len();
        let cost = |size: f64| {
            let height = self
                .mean_height(&Gaussian::new(centre.into(), (self.metric.root() * size).as_ref()));
            height + dim as f64 * if self.is_weight { -size.ln() } else { 0.25 / (size * size) }
        };
        let sizes =
            (0..).map(|power| 2f64.powi(power) / HORIZON).take_while(|size| *size < HORIZON);
        let mut best = (f64::NAN, f64::INFINITY);
        for size in sizes {
            match cost(size) {
                cost if cost < best.1 => best = (size, cost),
                _ => {
                    return self.fit_of(centre, &(Mat::<f64>::identity(dim, dim) / best.0.powi(2)));
                }
            }
        }
        None
    }

    /// The gradients by y at the Gaussian's points, as rows.
    pub fn gradients(&self, gaussian: &Gaussian) -> Mat<f64> {
        let slopes = |points: &Vec<Row>| self.height.jet(&Jet::laplacian(points));
        let jets: Vec<Jet> = self.blocks(gaussian).par_iter().map(slopes).collect();
        let (count, dim) = self.normals.shape();
        Mat::from_fn(count, dim, |at, axis| jets[at / BLOCK].slopes()[axis][at % BLOCK])
            * self.metric.root()
    }

    /// The means of the gradient and of the Hessian, in the coordinates y. The latter is ⟨P(y − ȳ)∇ᵀ⟩ (Stein).
    fn slopes(&self, fit: &Fit) -> (Col<f64>, Mat<f64>) {
        let (count, dim) = self.normals.shape();
        let gradients = self.gradients(&fit.steady) / count as f64;
        let z_of_y = fit.steady.inverse() * self.metric.root();
        let hessian = z_of_y.transpose() * (self.normals.transpose() * &gradients);
        (
            Col::from_fn(dim, |axis| gradients.col(axis).sum()),
            0.5 * (&hessian + hessian.transpose()),
        )
    }

    /// One step towards the best fit, and its size. Far from that, only a `share` of it is taken.
    fn improved(&self, fit: &Fit, share: f64) -> Option<(Fit, f64)> {
        let (gradient, hessian) = self.slopes(fit);
        let least = MOST_SOFTENING * fit.gaps[0];
        let gap = |stiffness: f64| {
            if self.is_weight { stiffness } else { (2.0 * stiffness.max(0.0)).sqrt() }.max(least)
        };
        let stiffness = |gap: f64| if self.is_weight { gap } else { 0.5 * gap * gap };
        let z_of_y = fit.steady.inverse() * self.metric.root();
        let y_of_z = self.metric.inverse() * fit.steady.root();
        let (old, new) = (z_of_y.transpose() * &z_of_y, with_eigenvalues(&hessian, gap)?);
        let newton =
            &z_of_y * (with_eigenvalues(&hessian, |k| stiffness(gap(k)).recip())? * gradient);
        let distance = newton.norm_l2();
        let change = (y_of_z.transpose() * (&new - &old) * &y_of_z).norm_max().max(distance);
        let share = if change < SETTLED { 1.0 } else { share };
        let reach = -share * (LONGEST_MOVE / distance).min(1.0);
        let centre = fit.steady.point(&newton.iter().map(|z| reach * z).collect::<Vec<_>>());
        Some((self.fit_of(&centre, &((1.0 - share) * old + share * new))?, change))
    }

    /// The best fit that is reached from a first one. `None` if that runs away.
    pub fn settled(&self, mut fit: Fit) -> Option<Fit> {
        let (mut change, mut step) = (f64::INFINITY, 0);
        for _ in 0..MAX_STEPS + MOST_APPROACHES {
            let before = change;
            (fit, change) =
                self.improved(&fit, 1.0 / (2 + step.max(HALF_STEPS) - HALF_STEPS) as f64)?;
            step += usize::from(!(LONGEST_MOVE..before).contains(&change));
            if change < SETTLED || step == MAX_STEPS {
                break;
            }
        }
        (change < RUNAWAY && fit.height.is_finite() && norm(&fit.gaussian.centre) < HORIZON)
            .then_some(fit)
    }
}
