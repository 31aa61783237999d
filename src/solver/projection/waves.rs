//! The basis: sin ω·(x − centre) and cos ω·(x − centre) for many wave vectors ω, times the boundary factor.

use super::directions::{Direction, Directions};
use crate::math::{BLOCK, normal_quantile};
use crate::solver::sampling::Sequence;
use crate::solver::sampling::cube::Cube;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeSet, BinaryHeap};

/// Along an idle direction alone, these wavenumbers give the polynomials up to a degree of about 8. A slow mode
/// there is thus seen, and makes the direction active.
const ALONE: [f64; 4] = [0.1, 0.3, 0.7, 1.4];
/// The same for a periodic axis.
const HARMONICS_ALONE: [f64; 3] = [1.0, 2.0, 3.0];
/// A wave that is tilted by this much into an idle direction gives that coordinate times the wave.
const TILT: f64 = 0.01;
/// Tilted waves are the slow ones, of this share of the bandwidth.
const TILTED_BANDWIDTH: f64 = 0.3;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Waves(pub Vec<Vec<f64>>);

fn combination<'a>(dim: usize, terms: impl IntoIterator<Item = (f64, &'a Vec<f64>)>) -> Vec<f64> {
    let mut sum = vec![0.0; dim];
    for (factor, wave) in terms {
        sum.iter_mut().zip(wave).for_each(|(sum, entry)| *sum += factor * entry);
    }
    sum
}

/// The `count` shortest vectors of whole numbers, one of each pair ±n and 0 first. An axis with less slope is longer.
fn lattice(dim: usize, periodic: &[Direction], count: usize) -> Vec<Vec<f64>> {
    /// Keeps the lengths finite.
    const LEAST_SLOPE: f64 = 1e-3;
    let length = |numbers: &[i32]| {
        let term =
            |(n, own): (&i32, &Direction)| (f64::from(*n) / own.slope.max(LEAST_SLOPE)).powi(2);
        // The bits of positive numbers are in their order.
        std::cmp::Reverse(numbers.iter().zip(periodic).map(term).sum::<f64>().abs().to_bits())
    };
    let zero = vec![0; periodic.len()];
    let (mut queue, mut seen) =
        (BinaryHeap::from([(length(&zero), zero.clone())]), BTreeSet::from([zero.clone()]));
    let mut waves = Vec::new();
    while let Some((_, numbers)) = queue.pop().filter(|_| waves.len() < count) {
        for (axis, step) in (0..numbers.len()).flat_map(|axis| [(axis, 1), (axis, -1)]) {
            let mut next = numbers.clone();
            next[axis] += step;
            if next > zero && seen.insert(next.clone()) {
                queue.push((length(&next), next));
            }
        }
        waves.push(combination(
            dim,
            numbers.iter().zip(periodic).map(|(n, own)| (f64::from(*n), &own.wave)),
        ));
    }
    waves
}

/// How a number of waves is shared out: the harmonics along the periodic axes, and the random waves that go with each.
pub fn shares(directions: &Directions, count: usize) -> (usize, usize) {
    let periodic: f64 = directions.periodic.iter().map(|own| own.slope.sqrt()).sum();
    if directions.active.is_empty() {
        return (count, 0);
    }
    let functions =
        (2.0 * count as f64).powf(periodic / (periodic + directions.active.len() as f64));
    let harmonics = (0.5 * (functions + 1.0)).round() as usize;
    (harmonics, count / (2 * harmonics - 1))
}

impl Waves {
    /// Normally distributed along the active directions, with deviations as the roots of the slopes.
    pub fn random(dim: usize, active: &[Direction], count: usize, key: u64) -> Self {
        let cube = Cube::of_dimension(active.len(), Sequence::Sobol, key);
        let blocks = (0..count.div_ceil(BLOCK))
            .map(|at| cube.block(&std::array::from_fn(|p| at * BLOCK + p)));
        let waves = blocks.flat_map(|units| {
            (0..BLOCK).map(move |p| {
                let terms = units.iter().zip(active);
                combination(
                    dim,
                    terms.map(|(unit, own)| {
                        (normal_quantile(unit[p]) * own.slope.sqrt(), &own.wave)
                    }),
                )
            })
        });
        Self(waves.take(count).collect())
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self(self.0.iter().map(|wave| combination(wave.len(), [(factor, wave)])).collect())
    }

    /// The whole basis: these random waves times so many `harmonics`, and a few along every other direction.
    pub fn completed(&self, dim: usize, directions: &Directions, harmonics: usize) -> Self {
        let mut waves = lattice(dim, &directions.periodic, harmonics);
        for (at, harmonic) in waves.clone().iter().enumerate() {
            for sign in if at == 0 { &[1.0][..] } else { &[1.0, -1.0] } {
                waves.extend(
                    self.0.iter().map(|own| combination(dim, [(1.0, own), (*sign, harmonic)])),
                );
            }
        }
        // Products of an idle coordinate with the modes let the next round turn its directions.
        let tilted = (self.0.len() / (2 * directions.idle.len()).max(4)).max(1);
        for Direction { wave, .. } in &directions.idle {
            waves.extend(ALONE.map(|number| combination(dim, [(number, wave)])));
            let slow = self.0.iter().take(tilted);
            waves.extend(slow.map(|own| combination(dim, [(TILTED_BANDWIDTH, own), (TILT, wave)])));
        }
        for Direction { wave, .. } in &directions.periodic {
            waves.extend(HARMONICS_ALONE.map(|number| combination(dim, [(number, wave)])));
        }
        Self(waves)
    }

    /// A sine and then a cosine for each wave.
    pub fn functions(&self) -> usize {
        2 * self.0.len()
    }
}
