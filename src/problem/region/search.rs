//! Looks for the highest value of a field in a box.

use crate::expression::Field;
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Row};

/// Blocks of points that a search spreads over its whole box, and then ever closer to the best.
const SPREAD_BLOCKS: usize = 32;
const CLOSING_BLOCKS: usize = 32;
const CLOSING_RATE: f64 = 0.8;

/// What a random search of a box finds of a field.
pub struct Search {
    /// The highest point, and the value there.
    pub best: (Vec<f64>, f64),
    /// The values at the points that were spread evenly.
    pub spread: Vec<f64>,
}

impl Search {
    pub fn new(field: &Field, bounds: &[(f64, f64)]) -> Self {
        let mut random = Random::new(0, Purpose::Checking, 0);
        let middle: Vec<f64> = bounds.iter().map(|(from, to)| 0.5 * (from + to)).collect();
        let height = field.at(&middle).max(f64::NEG_INFINITY);
        let mut search = Self { best: (middle, height), spread: Vec::new() };
        for _ in 0..SPREAD_BLOCKS {
            let values = search.try_block(field, bounds, &mut random);
            search.spread.extend(values.iter());
        }
        let mut share = 1.0;
        for _ in 0..CLOSING_BLOCKS {
            share *= CLOSING_RATE;
            let around = |(&(from, to), x): (&(f64, f64), &f64)| {
                let reach = 0.5 * share * (to - from);
                (from.max(x - reach), to.min(x + reach))
            };
            let near: Vec<_> = bounds.iter().zip(&search.best.0).map(around).collect();
            search.try_block(field, &near, &mut random);
        }
        search
    }

    /// In a box whose ends may be infinite. An infinite axis has unknown units, so it is searched as far as each power of 4 in turn.
    pub fn outwards(field: &Field, bounds: Vec<(f64, f64)>) -> impl Iterator<Item = Self> {
        const POWERS: std::ops::RangeInclusive<i32> = -20..=12;
        let is_bounded = bounds.iter().all(|(from, to)| (to - from).is_finite());
        let within = move |power: i32| {
            let along = |&(from, to): &(f64, f64)| {
                let (near, reach) = (0f64.clamp(from, to), 4f64.powi(power));
                match (to - from).is_finite() {
                    true => (from, to),
                    false => (from.max(near - reach), to.min(near + reach)),
                }
            };
            Self::new(field, &bounds.iter().map(along).collect::<Vec<_>>())
        };
        POWERS.take(if is_bounded { 1 } else { usize::MAX }).map(within)
    }

    fn try_block(&mut self, field: &Field, bounds: &[(f64, f64)], random: &mut Random) -> Row {
        let along =
            |(from, to): &(f64, f64)| Row::from_fn(|_| from + (to - from) * random.uniform());
        let points: Vec<Row> = bounds.iter().map(along).collect();
        let values = field.on(&points);
        for p in 0..BLOCK {
            if values[p] > self.best.1 {
                self.best = (points.iter().map(|row| row[p]).collect(), values[p]);
            }
        }
        values
    }
}
