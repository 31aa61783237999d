//! Where the equation and its conditions are imposed, and how much each place counts.

use super::paths::{Crossing, Visit};
use crate::math::mixture::Mixture;
use crate::math::random::Random;
use crate::math::{BLOCK, Gaussian, Row, bisect, worst};
use crate::problem::{End, Invalid, Passage};
use crate::solver::analysis::density::fitted_density;
use crate::solver::analysis::ensemble::deviation;
use crate::solver::sampling::Block;
use rayon::prelude::*;

/// Half of the places come from paths with so many times the noise of the others.
const HOTTER: f64 = 4.0;
/// The weight falls as (1 + drop/a)^−b with the drop in the logarithm of the density.
const FALL: (f64, i32) = (3.0, 6);
/// The share of the paths' places that have less than the full weight: for a committor, and for a passage time, whose
/// error is the residual's sum along a path and so is made in the wells.
const LIGHTER: (f64, f64) = (0.2, 0.9);

pub type Point = Vec<f64>;

/// The part of the domain that the answer is sought in.
pub struct Cover {
    /// The factor on the noise of the `usual` paths.
    pub heat: f64,
    pub usual: Vec<Point>,
    hotter: Vec<Point>,
    /// The ends that paths met, each with points of its boundary.
    pub met: Vec<(End, Vec<Point>)>,
    /// The mean and the covariance of the usual places, their density, and its logarithm where the weight is full.
    pub spread: Gaussian,
    density: Mixture,
    full: f64,
    deviations: Vec<f64>,
}

/// The value below which a `share` of them lie. NaN counts as the largest.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values
        .into_iter()
        .map(|value| if value.is_nan() { f64::INFINITY } else { value })
        .collect();
    values.sort_by(f64::total_cmp);
    values.get((share * values.len() as f64) as usize).copied().unwrap_or(f64::NAN)
}

fn points(blocks: &[Vec<Row>]) -> Vec<Point> {
    let of = |block: &Vec<Row>, p: usize| block.iter().map(|row| row[p]).collect();
    blocks.iter().flat_map(|block| (0..BLOCK).map(move |p| of(block, p))).collect()
}

fn any<'a, T>(all: &'a [T], random: &mut Random) -> &'a T {
    &all[(random.uniform() * all.len() as f64) as usize]
}

fn between(a: &[f64], b: &[f64], share: f64) -> Point {
    a.iter().zip(b).map(|(a, b)| a + share * (b - a)).collect()
}

/// Where some steps crossed the boundary of the end of this number, unless that is within another end.
fn boundary(passage: &Passage, at: usize, crossings: &[Crossing]) -> Vec<Point> {
    const MOST: usize = 3000;
    let ends: Vec<&End> = passage.ends().collect();
    let crossing = |[from, to]: &Crossing| {
        between(from, to, bisect(1.0, 0.0, |share| -ends[at].level.at(&between(from, to, share))))
    };
    let is_open = |point: &Point| {
        (0..ends.len()).all(|other| other == at || ends[other].level.at(point) > 0.0)
    };
    crossings.par_iter().step_by(crossings.len() / MOST + 1).map(crossing).filter(is_open).collect()
}

impl Cover {
    pub fn new(passage: &Passage, seed: u64) -> Result<Self, Invalid> {
        let usual = Visit::coolest(passage, seed)?;
        let hotter = Visit::with_heat(passage, HOTTER * usual.heat, seed).ok();
        let (spread, density) = fitted_density(&usual.places, seed)?;
        let logs = usual.places.iter().flat_map(|block| density.log_density(block).0);
        let visits = || [&usual].into_iter().chain(&hotter);
        let points_on = |at: usize| {
            visits().flat_map(|visit| boundary(passage, at, &visit.crossings[at])).collect()
        };
        let ends = passage.ends().enumerate().map(|(at, end)| (end.clone(), points_on(at)));
        let met: Vec<(End, Vec<Point>)> =
            ends.filter(|(_, points): &(_, Vec<_>)| !points.is_empty()).collect();
        let is_reached = met.first().is_some_and(|(end, _)| end.name == "target");
        Invalid::unless(
            is_reached,
            "target",
            "is never reached: it lies behind an absorbing wall",
        )?;
        Ok(Self {
            heat: usual.heat,
            usual: points(&usual.places),
            hotter: points(&hotter.as_ref().unwrap_or(&usual).places),
            met,
            full: quantile(logs, if passage.is_committor() { LIGHTER.0 } else { LIGHTER.1 }),
            deviations: (0..spread.dim()).map(|axis| deviation(&usual.places, axis)).collect(),
            spread,
            density,
        })
    }

    /// It falls more slowly than any density, so that far places still count where nothing else decides.
    pub fn weights(&self, points: &[Row]) -> Row {
        let weight = |log: f64| (1.0 + (self.full - log).max(0.0) / FALL.0).powi(-FALL.1);
        self.density.log_density(points).map(weight)
    }

    fn all(&self) -> impl Iterator<Item = &Point> {
        self.usual.iter().chain(&self.hotter)
    }

    /// The least box that holds every place.
    pub fn bounds(&self) -> Vec<(f64, f64)> {
        let furthest = |axis: usize, sign: f64| sign * worst(self.all().map(|x| sign * x[axis]));
        (0..self.spread.dim()).map(|axis| (furthest(axis, -1.0), furthest(axis, 1.0))).collect()
    }

    /// Points on the boundary of the end of this number.
    pub fn on_end(&self, at: usize, count: usize, random: &mut Random) -> Vec<Point> {
        (0..count).map(|_| any(&self.met[at].1, random).clone()).collect()
    }

    /// Up to `count` points on a face of the box, from the places that are near it.
    pub fn on_face(&self, axis: usize, face: f64, count: usize, random: &mut Random) -> Vec<Point> {
        let is_near = |point: &&Point| (point[axis] - face).abs() < self.deviations[axis];
        let near: Vec<&Point> = self.all().filter(is_near).collect();
        let moved = |_| {
            let mut point = (*any(&near, random)).clone();
            point[axis] = face;
            point
        };
        (0..count.min(near.len())).map(moved).collect()
    }

    /// About `count` points where paths go on. A third crowd towards the ends, where u may have a thin layer.
    pub fn inner(&self, passage: &Passage, count: usize, random: &mut Random) -> Vec<Block> {
        let mut points = Vec::new();
        for places in [&self.usual, &self.hotter] {
            points.extend((0..count / 3).map(|_| any(places, random).clone()));
        }
        let room = passage.room();
        for at in 0..self.met.len() {
            for end in self.on_end(at, count / 3 / self.met.len(), random) {
                let point =
                    between(&end, any(&self.usual, random).as_slice(), random.uniform().powi(3));
                points.extend((room.at(&point) > 0.0).then_some(point));
            }
        }
        self.weighted(&points)
    }

    pub fn weighted(&self, points: &[Point]) -> Vec<Block> {
        let weighted =
            |block: Block| Block { weights: block.weights * self.weights(&block.points), ..block };
        Block::pack(points).into_iter().map(weighted).collect()
    }
}
