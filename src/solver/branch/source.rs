//! The nonlinearity f, and what its graph says about a branch before any of it is solved.

use super::cubic::Cubic;
use crate::math::{BLOCK, Row, significant};
use crate::problem::{Field, Invalid, Nonlinearity, Task};
use std::fmt;

/// The step of the difference for f′, where the range ends at 1 or above. It is less on a shorter one.
const DIFFERENCE_STEP: f64 = 1e-5;
/// A step of the amplitude is short enough when a cubic matches f over it to this share of its size.
const CUBIC_MISS: f64 = 1e-3;
/// The search for a pole begins on a grid of so many blocks…
const SEARCH_BLOCKS: usize = 64;
/// …and then so many times spreads one block over the two cells around the largest value.
const ZOOMS: usize = 6;
/// A pole is a maximum that still grows by this factor over the last half of the zooms.
const POLE_GROWTH: f64 = 3.0;
const SHOWN_DIGITS: usize = 6;

/// A value of u that no maximum can pass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    Pole(f64),
    /// −Δu = λf(u) = 0 at such a maximum, so λ grows without bound toward it.
    Zero(f64),
}

impl Obstacle {
    pub fn amplitude(self) -> f64 {
        let (Self::Pole(at) | Self::Zero(at)) = self;
        at
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let what = if matches!(self, Self::Pole(_)) { "blows up" } else { "is zero" };
        let at = significant(self.amplitude(), SHOWN_DIGITS);
        write!(out, "the nonlinearity {what} at u = {at}, and no branch passes that height")
    }
}

#[derive(Clone)]
pub struct Source {
    pub f: Nonlinearity,
    /// The V of the linear term.
    pub potential: Field,
    step: f64,
}

fn splat(place: &[f64]) -> Vec<Row> {
    place.iter().map(|x| Row::splat(*x)).collect()
}

/// Block `index` of `count` blocks of equally spaced values, both ends included.
fn grid(from: f64, to: f64, index: usize, count: usize) -> Row {
    let last = (count * BLOCK - 1) as f64;
    Row::from_fn(|p| from + (to - from) * ((index * BLOCK + p) as f64 / last))
}

impl Source {
    pub fn new(task: &Task) -> Result<Self, Invalid> {
        let decade = 10f64.powf(task.branch()?.amplitude.to.log10().floor());
        Ok(Self {
            f: Nonlinearity::new(task)?,
            potential: task.linear_term()?,
            step: DIFFERENCE_STEP * decade.min(1.0),
        })
    }

    pub fn value(&self, points: &[Row], u: Row) -> Row {
        self.f.value(points, u)
    }

    pub fn derivative(&self, points: &[Row], u: Row) -> Row {
        (self.value(points, u + self.step) - self.value(points, u - self.step)) / (2.0 * self.step)
    }

    /// f and f′ at one place.
    pub fn at(&self, place: &[f64], u: f64) -> (f64, f64) {
        let points = splat(place);
        (self.value(&points, Row::splat(u))[0], self.derivative(&points, Row::splat(u))[0])
    }

    /// Whether f has no detail between two values of u that their values and slopes do not show.
    pub fn is_plain(&self, place: &[f64], from: f64, to: f64) -> bool {
        let values = self.value(&splat(place), grid(from, to, 0, 1));
        let cubic = Cubic::through([from, to], [from, to].map(|u| self.at(place, u)));
        let size = values.iter().fold(0.0, |size, value| value.abs().max(size));
        let mut pairs = grid(from, to, 0, 1).0.into_iter().zip(values.0);
        pairs.all(|(u, value)| (cubic.at(u).0 - value).abs() <= CUBIC_MISS * size)
    }

    /// The lowest pole of f between two values of u.
    pub fn pole(&self, place: &[f64], from: f64, to: f64) -> Option<Obstacle> {
        let points = splat(place);
        first_pole(from, to, |u| self.value(&points, u).map(f64::abs)).map(Obstacle::Pole)
    }

    /// The lowest zero, also one at which f keeps its sign.
    pub fn zero(&self, place: &[f64], from: f64, to: f64) -> Option<Obstacle> {
        let points = splat(place);
        first_pole(from, to, |u| self.value(&points, u).map(|f| f.abs().recip()))
            .map(Obstacle::Zero)
    }
}

/// The first place at which a positive function is unbounded.
fn first_pole(from: f64, to: f64, size: impl Fn(Row) -> Row) -> Option<f64> {
    let blocks = (0..SEARCH_BLOCKS).map(|index| grid(from, to, index, SEARCH_BLOCKS));
    let samples: Vec<(f64, f64)> = blocks.flat_map(|u| u.0.into_iter().zip(size(u).0)).collect();
    (0..samples.len()).find_map(|at| {
        let before = samples[at.saturating_sub(1)];
        let after = samples[(at + 1).min(samples.len() - 1)];
        let is_crest = (at == 0 || samples[at].1 > before.1) && samples[at].1 >= after.1;
        is_crest.then(|| pole_between(before.0, after.0, &size))?
    })
}

fn pole_between(mut from: f64, mut to: f64, size: impl Fn(Row) -> Row) -> Option<f64> {
    let mut heights = Vec::new();
    for _ in 0..ZOOMS {
        let u = grid(from, to, 0, 1);
        let sizes = size(u);
        let top = (0..BLOCK).max_by(|a, b| sizes[*a].total_cmp(&sizes[*b]))?;
        if sizes[top].is_infinite() {
            return Some(u[top]);
        }
        heights.push(sizes[top]);
        (from, to) = (u[top.saturating_sub(1)], u[(top + 1).min(BLOCK - 1)]);
    }
    (heights[ZOOMS - 1] > POLE_GROWTH * heights[ZOOMS / 2 - 1]).then_some(0.5 * (from + to))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pole_is_found_between_the_grid_points_and_a_sharp_crest_is_none() {
        let found = |f: fn(f64) -> f64| first_pole(0.0, 3.0, |u| u.map(f));
        let poles: [fn(f64) -> f64; 3] = [
            |u| (0.7 - u).powi(-2),
            |u| u.exp() / (u - 0.7).abs().sqrt(),
            |u| ((u - 0.7) * (u - 2.0)).abs().recip(),
        ];
        for f in poles {
            assert!((found(f).unwrap() - 0.7).abs() < 1e-9);
        }
        assert_eq!(found(|u| ((u - 0.7).powi(2) + 1e-10).recip()), None);
        assert_eq!(found(|u| (100.0 * u).exp()), None);
        assert_eq!(found(|u| (3.001 - u).recip()), None);
    }
}
