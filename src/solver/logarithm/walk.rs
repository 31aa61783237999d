//! Points of the density exp(2βs), by Metropolis's moves along one axis at a time.

use super::series::{Wave, sum};
use crate::math::quadrature::gauss_legendre;
use crate::math::random::Random;
use crate::math::{BLOCK, Row};
use crate::problem::Region;
use rayon::prelude::*;

/// Blocks of independent walkers.
pub const BLOCKS: usize = 16;
/// Rounds over all axes after the density has changed.
const SETTLING: usize = 4;
/// The share of the moves that should be accepted.
const ACCEPTED: f64 = 0.5;

#[derive(Clone)]
struct Walkers {
    points: Vec<Row>,
    /// The longest move along each axis, as a share of its half width.
    lengths: Vec<f64>,
}

#[derive(Clone)]
pub struct Walk<'a> {
    region: &'a Region,
    blocks: Vec<Walkers>,
}

impl Walkers {
    /// `touching` are the waves that depend on the axis. Gives the share of the moves that were accepted.
    fn step(
        &mut self,
        region: &Region,
        axis: usize,
        touching: &[&Wave],
        beta: f64,
        random: &mut Random,
    ) -> f64 {
        let (old, before) = (self.points[axis], sum(touching.iter().copied(), &self.points));
        let reach = self.lengths[axis] * region.half_width(axis);
        let tried =
            Row::from_fn(|p| region.wrap(axis, old[p] + reach * (2.0 * random.uniform() - 1.0)));
        self.points[axis] = tried;
        let chances =
            ((sum(touching.iter().copied(), &self.points) - before) * (2.0 * beta)).map(f64::exp);
        let accepted: [bool; BLOCK] = std::array::from_fn(|p| random.uniform() < chances[p]);
        self.points[axis] = Row::from_fn(|p| if accepted[p] { tried[p] } else { old[p] });
        accepted.iter().filter(|own| **own).count() as f64 / BLOCK as f64
    }
}

impl<'a> Walk<'a> {
    /// Spread evenly.
    pub fn new(region: &'a Region, random: &mut Random) -> Self {
        let walkers = |_| {
            let unit: Vec<Row> =
                (0..region.dim()).map(|_| Row::from_fn(|_| random.uniform())).collect();
            Walkers { points: region.spread(&unit), lengths: vec![1.0; region.dim()] }
        };
        Self { region, blocks: (0..BLOCKS).map(walkers).collect() }
    }

    pub fn places(&self) -> Vec<Vec<Row>> {
        self.blocks.iter().map(|own| own.points.clone()).collect()
    }

    /// So many places of each block of walkers, one block's after another.
    pub fn draw(&mut self, waves: &[Wave], beta: f64, each: usize, key: u64) -> Vec<Vec<Row>> {
        let mut touching = vec![Vec::new(); self.region.dim()];
        waves
            .iter()
            .for_each(|wave| wave.vector.iter().for_each(|(axis, _)| touching[*axis].push(wave)));
        let places = |(index, walkers): (usize, &mut Walkers)| {
            let (mut random, mut places) = (Random::part(key, index), Vec::new());
            for sweep in 0..SETTLING + each {
                for (axis, own) in touching.iter().enumerate() {
                    let accepted = walkers.step(self.region, axis, own, beta, &mut random);
                    if sweep < SETTLING {
                        walkers.lengths[axis] =
                            (walkers.lengths[axis] * (accepted - ACCEPTED).exp()).min(1.0);
                    }
                }
                places.extend((sweep >= SETTLING).then(|| walkers.points.clone()));
            }
            places
        };
        self.blocks.par_iter_mut().enumerate().flat_map_iter(places).collect()
    }

    /// The logarithm of the mean of exp(2s) over the box, and its standard error. Its slope in β is the mean of 2s at the points.
    pub fn log_mean_square(&mut self, waves: &[Wave], random: &mut Random) -> (f64, f64) {
        const NODES: usize = 3;
        const EACH: usize = 6;
        let (mut total, mut variance) = (0.0, 0.0);
        for (beta, weight) in gauss_legendre(NODES, 0.0, 1.0).into_iter().rev() {
            let places = self.draw(waves, beta, EACH, random.bits());
            let (mean, error) = mean_and_error(
                &places.par_iter().map(|own| sum(waves, own) * 2.0).collect::<Vec<_>>(),
            );
            (total, variance) = (total + weight * mean, variance + (weight * error).powi(2));
        }
        (total, variance.sqrt())
    }
}

/// Of values at the points of one draw. The error comes from the scatter between walkers.
pub fn mean_and_error(values: &[Row]) -> (f64, f64) {
    let each = values.len() / BLOCKS;
    let of_walkers =
        |own: &[Row]| (own.iter().fold(Row::default(), |sum, row| sum + *row) / each as f64).0;
    let means: Vec<f64> = values.chunks(each).flat_map(of_walkers).collect();
    let (count, mean) = (means.len() as f64, means.iter().sum::<f64>() / means.len() as f64);
    (
        mean,
        (means.iter().map(|own| (own - mean).powi(2)).sum::<f64>() / (count * (count - 1.0)))
            .sqrt(),
    )
}
