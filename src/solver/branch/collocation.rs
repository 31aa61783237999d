//! Points that cover every scale around a peak.

use super::corners;
use crate::math::{BLOCK, Row};
use crate::problem::{Cavity, Region};
use crate::solver::sampling::Sequence;
use crate::solver::sampling::cube::Cube;
use crate::solver::sampling::{Block, Sampler};
use rayon::prelude::*;
use std::f64::consts::PI;

/// One block in so many is uniform, and as many more are shared among the holes or corners.
const BLOCKS_PER_UNIFORM: usize = 4;
/// A block around a corner is chosen from so many uniform ones.
const EVEN_PER_CORNER: usize = 12;
/// The points around a hole reach out to so many of its radii.
const SHELL_RADII: f64 = 3.0;

/// A peak's place and width.
#[derive(Clone, Debug)]
pub struct Focus {
    pub centre: Vec<f64>,
    pub width: f64,
}

/// Block `index` of a sequence: one coordinate in (0, 1), and a direction.
pub fn rays(dim: usize, sequence: Sequence, key: u64, index: usize) -> (Row, Vec<Row>) {
    let unit = Cube::of_dimension(dim + 1, sequence, key)
        .block(&std::array::from_fn(|p| index * BLOCK + p));
    (unit[0], crate::problem::unit_vectors(&unit[1..]))
}

pub fn along(centre: &[f64], radius: Row, directions: &[Row]) -> Vec<Row> {
    directions.iter().zip(centre).map(|(direction, centre)| *direction * radius + *centre).collect()
}

/// Block `index` of a sequence of points spread evenly over a sphere.
pub fn on_sphere(sphere: &Cavity, sequence: Sequence, key: u64, index: usize) -> Block {
    let (_, normals) = rays(sphere.centre.len(), sequence, key, index);
    Block { points: along(&sphere.centre, Row::splat(sphere.radius), &normals), ..Block::default() }
}

fn reach(region: &Region, centre: &[f64], directions: &[Row]) -> Row {
    Row::from_fn(|p| region.reach(centre, &directions.iter().map(|row| row[p]).collect::<Vec<_>>()))
}

/// Block `index` of a sequence of points around a hole, evenly spread in log-radius.
fn shell(region: &Region, hole: &Cavity, sequence: Sequence, key: u64, index: usize) -> Block {
    let (t, directions) = rays(region.dim(), sequence, key, index);
    let ratio = reach(region, &hole.centre, &directions) / hole.radius;
    let radius = Row::from_fn(|p| hole.radius * ratio[p].min(SHELL_RADII).powf(t[p]));
    let points = along(&hole.centre, radius, &directions);
    let mut block = Block { points, weights: Row::splat(1.0), origins: Vec::new() };
    block.exclude_holes(region);
    block
}

/// The offset along an axis. On a periodic one it is the chord, which is as smooth across the seam.
pub fn offset(region: &Region, axis: usize, x: f64, centre: f64) -> f64 {
    let radius = region.half_width(axis) / PI;
    match region.is_periodic_along(axis) {
        true => 2.0 * radius * (0.5 * (x - centre) / radius).sin(),
        false => x - centre,
    }
}

/// A box with one period around the centre, and its mirror image behind each other face that is not held
/// at zero. Rays from a peak on such a face are then not cut short.
fn unfolded(region: &Region, centre: &[f64]) -> Option<Region> {
    let ends = |axis: usize| {
        let (from, to) = region.bounds(axis);
        let half = region.half_width(axis);
        let image = |side: usize| if region.faces[axis][side].holds_at_zero() { 0.0 } else { 1.0 };
        match region.is_periodic_along(axis) {
            true => (centre[axis] - half, centre[axis] + half),
            false => (from - image(0) * (to - centre[axis]), to + image(1) * (centre[axis] - from)),
        }
    };
    let is_held = region.faces.iter().flatten().all(|face| face.holds_at_zero());
    (region.is_box() && !is_held).then(|| Region::walled((0..region.dim()).map(ends).collect()))
}

/// Brings the points of the unfolded box back into the box.
fn fold(region: &Region, points: &mut [Row]) {
    for (axis, row) in points.iter_mut().enumerate() {
        let (from, to) = region.bounds(axis);
        *row = row.map(|x| match region.wrap(axis, x) {
            x if x < from => 2.0 * from - x,
            x if x > to => 2.0 * to - x,
            x => x,
        });
    }
}

impl Focus {
    /// |x − centre|² + width².
    pub fn squared_scale(&self, region: &Region, points: &[Row]) -> Row {
        let squares = points.iter().enumerate().map(|(axis, row)| {
            let offsets = row.map(|x| offset(region, axis, x, self.centre[axis]));
            offsets * offsets
        });
        squares.fold(Row::splat(self.width * self.width), |sum, square| sum + square)
    }

    fn core(&self) -> f64 {
        0.5 * self.width
    }

