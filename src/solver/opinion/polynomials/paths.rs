//! A frame among simulated paths. Some start far from the answer, so a basin that it lacks gets points too.
//!
//! The projection needs only points that cover the modes. So each path takes the longest steps that are stable.

use super::family::Family;
use super::frame::Frame;
use crate::expression::Field;
use crate::math::dense::spread_projector;
use crate::math::mixture::{gaussian_of, rows_of};
use crate::math::{BLOCK, Gaussian, Row, median};
use crate::problem::Operator;
use crate::solver::opinion::evidence::Obstacle;
use crate::solver::opinion::points::{Points, pack, point, stream};
use faer::Mat;
use rayon::prelude::*;

/// The blocks of paths in each of the two sets.
const BLOCKS: usize = 2;
/// The steps before the first record and between two, and the records.
const STEPS: (usize, usize) = (256, 8);
const RECORDS: usize = 64;
/// A step times the rate at which the drift changes along it.
const STABLE: f64 = 0.3;
/// A step is at most so much longer than the one before.
const GROWTH: f64 = 1.15;
/// Every fourth path starts up to so many spreads further out.
const FURTHEST: f64 = 30.0;
/// A path beyond so many spreads has run off.
const LOST: f64 = 1e3;
/// The share of the paths that must stay in the domain.
const HELD: f64 = 0.7;
/// Paths are at rest under this share of their usual speed.
const AT_REST: f64 = 0.02;
/// Rests that make up this share of the paths' variance along a direction lie in several basins.
const APART: f64 = 0.2;
/// Such a direction is taken to have this share of the slowest rate, so that the basis has its powers.
const BETWEEN_BASINS: f64 = 0.3;
const NOT_HELD: Obstacle = "simulated paths run off, or meet a wall";

struct Walk<'a> {
    operator: &'a Operator,
    noise: Vec<Vec<Field>>,
    units: &'a [f64],
}

impl Walk<'_> {
    fn drift(&self, points: &[Row]) -> Points {
        self.operator.drift.iter().map(|own| own.on(points)).collect()
    }

    fn length(&self, vector: &[Row]) -> Row {
        let squares = vector.iter().zip(self.units).map(|(own, unit)| *own * *own / (unit * unit));
        squares.fold(Row::default(), |sum, own| sum + own).map(f64::sqrt)
    }

    /// One step of Heun's method, and the length of the next. `uniform` gives the noise, in (−½, ½).
    fn step(&self, points: &mut Points, time: Row, uniform: &mut impl FnMut() -> f64) -> Row {
        // Uniform numbers of variance 2t serve as well as normal ones.
        let width = time.map(|time| (24.0 * time).sqrt());
        let draw = |_| Row::from_fn(|_| uniform()) * width;
        let (draws, drift) = (points.iter().map(draw).collect::<Vec<_>>(), self.drift(points));
        let along = |axis: usize| {
            let terms = self.noise[axis].iter().zip(&draws);
            let terms = terms.filter(|(own, _)| own.constant() != Some(0.0));
            terms.fold(drift[axis] * time, |sum, (own, draw)| sum + own.on(points) * *draw)
        };
        let stride: Points = (0..points.len()).map(along).collect();
        points.iter_mut().zip(&stride).for_each(|(x, own)| *x += *own);
        let change: Points = self.drift(points).iter().zip(&drift).map(|(a, b)| *a - *b).collect();
        points.iter_mut().zip(&change).for_each(|(x, own)| *x += *own * time * 0.5);
        let longest = self.length(&stride) / self.length(&change) * STABLE;
        Row::from_fn(|p| (GROWTH * time[p]).min(longest[p]))
    }

    fn first_time(&self, points: &[Row]) -> Row {
        let spreading = (0..points.len())
            .map(|axis| self.operator.diffusion(axis, axis, points) / self.units[axis].powi(2));
        spreading
            .fold(self.length(&self.drift(points)), |sum, own| sum + own)
            .map(|rate| 0.01 / rate)
    }

    /// Where the drift alone takes some points, if most come to rest.
    fn rests(&self, mut points: Points) -> Option<Points> {
        let speed = |points: &[Row]| median(self.length(&self.drift(points)).0);
        let (usual, mut time) = (speed(&points), self.first_time(&points));
        for _ in 0..STEPS.0 {
            // A point at rest has no limit on its step, so it keeps that of the others.
            time = self.step(&mut points, time, &mut || 0.0);
            time = Row::splat(time.iter().copied().fold(f64::INFINITY, f64::min));
        }
        (speed(&points) < AT_REST * usual).then_some(points)
    }

    /// The records of a block of paths. One that was lost takes the place of another.
    fn records(&self, places: &[Vec<f64>], index: usize) -> Option<Vec<Points>> {
        let (region, mut random) = (&self.operator.region, stream(index));
        let mut points = pack(region.dim(), |p| {
            let place = &places[random.bits() as usize % places.len()];
            let reach = if p % 4 == 0 { FURTHEST.powf(random.uniform()) } else { 0.0 };
            let moved =
                place.iter().zip(self.units).map(|(x, own)| x + reach * own * random.normal());
            Some(moved.collect::<Vec<_>>())
                .filter(|own| region.contains(own))
                .unwrap_or(place.clone())
        });
        let (mut time, mut records) = (self.first_time(&points), Vec::new());
        for step in 1..=STEPS.0 + STEPS.1 * RECORDS {
            time = self.step(&mut points, time, &mut || random.uniform() - 0.5);
            records.extend((step > STEPS.0 && step % STEPS.1 == 0).then(|| points.clone()));
        }
        let is_near = |point: &[f64]| {
            let mut axes = point.iter().zip(&places[0]).zip(self.units);
            region.contains(point) && axes.all(|((x, own), unit)| (x - own).abs() < LOST * unit)
        };
        let held: Vec<usize> =
            (0..BLOCK).filter(|p| records.iter().all(|own| is_near(&point(own, *p)))).collect();
        let kept =
            |own: &Points| own.iter().map(|x| Row::from_fn(|p| x[held[p % held.len()]])).collect();
        (held.len() as f64 > HELD * BLOCK as f64).then(|| records.iter().map(kept).collect())
    }
}

