//! A ball about the origin, less its holes.

use super::condition::Condition;
use super::outline::{Formulas, Outline, SLACK};
use super::wall::{INSIDE, Uniform, WallPoint};
use crate::expression::{Field, formula};
use crate::math::{BLOCK, Jet, Row, distance, dot, norm};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq)]
pub struct Ball {
    pub dim: usize,
    pub radius: f64,
    pub holes: Vec<Cavity>,
}

/// A hole, with its expressions worked out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cavity {
    pub centre: Vec<f64>,
    pub radius: f64,
}

pub fn unit_ball_volume(dim: usize) -> f64 {
    let base = if dim.is_multiple_of(2) { 1.0 } else { 2.0 };
    (2..=dim).rev().step_by(2).fold(base, |volume, n| volume * std::f64::consts::TAU / n as f64)
}

/// Turns uniform points of the unit cube into uniform ones of the sphere: normal variates, divided by
/// their length.
pub fn unit_vectors(unit: &[Row]) -> Vec<Row> {
    let normal =
        |u: f64| statrs::function::erf::erf_inv((2.0 * u - 1.0).clamp(-1.0 + 1e-15, 1.0 - 1e-15));
    let normals: Vec<Row> = unit.iter().map(|row| row.map(normal)).collect();
    let squares = normals.iter().fold(Row::splat(f64::MIN_POSITIVE), |sum, row| sum + *row * *row);
    let length = squares.map(f64::sqrt);
    normals.into_iter().map(|row| row / length).collect()
}

impl Outline for Ball {
    fn dim(&self) -> usize {
        self.dim
    }

    fn bounds(&self, _: usize) -> (f64, f64) {
        (-self.radius, self.radius)
    }

    fn excludes(&self, point: &[f64]) -> bool {
        let slack = SLACK * self.radius;
        let in_hole = |hole: &Cavity| distance(point, &hole.centre) < hole.radius - slack;
        norm(point) > self.radius + slack || self.holes.iter().any(in_hole)
    }

    fn reach(&self, point: &[f64], direction: &[f64]) -> f64 {
        let along = dot(point, direction);
        (along * along + self.radius.powi(2) - dot(point, point)).max(0.0).sqrt() - along
    }

    fn outer_volume(&self) -> f64 {
        unit_ball_volume(self.dim) * self.radius.powi(self.dim as i32)
    }

    /// One for the radius, first, and one per axis for the direction.
    fn cube_dimension(&self) -> usize {
        self.dim + 1
    }

    fn spread(&self, unit: &[Row]) -> Vec<Row> {
        let radius = unit[0].map(|u| self.radius * u.powf(1.0 / self.dim as f64));
        unit_vectors(&unit[1..]).into_iter().map(|row| row * radius).collect()
    }

    /// A point in a hole goes to the hole's surface.
    fn exclude(&self, points: &mut [Row], weights: &mut Row) {
        for hole in &self.holes {
            for p in 0..BLOCK {
                let point: Vec<f64> = points.iter().map(|row| row[p]).collect();
                if distance(&point, &hole.centre) < hole.radius {
                    weights[p] = 0.0;
                    points.iter_mut().zip(&hole.centre).for_each(|(row, centre)| row[p] = *centre);
                    points[0][p] += hole.radius;
                }
            }
        }
    }

    /// Each sphere gets as many.
    fn on_wall(&self, count: usize, unit: Uniform) -> Vec<WallPoint> {
        let outer = Cavity { centre: vec![0.0; self.dim], radius: self.radius };
        let spheres = [(&outer, 1.0)].into_iter().chain(self.holes.iter().map(|hole| (hole, -1.0)));
        let (blocks, mut all) = (count.div_ceil(BLOCK * (1 + self.holes.len())), Vec::new());
        for (number, (Cavity { centre, radius }, outward)) in spheres.enumerate() {
            let whole =
                self.dim as f64 * unit_ball_volume(self.dim) * radius.powi(self.dim as i32 - 1);
            let reach = radius * (1.0 - outward * INSIDE);
            for rays in (0..blocks).map(|block| unit_vectors(&unit(number, block))) {
                all.extend((0..BLOCK).map(|p| WallPoint {
                    place: rays.iter().zip(centre).map(|(ray, x)| x + reach * ray[p]).collect(),
                    normal: rays.iter().map(|ray| outward * ray[p]).collect(),
                    area: whole / (blocks * BLOCK) as f64,
                }));
            }
        }
        all
    }

    /// (1 − |x|²/R²) Π (1 − r²/|x − centre|²)
    fn boundary_factor(&self, _: &[[Condition; 2]], coordinates: &[Jet]) -> Option<Jet> {
        let outer = Jet::squared_distance(coordinates, &vec![0.0; self.dim])
            .affine(-self.radius.powi(-2), 1.0);
        Some(self.holes.iter().fold(outer, |product, hole| {
            let squared = Jet::squared_distance(coordinates, &hole.centre);
            let inverse: Row = squared.value().map(f64::recip);
            let ratio = inverse * hole.radius.powi(2);
            let slope = ratio * inverse;
            product.times(&squared.compose(-ratio + 1.0, slope, slope * inverse * -2.0))
        }))
    }

    fn formulas(&self, _: &[[Condition; 2]]) -> Formulas {
        let (dim, size, unit) = (self.dim as f64, self.radius, Field::variable(0));
        let normal = |axis: usize| Field::variable(self.cube_dimension() + 1 + axis);
        let squares = Field::sum((0..self.dim).map(|axis| normal(axis).pow(2.0)));
        let stretch = formula!("size*unit^(1/dim)/sqrt(squares)", size, unit, dim, squares);
        let square = Field::squared_distance(&vec![0.0; self.dim]);
        let mut formulas = Formulas {
            spread: (0..self.dim).map(|axis| normal(axis) * stretch.clone()).collect(),
            kept: 1.0.into(),
            moved: Vec::new(),
            boundary_factor: formula!("1 - square/size^2", square, size),
        };
        for Cavity { centre, radius } in &self.holes {
            let (Formulas { kept, boundary_factor, .. }, square) =
                (&formulas, Field::squared_distance(centre));
            let on_surface = |axis: usize| (centre[axis] + f64::from(axis == 0) * radius).into();
            formulas = Formulas {
                kept: formula!("min(kept, square - radius^2)", kept, square, radius),
                moved: (0..self.dim).map(on_surface).collect(),
                boundary_factor: formula!(
                    "boundary_factor*(1 - radius^2/square)",
                    boundary_factor,
                    radius,
                    square
                ),
                ..formulas
            };
        }
        formulas
    }
}
