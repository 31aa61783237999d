//! Points that cover every scale around a peak.

use crate::math::{BLOCK, Row, norm};
use crate::problem::{Cavity, Region};
use crate::solver::sampling::Sequence;
use crate::solver::sampling::cube::Cube;
use crate::solver::sampling::{Block, Sampler};
use rayon::prelude::*;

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

impl Focus {
    /// |x − centre|² + width².
    fn squared_scale(&self, points: &[Row]) -> Row {
        let squares =
            points.iter().zip(&self.centre).map(|(x, centre)| (*x - *centre) * (*x - *centre));
        squares.fold(Row::splat(self.width * self.width), |sum, square| sum + square)
    }

    /// Points on rays from the centre to the outer boundary, evenly spread inside the peak and evenly
    /// in log-radius outside. The mean of weight × f estimates the integral of f over the domain.
    pub fn polar(&self, region: &Region, sequence: Sequence, key: u64, index: usize) -> Block {
        let dim = region.dim();
        let (t, directions) = rays(dim, sequence, key, index);
        let core = 0.5 * self.width;
        let span = (reach(region, &self.centre, &directions) / core).map(f64::asinh);
        let radius = (t * span).map(f64::sinh) * core;
        let area = radius.map(|radius| radius.powi(dim as i32 - 1))
            * (dim as f64 * crate::problem::unit_ball_volume(dim));
        let weights = area * (t * span).map(f64::cosh) * span * core;
        let mut block = Block {
            points: along(&self.centre, radius, &directions),
            weights,
            origins: Vec::new(),
        };
        block.exclude_holes(region);
        block
    }

    /// The points at which the equation is imposed: most of them polar, some uniform, and some in a
    /// shell around each hole. Their weights are 1, or 0 for those that fell outside.
    pub fn collocation(
        &self,
        region: &Region,
        sequence: Sequence,
        key: u64,
        count: usize,
    ) -> Vec<Block> {
        let holes = region.holes();
        let (uniform, per_hole) = (count / 4, (count / 4 / holes.len().max(2)).max(1));
        let polar = count.saturating_sub(uniform + per_hole * holes.len()).max(count / 2).max(1);
        let mut blocks: Vec<Block> = (0..polar)
            .into_par_iter()
            .map(|index| self.polar(region, sequence, key, index))
            .collect();
        blocks.extend(Sampler::Uniform.draw(region, &[], sequence, key.wrapping_add(1), uniform));
        for (hole, offset) in holes.iter().zip(2..) {
            blocks.extend((0..per_hole).map(|index| {
                let (t, directions) = rays(region.dim(), sequence, key.wrapping_add(offset), index);
                let ratio = reach(region, &hole.centre, &directions) / hole.radius;
                let radius = Row::from_fn(|p| hole.radius * ratio[p].min(3.0).powf(t[p]));
                let mut block = Block {
                    points: along(&hole.centre, radius, &directions),
                    weights: Row::splat(1.0),
                    origins: Vec::new(),
                };
                block.exclude_holes(region);
                block
            }));
        }
        blocks
            .iter_mut()
            .for_each(|block| block.weights = block.weights.map(|weight| f64::from(weight > 0.0)));
        blocks
    }

    /// The weight of the equation at each point of a block.
    ///
    /// Near a peak Δu grows like the inverse of the squared scale, which this undoes. In a box's corners
    /// no smooth function can meet the equation, since Δu = 0 there but f(0) need not be; the weight fades
    /// toward them, as their influence on λ does.
    pub fn equation_weights(&self, region: &Region, block: &Block) -> Row {
        let mut weights = self.squared_scale(&block.points) * block.weights;
        if region.is_box() {
            let middle = region.middle();
            for p in 0..BLOCK {
                let gap = |axis: usize| {
                    1.0 - ((block.points[axis][p] - middle[axis]) / region.half_width(axis)).powi(2)
                };
                let mut gaps: Vec<f64> = (0..region.dim()).map(gap).chain([1.0]).collect();
                gaps.sort_by(f64::total_cmp);
                weights[p] *= norm(&gaps[..2]).min(1.0).powi(2);
            }
        }
        weights
    }
}
