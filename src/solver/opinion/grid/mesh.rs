//! The cells of a product of graded axes.

use super::part::{MOST_AXES, Part};
use crate::expression::Field;
use crate::math::{BLOCK, Row};

/// Unused axes are zero.
pub type Point = [f64; MOST_AXES];

pub fn sample(field: &Field, points: &[Point]) -> Vec<f64> {
    if let Some(value) = field.constant() {
        return vec![value; points.len()];
    }
    let block = |chunk: &[Point]| {
        let row = |axis: usize| Row::from_fn(|p| chunk[p.min(chunk.len() - 1)][axis]);
        field.on(&std::array::from_fn::<_, MOST_AXES, _>(row)).0
    };
    points.chunks(BLOCK).flat_map(block).take(points.len()).collect()
}

pub struct Mesh {
    /// For each axis. All have the same number of cells.
    pub edges: Vec<Vec<f64>>,
    /// The cells whose centres lie in the domain, by their numbers along the axes.
    pub cells: Vec<[usize; MOST_AXES]>,
    pub centres: Vec<Point>,
    /// For every cell of the product, its place among those.
    places: Vec<Option<usize>>,
}

impl Mesh {
    pub fn new(part: &Part, edges: Vec<Vec<f64>>) -> Self {
        let (dim, count) = (edges.len(), edges[0].len() - 1);
        let cell = |at: usize| std::array::from_fn(|axis| at / count.pow(axis as u32) % count);
        let centre = |cell: [usize; MOST_AXES]| {
            std::array::from_fn(|axis| {
                edges.get(axis).map_or(0.0, |own| own[cell[axis]].midpoint(own[cell[axis] + 1]))
            })
        };
        let all: Vec<Point> = (0..count.pow(dim as u32)).map(|at| centre(cell(at))).collect();
        let walls: Vec<Vec<f64>> = part.walls.iter().map(|wall| sample(wall, &all)).collect();
        let mut mesh =
            Self { cells: Vec::new(), centres: Vec::new(), places: vec![None; all.len()], edges };
        for at in (0..all.len()).filter(|at| walls.iter().all(|wall| wall[*at] > 0.0)) {
            mesh.places[at] = Some(mesh.cells.len());
            mesh.cells.push(cell(at));
            mesh.centres.push(all[at]);
        }
        mesh
    }

    pub fn dim(&self) -> usize {
        self.edges.len()
    }

    /// The cells along an axis.
    pub fn count(&self) -> usize {
        self.edges[0].len() - 1
    }

    pub fn width(&self, cell: usize, axis: usize) -> f64 {
        let at = self.cells[cell][axis];
        self.edges[axis][at + 1] - self.edges[axis][at]
    }

    pub fn volume(&self, cell: usize) -> f64 {
        (0..self.dim()).map(|axis| self.width(cell, axis)).product()
    }

    /// The cell that has this number along an axis and is otherwise the same, if it lies in the domain.
    pub fn beside(&self, cell: usize, axis: usize, number: usize) -> Option<usize> {
        let mut numbers = self.cells[cell];
        numbers[axis] = number;
        self.places[numbers.iter().rev().fold(0, |at, number| at * self.count() + number)]
    }

    /// The mean of a field over each cell, from so many points along each axis.
    pub fn means(&self, field: &Field) -> Vec<f64> {
        const POINTS: [usize; MOST_AXES] = [16, 4, 2];
        let each = if field.constant().is_some() { 1 } else { POINTS[self.dim() - 1] };
        let (count, mut means) = (each.pow(self.dim() as u32), vec![0.0; self.cells.len()]);
        for at in 0..count {
            let moved = |(cell, centre): (usize, &Point)| {
                let mut point = *centre;
                for axis in 0..self.dim() {
                    let share = ((at / each.pow(axis as u32) % each) as f64 + 0.5) / each as f64;
                    point[axis] += (share - 0.5) * self.width(cell, axis);
                }
                point
            };
            let points: Vec<Point> = self.centres.iter().enumerate().map(moved).collect();
            means
                .iter_mut()
                .zip(sample(field, &points))
                .for_each(|(mean, own)| *mean += own / count as f64);
        }
        // A coefficient may be undefined beyond a wall.
        let at_centres = means.into_iter().zip(sample(field, &self.centres));
        at_centres.map(|(mean, own)| if mean.is_nan() { own } else { mean }).collect()
    }

    /// The sums of the cells' values over all axes but one.
    pub fn marginal(&self, values: &[f64], axis: usize) -> Vec<f64> {
        let mut sums = vec![0.0; self.count()];
        self.cells.iter().zip(values).for_each(|(cell, value)| sums[cell[axis]] += value);
        sums
    }
}
