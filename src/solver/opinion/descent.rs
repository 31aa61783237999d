//! Where a potential may have wells. A narrow one has no slope from afar, but the expression that makes it does.

use super::points::stream;
use crate::expression::Field;
use crate::math::{BLOCK, Row, dot, norm};
use rayon::prelude::*;

const ITERATIONS: usize = 24;
/// The starts on the potential itself, the furthest of them in spreads, and the most of its parts that get one each.
const STARTS: usize = 24;
const FURTHEST: f64 = 300.0;
const MOST_PARTS: usize = 96;
/// In spreads of the answer, the step of a difference, and the shortest that is tried along a ray.
const DIFFERENCE: f64 = 1e-6;
const SHORTEST: f64 = 1e-6;

/// With lengths in the `units`, by central differences.
fn gradient(field: &Field, point: &[f64], units: &[f64]) -> Vec<f64> {
    let block = |first: usize| {
        let row = |(axis, x): (usize, &f64)| {
            let step = |p: usize| [1.0, -1.0][p % 2] * f64::from((first + p) / 2 == axis);
            Row::from_fn(|p| x + step(p) * DIFFERENCE * units[axis])
        };
        field.on(&point.iter().enumerate().map(row).collect::<Vec<_>>()).0
    };
    let values: Vec<f64> = (0..2 * point.len()).step_by(BLOCK).flat_map(block).collect();
    (0..point.len()).map(|axis| (values[2 * axis] - values[2 * axis + 1]) / DIFFERENCE).collect()
}

/// Among some ascending `lengths` along a ray, the place of the first after which the field does not fall.
fn first_minimum(field: &Field, from: &[f64], ray: &[f64], lengths: Row) -> usize {
    let rows: Vec<Row> = from.iter().zip(ray).map(|(x, own)| lengths * *own + *x).collect();
    let values = field.on(&rows);
    (0..BLOCK - 1).take_while(|p| values[p + 1] < values[*p]).count()
}

/// Whether a field falls on and on beyond a point, as it is seen from another.
pub fn falls_beyond(field: &Field, point: &[f64], from: &[f64]) -> bool {
    let ray: Vec<f64> = point.iter().zip(from).map(|(to, from)| to - from).collect();
    first_minimum(field, from, &ray, Row::from_fn(|p| 1.05f64.powi(p as i32))) == BLOCK - 1
}

/// The first minimum along a ray, if the field falls there.
fn along_ray(field: &Field, from: &[f64], ray: &[f64]) -> Option<Vec<f64>> {
    let first_minimum = |lengths: Row| first_minimum(field, from, ray, lengths);
    let coarse = Row::from_fn(|p| SHORTEST * 1.5f64.powi(p as i32));
    let at = Some(first_minimum(coarse)).filter(|at| (1..BLOCK - 1).contains(at))?;
    let fine = Row::from_fn(|p| {
        coarse[at - 1] + (coarse[at + 1] - coarse[at - 1]) * p as f64 / BLOCK as f64
    });
    let length = fine[first_minimum(fine)];
    Some(from.iter().zip(ray).map(|(x, own)| x + length * own).collect())
}

/// By Polak and Ribière's conjugate gradients.
pub fn descend(field: &Field, mut point: Vec<f64>, units: &[f64]) -> Vec<f64> {
    let (mut direction, mut before) = (vec![0.0; point.len()], vec![1.0; point.len()]);
    for _ in 0..ITERATIONS {
        let slope = gradient(field, &point, units);
        let memory = (dot(&slope, &slope) - dot(&slope, &before)) / dot(&before, &before);
        direction.iter_mut().zip(&slope).for_each(|(own, g)| *own = memory.max(0.0) * *own - g);
        let length = norm(&direction);
        let ray: Vec<f64> =
            direction.iter().zip(units).map(|(own, by)| own * by / length).collect();
        let Some(lower) = along_ray(field, &point, &ray) else { break };
        (point, before) = (lower, slope);
    }
    point
}

/// The ends of descents from scattered points, and from the minima of the potential's parts.
pub fn minima(potential: &Field, places: &[Vec<f64>], units: &[f64]) -> Vec<Vec<f64>> {
    let peaks = potential.exponents().into_iter().map(|own| -own);
    let parts = peaks.chain(potential.roots()).chain(potential.branches()).chain(potential.terms());
    let parts = parts.filter(|own| own.constant().is_none()).take(MOST_PARTS).map(Some);
    let guides: Vec<Option<Field>> = vec![None; STARTS].into_iter().chain(parts).collect();
    let end = |(index, guide): (usize, &Option<Field>)| {
        let (mut random, place) = (stream(index), &places[index % places.len()]);
        let start = match guide {
            Some(guide) => descend(guide, place.clone(), units),
            None => {
                let reach = FURTHEST.powf(2.0 * random.uniform() - 1.0);
                place.iter().zip(units).map(|(x, own)| x + reach * own * random.normal()).collect()
            }
        };
        descend(potential, start, units)
    };
    guides.par_iter().enumerate().map(end).collect()
}
