//! Finite elements of high degree on the rings and sectors of a disc. A kink of the potential costs no
//! accuracy where it lies between two sectors.

use crate::math::quadrature::{gauss_legendre, legendre};
use faer::Mat;
use faer::sparse::Triplet;
use std::f64::consts::TAU;

/// Ring k of n ends at (k/n)³ of the radius. A potential that depends on the angle alone is singular at the centre.
const GRADING: i32 = 3;
/// Nodes beyond the degree along each side of an element, for the weight.
const EXTRA_NODES: usize = 6;

pub type Entries = Vec<Triplet<usize, usize, f64>>;

/// The first sector begins on the positive x1 axis.
#[derive(Clone, Copy)]
pub struct Mesh {
    pub radius: f64,
    pub rings: usize,
    pub sectors: usize,
    pub degree: usize,
}

/// A node along one side of an element.
struct Node {
    place: f64,
    weight: f64,
    /// The value and slope of each function. The first is 1 at the lower end and the last at the upper, and
    /// those between vanish at both.
    functions: Vec<(f64, f64)>,
}

impl Mesh {
    pub fn unknowns(&self) -> usize {
        1 + self.rings * self.sectors * self.degree.pow(2)
    }

    fn nodes(&self, from: f64, to: f64) -> Vec<Node> {
        let half = (to - from) / 2.0;
        let node = |(t, weight): (f64, f64)| {
            let p = legendre(self.degree + 1, t);
            let function = |k: usize| match k {
                0 => ((1.0 - t) / 2.0, -0.5 / half),
                _ if k == self.degree => ((1.0 + t) / 2.0, 0.5 / half),
                _ => (p[k + 1].0 - p[k - 1].0, (p[k + 1].1 - p[k - 1].1) / half),
            };
            let functions = (0..=self.degree).map(function).collect();
            Node { place: from + half * (1.0 + t), weight: weight * half, functions }
        };
        gauss_legendre(self.degree + EXTRA_NODES, -1.0, 1.0).into_iter().map(node).collect()
    }

    /// The unknown of a product of a radial and an angular function, each counted over the whole disc. At the
    /// centre a mode has one value, so only the constant in the angle is kept.
    fn unknown(&self, radial: usize, angular: usize) -> Option<usize> {
        let around = self.sectors * self.degree;
        match radial {
            0 => angular.is_multiple_of(self.degree).then_some(0),
            _ => Some(1 + (radial - 1) * around + angular % around),
        }
    }

    /// ∫ w ∇u·∇v and ∫ w uv over one element, where `weight` gives w at (x1, x2).
    fn element(
        &self,
        ring: usize,
        sector: usize,
        weight: &dyn Fn(f64, f64) -> f64,
    ) -> [Mat<f64>; 2] {
        let edge = |ring: usize| self.radius * (ring as f64 / self.rings as f64).powi(GRADING);
        let ray = |sector: usize| TAU * sector as f64 / self.sectors as f64;
        let radial = self.nodes(edge(ring), edge(ring + 1));
        let angular = self.nodes(ray(sector), ray(sector + 1));
        let side = self.degree + 1;
        let blank = Mat::<f64>::zeros(radial.len() * angular.len(), side * side);
        let [mut values, mut outward, mut around] = [blank.clone(), blank.clone(), blank];
        let points = radial.iter().flat_map(|r| angular.iter().map(move |theta| (r, theta)));
        for (point, (r, theta)) in points.enumerate() {
            let (sin, cos) = theta.place.sin_cos();
            let area = r.place * r.weight * theta.weight;
            let root = (weight(r.place * cos, r.place * sin) * area).sqrt();
            for at in 0..side * side {
                let (f, f_slope) = r.functions[at / side];
                let (g, g_slope) = theta.functions[at % side];
                values[(point, at)] = root * f * g;
                outward[(point, at)] = root * f_slope * g;
                around[(point, at)] = root * f * g_slope / r.place;
            }
        }
        let gram = |columns: &Mat<f64>| columns.transpose() * columns;
        [gram(&outward) + gram(&around), gram(&values)]
    }

    /// The same two over the disc. Entries at one place add up.
    pub fn stiffness_and_mass(&self, weight: &dyn Fn(f64, f64) -> f64) -> [Entries; 2] {
        let side = self.degree + 1;
        let mut matrices = [Vec::new(), Vec::new()];
        for element in 0..self.rings * self.sectors {
            let (ring, sector) = (element / self.sectors, element % self.sectors);
            let unknown = |at: usize| {
                let radial = ring * self.degree + at / side;
                Some((at, self.unknown(radial, sector * self.degree + at % side)?))
            };
            let unknowns: Vec<(usize, usize)> = (0..side * side).filter_map(unknown).collect();
            for (entries, own) in matrices.iter_mut().zip(self.element(ring, sector, weight)) {
                for &(i, row) in &unknowns {
                    let entry =
                        |&(j, column): &(usize, usize)| Triplet::new(row, column, own[(i, j)]);
                    entries.extend(unknowns.iter().map(entry));
                }
            }
        }
        matrices
    }
}
