//! Points around the wells at every scale. They give Weyl's estimate of the number of levels below an energy,
//!
//! ```text
//! N(E) = ω/(2π)ᴺ ∫ (E − V)₊^(N/2)/√det Q,    with ω the volume of the unit ball,
//! ```
//!
//! and its integrand says where those levels live.

use super::effective_potential::EffectivePotential;
use super::wells::{Well, normal_blocks};
use crate::math::{BLOCK, Row, bisect};
use crate::problem::{Region, unit_ball_volume};
use crate::solver::sampling::{Sampler, Sequence};
use std::f64::consts::TAU;

/// The multiples of a well's widths at which it is sampled.
const SCALES: [f64; 9] = [1.0, 1.4, 2.0, 3.0, 5.0, 9.0, 18.0, 40.0, 100.0];
const BLOCKS_PER_SCALE: usize = 6;
const EVEN_BLOCKS: usize = 64;

struct Point {
    place: Vec<f64>,
    potential: f64,
    /// The logarithm of its share of the volume, and of its factor in N.
    log_volume: f64,
    log_factor: f64,
}

pub struct WeylCount {
    points: Vec<Point>,
    power: f64,
}

fn log_sum(logs: &[f64]) -> f64 {
    let top = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    top + logs.iter().map(|log| (log - top).exp()).sum::<f64>().ln()
}

/// The logarithm of the number of points per unit of volume.
fn log_density(region: &Region, wells: &[Well], place: &[f64]) -> f64 {
    let dim = place.len() as f64;
    let around = |well: &Well| {
        let squared: f64 = (0..place.len())
            .map(|axis| (well.offset(region, axis, place[axis]) / well.widths[axis]).powi(2))
            .sum();
        let base = ((BLOCKS_PER_SCALE * BLOCK) as f64).ln()
            - well.widths.iter().map(|width| width.ln()).sum::<f64>()
            - 0.5 * dim * TAU.ln();
        SCALES.map(|scale| base - dim * scale.ln() - 0.5 * squared / (scale * scale))
    };
    let even =
        region.is_bounded().then(|| ((EVEN_BLOCKS * BLOCK) as f64 / region.outer_volume()).ln());
    log_sum(&wells.iter().flat_map(around).chain(even).collect::<Vec<_>>())
}

impl WeylCount {
    pub fn new(effective: &EffectivePotential, wells: &[Well]) -> Self {
        let (region, dim) = (effective.region(), effective.region().dim());
        let mut blocks: Vec<(Option<&Well>, Vec<Row>)> = Vec::new();
        for (key, (well, scale)) in
            (0..).zip(wells.iter().flat_map(|well| SCALES.map(|scale| (well, scale))))
        {
            blocks.extend(
                normal_blocks(dim, key, BLOCKS_PER_SCALE)
                    .iter()
                    .map(|normals| (Some(well), well.spread(normals, scale))),
            );
        }
        if region.is_bounded() {
            let even = Sampler::Uniform.draw(region, &[], Sequence::Sobol, 0, EVEN_BLOCKS);
            blocks.extend(even.iter().map(|block| (None, region.spread(&block.origins))));
        }
        let constant = unit_ball_volume(dim).ln() - dim as f64 * TAU.ln();
        let mut points = Vec::new();
        for (well, block) in &blocks {
            let potential = effective.on(block);
            let diagonal =
                (0..dim).map(|axis| effective.operator.diffusion(axis, axis, block).map(f64::ln));
            let log_determinant = diagonal.fold(Row::default(), |sum, log| sum + log);
            for p in 0..BLOCK {
                let wound = |axis: usize| {
                    well.is_some_and(|well| {
                        well.offset(region, axis, block[axis][p])
                            != block[axis][p] - well.centre[axis]
                    })
                };
                let place: Vec<f64> =
                    (0..dim).map(|axis| region.wrap(axis, block[axis][p])).collect();
                if region.contains(&place) && log_determinant[p].is_finite() && !(0..dim).any(wound)
                {
                    let log_volume = -log_density(region, wells, &place);
                    points.push(Point {
                        place,
                        potential: potential[p],
                        log_volume,
                        log_factor: constant - 0.5 * log_determinant[p],
                    });
                }
            }
        }
        Self { points, power: 0.5 * dim as f64 }
    }

    fn share(&self, point: &Point, energy: f64) -> f64 {
        match energy - point.potential {
            depth if depth > 0.0 => {
                (point.log_volume + point.log_factor + self.power * depth.ln()).exp()
            }
            _ => 0.0,
        }
    }

    pub fn levels_below(&self, energy: f64) -> f64 {
        self.points.iter().map(|point| self.share(point, energy)).sum()
    }

    /// The energy at which a rising function of it reaches `value`. `step` is a first guess at the distances.
    fn reaching(&self, value: f64, step: f64, rising: impl Fn(f64) -> f64) -> f64 {
        let bottom = self.points.iter().map(|point| point.potential).fold(f64::INFINITY, f64::min);
        let above = (0..200)
            .map(|doublings| bottom + step * 2f64.powi(doublings))
            .find(|energy| rising(*energy) > value);
        above.map_or(bottom, |above| bisect(bottom, above, |energy| rising(energy) - value))
    }

    pub fn energy_of(&self, levels: f64, step: f64) -> f64 {
        self.reaching(levels, step, |energy| self.levels_below(energy))
    }

    /// The μ of a condensate whose kinetic energy is negligible: ∫(μ − V)₊ = g (Thomas and Fermi).
    pub fn filled_to(&self, interaction: f64, step: f64) -> f64 {
        let content = |level: f64| {
            self.points
                .iter()
                .map(|point| point.log_volume.exp() * (level - point.potential).max(0.0))
                .sum()
        };
        self.reaching(interaction, step, content)
    }

    /// So many places, as dense as the levels below the energy are.
    pub fn places(&self, energy: f64, count: usize) -> Vec<Vec<f64>> {
        let each = self.levels_below(energy) / count as f64;
        let (mut below, mut places) = (0.5 * each, Vec::new());
        for point in self.points.iter().filter(|_| each > 0.0 && each.is_finite()) {
            below += self.share(point, energy);
            places.resize_with(((below / each) as usize).min(count), || point.place.clone());
        }
        places
    }
}
