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
    /// The cells that lie in the domain, by their numbers along the axes.
    pub cells: Vec<[usize; MOST_AXES]>,
    pub centres: Vec<Point>,
    /// The share of each that lies in the domain. Only a wall that does not absorb cuts cells.
    pub fractions: Vec<f64>,
    /// For every cell of the product, its place among those.
    places: Vec<Option<usize>>,
}

/// A cell with less than this share in the domain is left out.
const SLIVER: f64 = 1e-3;

/// For each cell, its share in the domain. Across a free wall that falls in a line, within the cell's own extent.
fn fractions(part: &Part, centres: &[Point], width: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let mut fractions = vec![1.0; centres.len()];
    for wall in &part.walls {
        let axes = (0..part.dim()).filter(|_| part.free_wall.is_some());
        let slopes: Vec<Vec<f64>> =
            axes.map(|axis| sample(&wall.derivative(axis), centres)).collect();
        for (at, level) in sample(wall, centres).into_iter().enumerate() {
            let rises =
                slopes.iter().enumerate().map(|(axis, own)| own[at].abs() * width(at, axis));
            fractions[at] *= match rises.sum::<f64>() {
                rise if rise > 0.0 => (0.5 + level / rise).clamp(0.0, 1.0),
                _ => f64::from(level > 0.0),
            };
        }
    }
    fractions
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
        let width =
            |at: usize, axis: usize| edges[axis][cell(at)[axis] + 1] - edges[axis][cell(at)[axis]];
        let fractions = fractions(part, &all, width);
        let (cells, centres, places) = (Vec::new(), Vec::new(), vec![None; all.len()]);
        let mut mesh = Self { cells, centres, fractions: Vec::new(), places, edges };
        for at in (0..all.len()).filter(|at| fractions[*at] > SLIVER) {
            mesh.fractions.push(fractions[at]);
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
        (0..self.dim()).map(|axis| self.width(cell, axis)).product::<f64>() * self.fractions[cell]
    }

    /// The area of a free wall in a cell, over the cell's volume. Its shadow along an axis is what the open shares of the
    /// cell's two faces differ by.
    pub fn wall_density(&self, cell: usize) -> f64 {
        let own = self.fractions[cell];
        let open = |axis: usize, number: Option<usize>| match number
            .filter(|number| *number < self.count())
        {
            Some(number) => self
                .beside(cell, axis, number)
                .map_or(0.0, |next| own.midpoint(self.fractions[next])),
            None => own,
        };
        let shadow = |axis: usize| {
            let at = self.cells[cell][axis];
            (open(axis, at.checked_sub(1)) - open(axis, Some(at + 1))) / self.width(cell, axis)
        };
        (0..self.dim()).map(shadow).fold(0.0, f64::hypot) / own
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
