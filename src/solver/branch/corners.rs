//! The corners of a domain, where no smooth function meets the equation.
//!
//! In a convex one Δu = 0, but f(0) need not be; at a re-entrant one the slope of u is unbounded. The
//! equation's weight fades toward both, as their influence on λ does. A corner of a `Shape`, where two
//! margins a and b of its condition vanish, also gets inputs and points of its own.

use crate::expression::Field;
use crate::math::{BLOCK, Row, norm};
use crate::network::Feature;
use crate::problem::Region;
use crate::solver::analysis::wedge;
use crate::solver::sampling::Block;

/// Further corners are left to the network.
const MOST_CORNERS: usize = 12;
/// In the margins' units, the size below which a corner's inputs are smooth.
const SMALLEST_SCALE: f64 = 1e-4;
/// Keeps the logarithm of order 1 down to that size.
const LOG_SCALE: f64 = 0.1;
/// The points around a corner are drawn in to this share of their distance.
const CLOSEST_APPROACH: f64 = 3e-3;

/// The margins a and b, which reach 1 where the corner ends.
pub struct Corner([Field; 2]);

pub fn of(region: &Region) -> Vec<Corner> {
    let Some(cut) = region.as_cut() else { return Vec::new() };
    let margins = cut.level_set.corners.iter().filter(|(a, b)| !a.is_closure() && !b.is_closure());
    margins.take(MOST_CORNERS).map(|(a, b)| Corner([a.clone(), b.clone()])).collect()
}

impl Corner {
    /// log ρ, a/ρ and b/ρ with ρ² = a² + b², since u is a power of ρ times a function of the angle.
    pub fn features(&self) -> [Feature; 3] {
        let [a, b] = self.0.clone();
        let squared = a.pow(2.0) + b.pow(2.0) + Field::number(SMALLEST_SCALE.powi(2));
        let log = Field::number(LOG_SCALE) * squared.ln();
        [log, a / squared.sqrt(), b / squared.sqrt()].map(Feature::Formula)
    }

    /// One block of points around the corner: the nearest of some `even` ones, drawn toward it over all scales.
    pub fn surroundings(&self, region: &Region, even: &[Block]) -> Block {
        let distances = |block: &Block| {
            let [a, b] = self.0.each_ref().map(|margin| margin.on(&block.points));
            Row::from_fn(|p| if block.weights[p] > 0.0 { a[p].hypot(b[p]) } else { f64::INFINITY })
                .0
        };
        let mut order: Vec<(usize, f64)> = even.iter().flat_map(distances).enumerate().collect();
        order.select_nth_unstable_by(BLOCK - 1, |a, b| a.1.total_cmp(&b.1));
        order[..BLOCK].sort_by_key(|own| own.0);
        let places: Vec<_> =
            order[..BLOCK].iter().map(|(at, _)| even[at / BLOCK].point(at % BLOCK)).collect();
        let mut block = Block::pack(&places).remove(0);
        let corner = wedge::nearest(self.0.each_ref(), block.points.clone());
        for p in 0..BLOCK {
            let share = CLOSEST_APPROACH.powf(((p as f64 + 0.5) / BLOCK as f64).powi(2));
            let along = |(x, corner): (&Row, &Row)| corner[p] + share * (x[p] - corner[p]);
            let place: Vec<f64> = block.points.iter().zip(&corner).map(along).collect();
            if region.contains(&place) {
                block.points.iter_mut().zip(place).for_each(|(row, x)| row[p] = x);
            }
        }
        block.exclude_holes(region);
        block
    }
}

/// Whether a face of the bounding box is a part of the boundary, and holds the solution at zero.
pub fn is_wall(region: &Region, axis: usize, side: usize) -> bool {
    match region.as_cut() {
        Some(cut) => cut.is_cut_off(axis, side) && region.free_wall().is_none(),
        None => region.is_box() && region.faces[axis][side].holds_at_zero(),
    }
}

/// A factor that is 1 far from all corners, and falls as the squared distance from each.
pub fn fading(region: &Region, points: &[Row]) -> Row {
    let middle = region.middle();
    let level = region.as_cut().map(|cut| cut.level_set.field.on(points) / cut.summit.1);
    let between_walls = Row::from_fn(|p| {
        let gap = |axis: usize| {
            let t = (points[axis][p] - middle[axis]) / region.half_width(axis);
            if is_wall(region, axis, usize::from(t > 0.0)) { 1.0 - t.powi(2) } else { 1.0 }
        };
        let curved = level.map_or(1.0, |level| level[p]);
        let mut gaps: Vec<f64> = (0..region.dim()).map(gap).chain([curved]).collect();
        gaps.sort_by(f64::total_cmp);
        norm(&gaps[..2]).min(1.0).powi(2)
    });
    of(region).iter().fold(between_walls, |least, Corner([a, b])| {
        let [a, b] = [a, b].map(|margin| margin.on(points));
        Row::from_fn(|p| least[p].min(a[p] * a[p] + b[p] * b[p]))
    })
}