    /// asinh(length/core) of the rays. One may leave a shape and enter it again, so it runs on to the bounding box.
    fn span(&self, region: &Region, directions: &[Row]) -> Row {
        let bounds = region.as_cut().map(|cut| Region::walled(cut.bounds.clone()));
        (reach(bounds.as_ref().unwrap_or(region), &self.centre, directions) / self.core())
            .map(f64::asinh)
    }

    /// The inverse of the density of polar points.
    fn polar_weights(&self, radius: Row, span: Row) -> Row {
        let dim = self.centre.len();
        let sphere = dim as f64 * crate::problem::unit_ball_volume(dim);
        radius.map(|r| sphere * r.powi(dim as i32 - 1) * r.hypot(self.core())) * span
    }

    /// Polar and uniform blocks in turn, whose weights integrate together. Polar ones alone leave the far parts of the
    /// domain almost empty.
    pub fn quadrature(&self, region: &Region, sequence: Sequence, key: u64, index: usize) -> Block {
        let mut block = match index % 2 {
            0 => self.polar(region, sequence, key, index / 2),
            _ => {
                let unit = Cube::new(region, &[], sequence, !key)
                    .block(&std::array::from_fn(|p| index / 2 * BLOCK + p));
                let mut even = Block {
                    points: region.spread(&unit),
                    weights: Row::splat(1.0),
                    origins: Vec::new(),
                };
                even.exclude_holes(region);
                even
            }
        };
        let offsets: Vec<Row> =
            block.points.iter().zip(&self.centre).map(|(x, centre)| *x - *centre).collect();
        let radius = offsets.iter().fold(Row::default(), |sum, y| sum + *y * *y).map(f64::sqrt);
        let directions: Vec<Row> = offsets.iter().map(|y| *y / radius).collect();
        let polar = self.polar_weights(radius, self.span(region, &directions));
        let mixed = polar.map(|own| own.recip().midpoint(region.outer_volume().recip()).recip());
        block.weights =
            Row::from_fn(
                |p| if block.weights[p] > 0.0 && radius[p] > 0.0 { mixed[p] } else { 0.0 },
            );
        block
    }

    /// Points on rays from the centre to the outer boundary, evenly spread inside the peak and evenly
    /// in log-radius outside. The mean of weight × f estimates the integral of f over the domain.
    pub fn polar(&self, region: &Region, sequence: Sequence, key: u64, index: usize) -> Block {
        let dim = region.dim();
        let (t, directions) = rays(dim, sequence, key, index);
        let span = self.span(region, &directions);
        let radius = (t * span).map(f64::sinh) * self.core();
        let weights = self.polar_weights(radius, span);
        let mut block = Block {
            points: along(&self.centre, radius, &directions),
            weights,
            origins: Vec::new(),
        };
        block.exclude_holes(region);
        block
    }

    /// The points at which the equation is imposed: most of them polar, some uniform, and some in a
    /// shell around each hole or corner. Their weights are 1, or 0 for those that fell outside.
    pub fn collocation(
        &self,
        region: &Region,
        sequence: Sequence,
        key: u64,
        count: usize,
    ) -> Vec<Block> {
        let holes = region.holes();
        let corners = corners::of(region);
        let spots = holes.len() + corners.len();
        let uniform = count / BLOCKS_PER_UNIFORM;
        // One corner may stand for several places, so it can use more than one hole.
        let per_spot = (uniform / if corners.is_empty() { spots.max(2) } else { spots }).max(1);
        let polar = count.saturating_sub(uniform + per_spot * spots).max(count / 2).max(1);
        let unfolded = unfolded(region, &self.centre);
        let around_peak = |index: usize| {
            let mut block = self.polar(unfolded.as_ref().unwrap_or(region), sequence, key, index);
            if unfolded.is_some() {
                fold(region, &mut block.points);
            }
            block
        };
        let mut blocks: Vec<Block> = (0..polar).into_par_iter().map(around_peak).collect();
        let spread = |offset: u64, count: usize| {
            Sampler::Uniform.draw(region, &[], sequence, key.wrapping_add(offset), count)
        };
        blocks.extend(spread(1, uniform));
        for (hole, offset) in holes.iter().zip(2..) {
            let key = key.wrapping_add(offset);
            blocks.extend((0..per_spot).map(|index| shell(region, hole, sequence, key, index)));
        }
        for (corner, offset) in corners.iter().zip(2..) {
            let even = spread(offset, EVEN_PER_CORNER * per_spot);
            blocks
                .extend(even.chunks(EVEN_PER_CORNER).map(|even| corner.surroundings(region, even)));
        }
        blocks
            .iter_mut()
            .for_each(|block| block.weights = block.weights.map(|weight| f64::from(weight > 0.0)));
        blocks
    }

    /// The weight of the equation at each point of a block.
    ///
    /// Near a peak Δu grows like the inverse of the squared scale, which this undoes.
    pub fn equation_weights(&self, region: &Region, block: &Block) -> Row {
        self.squared_scale(region, &block.points)
            * block.weights
            * corners::fading(region, &block.points)
    }
}
