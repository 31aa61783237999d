//! The points at which coefficients are tried.

use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Row, norm};
use crate::problem::region::Region;

/// Attempts at each of the two kinds of point.
const ATTEMPTS: usize = 2048;
/// Faults hide at the ends, the middle and the other eighths of an axis, and at halves of whole numbers.
const PARTS: f64 = 8.0;
/// The powers of ten of the sizes of points on an infinite axis, whose units are unknown.
const DECADES: (f64, f64) = (-12.0, 4.0);
/// How far a point is moved off a round place, relative to the axis.
const NUDGE: f64 = 1e-6;
const SHOWN_COORDINATES: usize = 10;

pub type Block = Vec<Row>;

pub struct Probes {
    /// Points of the closed domain at round places, where a coefficient may have a pole.
    pub round: Vec<Vec<f64>>,
    /// Points just beside those. Like the scattered ones, they miss any set of measure zero.
    pub beside: Vec<Block>,
    /// Points anywhere inside.
    pub scattered: Vec<Block>,
}

/// The length by which small steps along an axis are measured.
pub fn length_of(region: &Region, axis: usize) -> f64 {
    Some(2.0 * region.half_width(axis)).filter(|length| length.is_finite()).unwrap_or(1.0)
}

pub fn point_of(block: &[Row], p: usize) -> Vec<f64> {
    block.iter().map(|row| row[p]).collect()
}

/// A point, for a message.
pub fn place(point: &[f64]) -> String {
    let shown: Vec<String> =
        point.iter().take(SHOWN_COORDINATES).map(|x| format!("{x:.4}")).collect();
    format!("x = ({}{})", shown.join(", "), if point.len() > shown.len() { ", …" } else { "" })
}

/// The part of an axis that is probed. Towards an infinite end it goes as far as `size`.
fn window(region: &Region, axis: usize, size: f64) -> (f64, f64) {
    let (from, to) = region.bounds(axis);
    match (from.is_finite(), to.is_finite()) {
        (true, true) => (from, to),
        (true, false) => (from, from + size.max(NUDGE * from.abs())),
        (false, true) => (to - size.max(NUDGE * to.abs()), to),
        (false, false) => (-size, size),
    }
}

fn scattered_point(region: &Region, random: &mut Random) -> Vec<f64> {
    let size = 10f64.powf(DECADES.0 + (DECADES.1 - DECADES.0) * random.uniform());
    let along = |(from, to): (f64, f64)| from + (to - from) * random.uniform();
    let point = (0..region.dim()).map(|axis| window(region, axis, size)).map(along).collect();
    let depth = random.uniform().powf(1.0 / region.dim() as f64);
    pulled_in(region, point, depth)
}

fn round_point(region: &Region, at_parts: bool, random: &mut Random) -> Vec<f64> {
    let along = |(from, to): (f64, f64)| match at_parts {
        true => from + (to - from) * (random.uniform() * PARTS).round() / PARTS,
        false => (2.0 * (from + (to - from) * random.uniform())).round() / 2.0,
    };
    pulled_in(
        region,
        (0..region.dim()).map(|axis| window(region, axis, PARTS)).map(along).collect(),
        1.0,
    )
}

/// In many dimensions a ball or a shape fills little of its box. A point outside is moved towards
/// the centre, to this share of the way from there to the boundary.
fn pulled_in(region: &Region, point: Vec<f64>, share: f64) -> Vec<f64> {
    if region.is_box() || region.contains(&point) {
        return point;
    }
    let centre = region.as_cut().map_or_else(|| region.middle(), |cut| cut.summit.0.clone());
    let offset: Vec<f64> = point.iter().zip(&centre).map(|(x, centre)| x - centre).collect();
    let length = norm(&offset);
    let direction: Vec<f64> = offset.iter().map(|x| x / length).collect();
    let distance = share * region.reach(&centre, &direction).min(length);
    centre.iter().zip(direction).map(|(centre, d)| centre + distance * d).collect()
}

/// A point close to `point`, on the inner side of the faces of the box.
fn nudged(region: &Region, point: &[f64], random: &mut Random) -> Vec<f64> {
    let along = |(axis, x): (usize, &f64)| {
        let (from, to) = region.bounds(axis);
        let step = NUDGE * length_of(region, axis) * (2.0 * random.uniform() - 1.0);
        if (from..=to).contains(&(x + step)) { x + step } else { x - step }
    };
    point.iter().enumerate().map(along).collect()
}

fn blocks(points: &[Vec<f64>]) -> Vec<Block> {
    let block = |chunk: &[Vec<f64>]| {
        (0..chunk[0].len()).map(|axis| Row::from_fn(|p| chunk[p % chunk.len()][axis])).collect()
    };
    points.chunks(BLOCK).map(block).collect()
}

impl Probes {
    pub fn new(region: &Region) -> Self {
        let random = &mut Random::new(0, Purpose::Checking, 0);
        let in_box = |(axis, x): (usize, &f64)| x.is_finite() && region.wrap(axis, *x) == *x;
        let inside =
            |point: &Vec<f64>| point.iter().enumerate().all(in_box) && region.contains(point);
        let round = (0..ATTEMPTS).map(|attempt| round_point(region, attempt % 2 == 0, random));
        let centres = [region.middle(), vec![0.0; region.dim()]];
        let round: Vec<_> = centres.into_iter().chain(round).filter(inside).collect();
        let beside: Vec<_> =
            round.iter().map(|point| nudged(region, point, random)).filter(inside).collect();
        let scattered: Vec<_> =
            (0..ATTEMPTS).map(|_| scattered_point(region, random)).filter(inside).collect();
        Self { round, beside: blocks(&beside), scattered: blocks(&scattered) }
    }

    /// The blocks of both kinds in turn, so that the first few are of both.
    pub fn inner(&self) -> impl Iterator<Item = &Block> {
        let turns = 0..self.beside.len().max(self.scattered.len());
        turns.flat_map(|turn| self.beside.get(turn).into_iter().chain(self.scattered.get(turn)))
    }
}
