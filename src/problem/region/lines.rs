//! The wall of a shape, found where lines along the axes cross it.
//!
//! Since Σᵢ nᵢ² = 1, an integral over the wall is Σᵢ ∫ f |nᵢ|, each over the wall's shadow along the axis i.

use super::wall::{INSIDE, Uniform, WallPoint};
use crate::expression::Field;
use crate::math::{BLOCK, Jet, Row};

const HALVINGS: usize = 32;

/// Two places on a line: one inside the shape, and one outside it or, at a face of the box, the same.
struct Bracket {
    axis: usize,
    inner: Vec<f64>,
    outer: f64,
}

/// Those of the line along an axis through a point of the unit cube.
fn brackets(level: &Field, bounds: &[(f64, f64)], axis: usize, unit: &[f64]) -> Vec<Bracket> {
    let mut unit = unit.to_vec();
    // The last coordinate only shifts the steps, so it can be the sequence's worst.
    let shift = unit.pop().unwrap_or_default();
    unit.insert(axis, 0.0);
    let mut rows: Vec<Row> = unit.iter().copied().map(Row::splat).collect();
    rows[axis] = Row::from_fn(|p| {
        ((p as f64 + shift - 1.0) / (BLOCK - 2) as f64).clamp(INSIDE, 1.0 - INSIDE)
    });
    rows.iter_mut().zip(bounds).for_each(|(row, (from, to))| *row = *row * (to - from) + *from);
    let levels = level.on(&rows);
    let ends = (0..BLOCK).flat_map(|p| [(p, p.saturating_sub(1)), (p, (p + 1).min(BLOCK - 1))]);
    let is_inside = |p: usize| levels[p] > 0.0;
    let bracket = |(p, next): (usize, usize)| Bracket {
        axis,
        inner: rows.iter().map(|row| row[p]).collect(),
        outer: rows[axis][next],
    };
    ends.filter(|(p, next)| is_inside(*p) && (p == next || !is_inside(*next)))
        .map(bracket)
        .collect()
}

/// The crossings of up to a block of brackets, each for a line that stands for an area of its own.
fn crossings(
    level: &Field,
    bounds: &[(f64, f64)],
    brackets: &[Bracket],
    shadow: impl Fn(usize) -> f64,
) -> Vec<WallPoint> {
    let (dim, bracket) = (bounds.len(), |p: usize| &brackets[p % brackets.len()]);
    let at = |places: Row| -> Vec<Row> {
        let coordinate = |axis: usize, p: usize| match bracket(p) {
            own if own.axis == axis => places[p],
            own => own.inner[axis],
        };
        (0..dim).map(|axis| Row::from_fn(|p| coordinate(axis, p))).collect()
    };
    let mut inner = Row::from_fn(|p| bracket(p).inner[bracket(p).axis]);
    let mut outer = Row::from_fn(|p| bracket(p).outer);
    for _ in 0..HALVINGS {
        let middle = (inner + outer) * 0.5;
        for (p, level) in level.on(&at(middle)).0.into_iter().enumerate() {
            *(if level > 0.0 { &mut inner[p] } else { &mut outer[p] }) = middle[p];
        }
    }
    let points = at(inner);
    let jet = level.jet(&Jet::laplacian(&points));
    let steepness = jet.slope_product(&jet).map(f64::sqrt);
    let crossing = |(p, Bracket { axis, inner, outer }): (usize, &Bracket)| {
        let side = (outer - bounds[*axis].0.midpoint(bounds[*axis].1)).signum();
        let normal: Vec<f64> = match inner[*axis] == *outer {
            true => (0..dim).map(|own| side * f64::from(own == *axis)).collect(),
            false => jet.slopes().iter().map(|slope| -slope[p] / steepness[p]).collect(),
        };
        let place = points.iter().map(|row| row[p]).collect();
        WallPoint { place, area: normal[*axis].abs() * shadow(*axis), normal }
    };
    brackets.iter().enumerate().map(crossing).filter(|own| own.area > 0.0).collect()
}

/// About `count` points on the boundary of the part of a box where a `level` is positive.
pub fn on_wall(
    level: &Field,
    bounds: &[(f64, f64)],
    count: usize,
    unit: Uniform,
) -> Vec<WallPoint> {
    let (dim, mut all) = (bounds.len(), Vec::new());
    let lines = count.div_ceil(2 * dim).next_power_of_two();
    for axis in 0..dim {
        for first in (0..lines).step_by(BLOCK) {
            let block = unit(axis, first / BLOCK);
            for p in 0..BLOCK.min(lines) {
                let point: Vec<f64> = block[..dim].iter().map(|row| row[p]).collect();
                all.extend(brackets(level, bounds, axis, &point));
            }
        }
    }
    let volume: f64 = bounds.iter().map(|(from, to)| to - from).product();
    let shadow = |axis: usize| volume / ((bounds[axis].1 - bounds[axis].0) * lines as f64);
    all.chunks(BLOCK).flat_map(|brackets| crossings(level, bounds, brackets, shadow)).collect()
}
