//! Points from a Gaussian with a full covariance, which follows the modes. Unlike one histogram per axis, it
//! fits a tilted well in many dimensions.

use super::block::Block;
use crate::math::{BLOCK, Gaussian, Row, normal_quantile};
use crate::problem::Region;
use faer::{Mat, MatRef};
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

/// In few dimensions the density is this much wider than what it follows, so that it sees the tails.
const WIDENING: f64 = 0.15;
/// Each widened axis costs a factor in efficiency, so beyond this many they share the widening.
const FEW_AXES: f64 = 8.0;
/// A covariance is known once there are this many effective points for each of its entries.
const POINTS_PER_ENTRY: f64 = 2.0;

#[derive(Clone, Serialize, Deserialize)]
pub struct Normal {
    gaussian: Gaussian,
    /// ln(1/density) at the centre, with the region's volume as the unit.
    log_weight: f64,
    /// The sums over the tallied points of share × yyᵀ, with y = (z, 1); and of the shares' squares.
    pub(super) moments: Vec<f64>,
    pub(super) squared_shares: f64,
}

impl Normal {
    pub fn new(gaussian: Gaussian, region: &Region) -> Self {
        let dim = gaussian.dim();
        let log_volume = gaussian.log_volume(|axis| 2.0 * region.half_width(axis));
        Self {
            log_weight: log_volume + 0.5 * dim as f64 * TAU.ln(),
            moments: vec![0.0; (dim + 1) * (dim + 1)],
            squared_shares: 0.0,
            gaussian,
        }
    }

    /// The weight's logarithm at the centre, the centre, and the root by rows.
    pub(super) fn table(&self) -> Vec<f64> {
        let root = self.gaussian.root().row_iter().flat_map(|row| row.iter().copied());
        [self.log_weight]
            .into_iter()
            .chain(self.gaussian.centre.iter().copied())
            .chain(root)
            .collect()
    }

    /// The points for those of the unit cube. One that falls outside the region has no weight.
    pub fn block(&self, region: &Region, origins: Vec<Row>) -> Block {
        let z: Vec<Row> = origins.iter().map(|row| row.map(normal_quantile)).collect();
        let exponent = z.iter().fold(Row::splat(self.log_weight), |sum, z| sum + *z * *z * 0.5);
        let mut block =
            Block { points: self.gaussian.points(&z), weights: exponent.map(f64::exp), origins };
        for (axis, row) in block.points.iter_mut().enumerate() {
            let (from, to) = region.bounds(axis);
            for p in (0..BLOCK).filter(|p| !(from..=to).contains(&row[*p])).collect::<Vec<_>>() {
                (row[p], block.weights[p]) = (self.gaussian.centre[axis], 0.0);
            }
        }
        block
    }

    /// Records each point's share of the integral, weight included.
    pub fn tally(&mut self, blocks: &[Block], shares: &[Row]) {
        let size = self.gaussian.dim() + 1;
        for (block, share) in blocks.iter().zip(shares) {
            let (z, root) = (self.gaussian.normals(&block.points), share.map(f64::sqrt));
            let y = Mat::from_fn(BLOCK, size, |p, i| root[p] * z.get(i).map_or(1.0, |row| row[p]));
            let mut moments =
                faer::MatMut::from_column_major_slice_mut(&mut self.moments, size, size);
            moments += y.transpose() * &y;
            self.squared_shares += share.iter().map(|share| share * share).sum::<f64>();
        }
    }

    /// Moves towards what has been tallied, as far as that is known, and at most halfway.
    pub fn adapt(&mut self, region: &Region) {
        let dim = self.gaussian.dim();
        let moments = MatRef::from_column_major_slice(&self.moments, dim + 1, dim + 1);
        let total = moments[(dim, dim)];
        let effective = total * total / self.squared_shares;
        let step = (effective / (effective + POINTS_PER_ENTRY * (dim * dim) as f64)).min(0.5);
        let widening = (1.0 + WIDENING * (FEW_AXES / dim as f64).min(1.0).sqrt()).powi(2);
        let mean = |i: usize| moments[(i, dim)] / total;
        let covariance = Mat::from_fn(dim, dim, |i, j| {
            let tallied = moments[(i, j)] / total - mean(i) * mean(j);
            step * widening * tallied + (1.0 - step) * f64::from(i == j)
        });
        // A Cholesky factor keeps the leading coordinates, which the best of the quasi-random points go to.
        let gaussian = match covariance.llt(faer::Side::Lower) {
            Ok(factor) if covariance.is_all_finite() => {
                let shift: Vec<f64> = (0..dim).map(|i| step * mean(i)).collect();
                Gaussian::new(
                    self.gaussian.point(&shift),
                    (self.gaussian.root() * factor.L()).as_ref(),
                )
            }
            _ => self.gaussian.clone(),
        };
        *self = Self::new(gaussian, region);
    }
}