/// Orthonormal coordinates and their rates, the slowest first. A linear drift moves each only with those before it.
fn slowest_first(drift: &Mat<f64>) -> Option<(Mat<f64>, Vec<f64>)> {
    let (eigen, dim) = (drift.eigen().ok()?, drift.nrows());
    let value = |at: usize| eigen.S().column_vector()[at];
    let mut order: Vec<usize> = (0..dim).collect();
    order.sort_by(|a, b| value(*b).re.total_cmp(&value(*a).re));
    let part = |i: usize, j: usize| match eigen.U()[(i, order[j])] {
        entry if value(order[j]).im < 0.0 => entry.im,
        entry => entry.re,
    };
    let rates = order.iter().map(|at| value(*at).re.abs()).collect();
    Some((Mat::from_fn(dim, dim, part).qr().compute_Q(), rates))
}

/// The drift's `linear` fit, made slow between the basins. A fit alone finds nothing slow there.
fn slow_between_basins(
    walk: &Walk,
    white: &Gaussian,
    blocks: &[Points],
    linear: &Mat<f64>,
) -> Option<Mat<f64>> {
    let last = blocks.iter().rev().step_by(RECORDS);
    let rests: Option<Vec<Points>> =
        last.map(|own| Some(white.normals(&walk.rests(own.clone())?))).collect();
    let between = spread_projector(rows_of(&rests?).as_ref(), APART)?;
    let across = Mat::<f64>::identity(white.dim(), white.dim()) - &between;
    let slowest = slowest_first(linear)?.1[0];
    Some(&across * linear * &across - BETWEEN_BASINS * slowest * between)
}

fn fitted(walk: &Walk, blocks: &[Points]) -> Option<Frame> {
    let weights = vec![1.0; blocks.len() * BLOCK];
    let white = gaussian_of(rows_of(blocks).as_ref(), &weights, 0.0)?;
    let normals = rows_of(&blocks.iter().map(|own| white.normals(own)).collect::<Vec<_>>());
    let drifts = rows_of(&blocks.iter().map(|own| walk.drift(own)).collect::<Vec<_>>());
    let linear = normals.transpose() * drifts * white.inverse().transpose() / weights.len() as f64;
    let linear = slow_between_basins(walk, &white, blocks, &linear).unwrap_or(linear);
    let (axes, rates) = slowest_first(&linear)?;
    let places = normals * &axes;
    let along = |axis: usize| Family::fitted(places.col_as_slice(axis), &weights);
    Some(Frame {
        coordinates: Gaussian::new(white.centre.clone(), (white.root() * &axes).as_ref()),
        families: (0..rates.len()).map(along).collect(),
        rates,
        decays: false,
        floor: 0.0,
    })
}

pub fn frame(
    operator: &Operator,
    places: &[Vec<f64>],
    units: &[f64],
) -> Result<(Frame, [Vec<Points>; 2]), Obstacle> {
    let noise = operator.noise(&(0..units.len()).collect::<Vec<_>>());
    let walk = Walk { operator, noise, units };
    let each: Option<Vec<Vec<Points>>> =
        (0..2 * BLOCKS).into_par_iter().map(|index| walk.records(places, index)).collect();
    let mut first = each.ok_or(NOT_HELD)?.concat();
    let frame = fitted(&walk, &first).ok_or(NOT_HELD)?;
    let second = first.split_off(first.len() / 2);
    Ok((frame, [first, second]))
}
