//! Many paths of a diffusion: where they settle, from whichever basin, and what they do there.

use super::paths::Dynamics;
use super::wells::home;
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Row, worst};
use crate::problem::Operator;
use rayon::prelude::*;

const BLOCKS: usize = 4;
/// The steps of each of the three phases: hot, cooling and settled. Paths that still spread get more.
const LENGTHS: [usize; 2] = [2000, 16_000];
const RECORDS: usize = 32;
/// The factor on Q with which paths first cross the barriers between basins.
const HOT: f64 = 30.0;
/// The factor on Q with which they then settle.
pub const WARM: f64 = 3.0;
/// In one step the drift changes by this share, and a path crosses at most this share of a bounded axis.
const STEP_SHARE: f64 = 0.1;
/// A step that is so many times too long is not taken.
const REFUSED: f64 = 5.0;
const GROWTH: f64 = 1.3;
/// The first time step suits any units.
const FIRST_STEP: f64 = 1e-40;
const FAR: f64 = 1e30;

/// Why there is no stationary density to be seen.
#[derive(Debug, thiserror::Error)]
pub enum Unsettled {
    #[error("simulated paths explode")]
    Exploding,
    #[error("simulated paths spread for ever along x{}", .0 + 1)]
    Spreading(usize),
}

/// One block of paths.
pub struct Paths {
    pub points: Vec<Row>,
    dynamics: Dynamics,
    time_step: f64,
    random: Random,
}

pub struct Ensemble<'a> {
    operator: &'a Operator,
    blocks: Vec<Paths>,
}

/// The standard deviation of blocks of points along an axis.
pub fn deviation(blocks: &[Vec<Row>], axis: usize) -> f64 {
    let (places, count) = (|| blocks.iter().flat_map(|block| block[axis].0), blocks.len() * BLOCK);
    let mean = places().sum::<f64>() / count as f64;
    (places().map(|x| (x - mean).powi(2)).sum::<f64>() / count as f64).sqrt()
}

impl Paths {
    pub fn new(operator: &Operator, points: Vec<Row>, random: Random) -> Self {
        Self { points, dynamics: Dynamics::new(operator), time_step: FIRST_STEP, random }
    }

    pub fn shorten(&mut self, factor: f64) {
        self.time_step /= factor;
    }

    /// Tries one step, and adapts the next.
    pub fn advance(&mut self, heat: f64) {
        let (next, rate) = self.dynamics.step(&self.points, self.time_step, heat, &mut self.random);
        let crossed = |axis: usize| {
            let squares = (next[axis] - self.points[axis]).map(|length| length * length);
            (squares.iter().sum::<f64>() / BLOCK as f64).sqrt()
                / self.dynamics.noise.region.half_width(axis)
        };
        let is_finite = next.iter().flat_map(|row| row.0).all(f64::is_finite);
        // Paths that stand still have no rate.
        let excess = worst((0..next.len()).map(crossed)).max(rate * self.time_step) / STEP_SHARE;
        if is_finite && excess < REFUSED {
            self.points = next;
            self.time_step *= GROWTH.min(excess.recip());
        } else {
            self.time_step /= REFUSED;
        }
    }

    pub fn has_exploded(&self) -> bool {
        self.time_step < FIRST_STEP * FIRST_STEP
            || self.points.iter().flat_map(|row| row.0).any(|x| x.abs() > FAR)
    }
}

impl<'a> Ensemble<'a> {
    /// Paths start all over each bounded axis.
    fn start(operator: &'a Operator, seed: u64) -> Self {
        let region = &operator.region;
        let block = |index: usize| {
            let mut random = Random::new(seed, Purpose::Noise, index as u64);
            let along = |(axis, home): (usize, f64)| match region.half_width(axis) {
                half if half.is_finite() => {
                    Row::from_fn(|_| home + half * (2.0 * random.uniform() - 1.0))
                }
                // A coefficient may vanish or be infinite on the end of a half line.
                _ if region.bounds(axis).0 == home => Row::splat(home + 1.0),
                _ if region.bounds(axis).1 == home => Row::splat(home - 1.0),
                _ => Row::splat(home),
            };
            let points = home(region).into_iter().enumerate().map(along).collect();
            Paths::new(operator, points, random)
        };
        Self { operator, blocks: (0..BLOCKS).map(block).collect() }
    }

    /// The blocks of points on the way, in the order of time.
    fn run(&mut self, steps: usize, heat: f64) -> Result<Vec<Vec<Row>>, Unsettled> {
        let mut places = Vec::new();
        for _ in 0..RECORDS {
            self.blocks.par_iter_mut().for_each(|paths| {
                (0..steps / RECORDS).for_each(|_| paths.advance(heat));
            });
            if self.blocks.iter().any(Paths::has_exploded) {
                return Err(Unsettled::Exploding);
            }
            places.extend(self.blocks.iter().map(|paths| paths.points.clone()));
        }
        Ok(places)
    }

    fn settle_in(&mut self, steps: usize) -> Result<Vec<Vec<Row>>, Unsettled> {
        /// A random walk's deviation grows by √3 from the first half of the time to the second.
        const STILL_SPREADING: f64 = 1.4;
        let hot = self.run(steps, HOT)?;
        self.run(steps, WARM)?;
        let settled = self.run(steps, WARM)?;
        let (earlier, later) = hot.split_at(hot.len() / 2);
        let spreads = |axis: &usize| {
            let later = deviation(later, *axis);
            self.operator.region.half_width(*axis).is_infinite()
                && later > STILL_SPREADING * deviation(earlier, *axis)
                && deviation(&settled, *axis) > later
        };
        match (0..self.operator.region.dim()).find(spreads) {
            Some(axis) => Err(Unsettled::Spreading(axis)),
            None => Ok(settled),
        }
    }

    /// Settled paths, and blocks of their points. They have [`WARM`] times the noise.
    pub fn settled(operator: &'a Operator, seed: u64) -> Result<(Self, Vec<Vec<Row>>), Unsettled> {
        let attempt = |steps: usize| {
            let mut ensemble = Self::start(operator, seed);
            ensemble.settle_in(steps).map(|places| (ensemble, places))
        };
        attempt(LENGTHS[0]).or_else(|_| attempt(LENGTHS[1]))
    }

    /// With the true noise, what `observe` gives at so many `times`, an `interval` apart, for each block of paths.
    /// `None` if that would take too long.
    pub fn series<T: Send>(
        mut self,
        interval: f64,
        times: usize,
        observe: impl Fn(&[Row]) -> T + Sync,
    ) -> Option<Vec<Vec<T>>> {
        const MOST_STEPS: f64 = 2e5;
        let shortest = self.blocks.iter().map(|paths| paths.time_step).fold(f64::MAX, f64::min);
        let steps = (interval / shortest).ceil();
        let follow = |paths: &mut Paths| {
            let at_next_time = |_| {
                for _ in 0..steps as usize {
                    let (time, random) = (interval / steps, &mut paths.random);
                    paths.points = paths.dynamics.step(&paths.points, time, 1.0, random).0;
                }
                observe(&paths.points)
            };
            (0..times).map(at_next_time).collect()
        };
        (steps * times as f64 <= MOST_STEPS)
            .then(|| self.blocks.par_iter_mut().map(follow).collect())
    }
}
