//! Importance sampling in the manner of Lepage's VEGAS: each axis of the unit cube is cut into bins
//! of equal probability, which shrink where the integrand is large.

use super::block::Block;
use crate::math::{BLOCK, Row, linspace};
use crate::problem::Region;
use serde::{Deserialize, Serialize};

pub const BINS: usize = 64;
/// The residual at a pole draws the bins in for ever. Without a floor, a point would at last fall on it.
const NARROWEST: f64 = 1e-7;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Vegas {
    pub(super) edges: Vec<Vec<f64>>,
    pub(super) tallies: Vec<Vec<f64>>,
}

fn bin(origin: f64) -> usize {
    ((origin * BINS as f64) as usize).min(BINS - 1)
}

impl Vegas {
    pub fn uniform(region: &Region) -> Self {
        let dimension = region.cube_dimension();
        Self {
            edges: vec![linspace(0.0, 1.0, BINS + 1); dimension],
            tallies: vec![vec![0.0; BINS]; dimension],
        }
    }

    /// A density on a box that follows these places along each axis, and has an even share beside them.
    pub fn following(region: &Region, places: impl IntoIterator<Item = Vec<f64>>) -> Self {
        /// One even place for so many of the given ones.
        const EVEN_AMONG: usize = 8;
        let along = |(axis, places): (usize, Vec<f64>)| {
            let (from, to) = region.bounds(axis);
            let even = linspace(0.0, 1.0, 2 + places.len() / EVEN_AMONG);
            let mut units: Vec<f64> = places
                .iter()
                .map(|x| ((x - from) / (to - from)).clamp(0.0, 1.0))
                .chain(even)
                .collect();
            units.sort_by(f64::total_cmp);
            units.dedup();
            let quantile = |share: f64| {
                let rank = share * (units.len() - 1) as f64;
                let below = (rank as usize).min(units.len() - 2);
                units[below] + (rank - below as f64) * (units[below + 1] - units[below])
            };
            linspace(0.0, 1.0, BINS + 1).into_iter().map(quantile).collect()
        };
        Self { edges: places.into_iter().enumerate().map(along).collect(), ..Self::uniform(region) }
    }

    /// The same density, but uniform along one axis.
    pub fn uniform_along(&self, axis: usize) -> Self {
        let mut vegas = self.clone();
        vegas.edges[axis] = linspace(0.0, 1.0, BINS + 1);
        vegas
    }

    /// Moves uniform points of the cube, and gives the map's Jacobian as their weight.
    pub fn map(&self, origins: &[Row]) -> (Vec<Row>, Row) {
        let mut weights = Row::splat(1.0);
        let along = |(origin, edges): (&Row, &Vec<f64>)| {
            Row::from_fn(|p| {
                let bin = bin(origin[p]);
                let stretch = (edges[bin + 1] - edges[bin]) * BINS as f64;
                weights[p] *= stretch;
                edges[bin] + (origin[p] - bin as f64 / BINS as f64) * stretch
            })
        };
        (origins.iter().zip(&self.edges).map(along).collect(), weights)
    }

    /// The density at points of a box, relative to the uniform one.
    pub fn density(&self, region: &Region, points: &[Row]) -> Row {
        let along = |(axis, edges): (usize, &Vec<f64>)| {
            points[axis].map(|x| {
                let unit = (x - region.bounds(axis).0) / (2.0 * region.half_width(axis));
                let above = edges.partition_point(|edge| *edge <= unit).clamp(1, BINS);
                1.0 / ((edges[above] - edges[above - 1]) * BINS as f64)
            })
        };
        self.edges
            .iter()
            .enumerate()
            .take(points.len())
            .map(along)
            .fold(Row::splat(1.0), |product, factor| product * factor)
    }

    /// Records each point's share of the integral, weight included.
    pub fn tally(&mut self, blocks: &[Block], shares: &[Row]) {
        for (block, share) in blocks.iter().zip(shares) {
            for (origin, tally) in block.origins.iter().zip(&mut self.tallies) {
                (0..BLOCK).for_each(|p| tally[bin(origin[p])] += share[p]);
            }
        }
    }

    /// Moves the density halfway to what has been tallied.
    pub fn adapt(&mut self) {
        // A uniform share keeps every part of the domain in view. It costs a factor per axis.
        let uniform = (0.5 / self.edges.len() as f64).min(0.1);
        for (edges, tally) in self.edges.iter_mut().zip(&mut self.tallies) {
            let tally = std::mem::replace(tally, vec![0.0; BINS]);
            let total: f64 = tally.iter().sum();
            if !(total > 0.0 && total.is_finite()) {
                continue;
            }
            let mass = |bin: usize| {
                let smooth =
                    (tally[bin.max(1) - 1] + 2.0 * tally[bin] + tally[(bin + 1).min(BINS - 1)])
                        / (4.0 * total);
                0.5 * (1.0 / BINS as f64
                    + (1.0 - uniform) * smooth
                    + uniform * (edges[bin + 1] - edges[bin]))
            };
            let (mut old, mut below) = (0, 0.0);
            let mut new = vec![0.0];
            for wanted in (1..BINS).map(|edge| edge as f64 / BINS as f64) {
                while old < BINS - 1 && below + mass(old) < wanted {
                    below += mass(old);
                    old += 1;
                }
                new.push(edges[old] + (edges[old + 1] - edges[old]) * (wanted - below) / mass(old));
            }
            new.push(1.0);
            if new.array_windows().any(|[from, to]| to - from < NARROWEST) {
                let even = (0..=BINS).map(|edge| edge as f64 * NARROWEST);
                let rest = 1.0 - BINS as f64 * NARROWEST;
                new.iter_mut().zip(even).for_each(|(edge, even)| *edge = rest * *edge + even);
            }
            *edges = new;
        }
    }

    /// The standard deviation of a Gaussian with the entropy of this axis's density. Infinite for a
    /// ball, whose axes are not the cube's.
    pub fn width(&self, region: &Region, axis: usize) -> f64 {
        if region.as_ball().is_some() {
            return f64::INFINITY;
        }
        let entropy = self.edges[axis]
            .windows(2)
            .map(|bin| ((bin[1] - bin[0]) * BINS as f64).ln())
            .sum::<f64>()
            / BINS as f64;
        2.0 * region.half_width(axis) * entropy.exp()
            / (std::f64::consts::TAU * std::f64::consts::E).sqrt()
    }
}
