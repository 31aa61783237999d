//! Points of the unit cube, and the map that spreads them evenly over a region.

use crate::math::random::Random;
use crate::math::{BLOCK, Row};
use crate::problem::Region;
use crate::solver::recipe::Sequence;

/// One scrambling of the Sobol sequence has this many points.
const SOBOL_LENGTH: usize = 1 << 16;

/// A ball takes a coordinate for its radius, first, and one per axis for its direction.
pub fn dimension(region: &Region) -> usize {
    region.dim() + usize::from(matches!(region, Region::Ball { .. }))
}

/// A sequence of points, any of which can be had by its index.
pub struct Cube {
    /// Which row each coordinate of the sequence goes to.
    order: Vec<usize>,
    sequence: Sequence,
    key: u64,
}

impl Cube {
    pub fn new(region: &Region, leading: &[usize], sequence: Sequence, key: u64) -> Self {
        let others = (0..dimension(region)).filter(|axis| !leading.contains(axis));
        Self { order: leading.iter().copied().chain(others).collect(), sequence, key }
    }

    pub fn of_dimension(dimension: usize, sequence: Sequence, key: u64) -> Self {
        Self { order: (0..dimension).collect(), sequence, key }
    }

    pub fn block(&self, indices: &[usize; BLOCK]) -> Vec<Row> {
        let mut rows = vec![Row::default(); self.order.len()];
        let mut scrambling = (usize::MAX, 0);
        for (p, &index) in indices.iter().enumerate() {
            if self.sequence == Sequence::MonteCarlo {
                let mut random = Random::part(self.key, index);
                rows.iter_mut().for_each(|row| row[p] = random.uniform());
                continue;
            }
            let run = index / SOBOL_LENGTH;
            if scrambling.0 != run {
                scrambling = (run, Random::part(self.key, run).bits() as u32);
            }
            for (set, axes) in (0..).zip(self.order.chunks(4)) {
                let values =
                    sobol_burley::sample_4d((index % SOBOL_LENGTH) as u32, set, scrambling.1);
                // The values are multiples of 2⁻²³. Half a step more keeps them off the faces.
                axes.iter()
                    .zip(values)
                    .for_each(|(axis, value)| rows[*axis][p] = f64::from(value) + 0.5f64.powi(24));
            }
        }
        rows
    }
}

/// Unit vectors, uniform on the sphere: normal variates, divided by their length.
pub fn directions(unit: &[Row]) -> Vec<Row> {
    let normal =
        |u: f64| statrs::function::erf::erf_inv((2.0 * u - 1.0).clamp(-1.0 + 1e-15, 1.0 - 1e-15));
    let normals: Vec<Row> = unit.iter().map(|row| row.map(normal)).collect();
    let squares = normals.iter().fold(Row::splat(f64::MIN_POSITIVE), |sum, row| sum + *row * *row);
    let length = squares.map(f64::sqrt);
    normals.into_iter().map(|row| row / length).collect()
}

pub fn to_region(region: &Region, unit: &[Row]) -> Vec<Row> {
    match region {
        Region::Ball { dim, .. } => {
            let radius = unit[0].map(|u| u.powf(1.0 / *dim as f64));
            directions(&unit[1..]).into_iter().map(|row| row * radius).collect()
        }
        Region::Periodic { bounds } | Region::Box { bounds } => {
            unit.iter().zip(bounds).map(|(row, (from, to))| *row * (to - from) + *from).collect()
        }
    }
}
