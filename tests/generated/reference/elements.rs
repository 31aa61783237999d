//! The mesh, the basis and the matrices of a line.

use super::line::{Face, Line};
use faer::Mat;
use std::f64::consts::PI;

/// The share of a line's length by which the finer solve moves a far face.
const FURTHER: f64 = 0.15;
/// Quadrature points beyond the degree, for the coefficients' sake.
const EXTRA_POINTS: usize = 10;

/// The Legendre polynomials at t, up to a degree.
fn legendre(degree: usize, t: f64) -> Vec<f64> {
    let mut values = vec![1.0, t];
    for n in 1..degree {
        let order = n as f64;
        values.push(((2.0 * order + 1.0) * t * values[n] - order * values[n - 1]) / (order + 1.0));
    }
    values
}

/// Gauss's nodes and weights on [−1, 1], by Newton's method.
pub fn gauss(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let with_slope = |t: f64| {
        let values = legendre(count, t);
        (values[count], n * (values[count - 1] - t * values[count]) / (1.0 - t * t))
    };
    let node = |index: usize| {
        let mut t = -(PI * (index as f64 + 0.75) / (n + 0.5)).cos();
        for _ in 0..8 {
            let (value, slope) = with_slope(t);
            t -= value / slope;
        }
        (t, 2.0 / ((1.0 - t * t) * with_slope(t).1.powi(2)))
    };
    (0..count).map(node).collect()
}

/// Values and slopes at t of the left hat, the integrated Legendre polynomials and the right hat.
/// Their slopes are orthogonal, so rounding does not grow with the degree.
fn basis(degree: usize, t: f64) -> Vec<(f64, f64)> {
    let p = legendre(degree, t);
    let bubbles = (2..=degree).map(|n| ((p[n] - p[n - 2]) / (2 * n - 1) as f64, p[n - 1]));
    [((1.0 - t) / 2.0, -0.5)].into_iter().chain(bubbles).chain([((1.0 + t) / 2.0, 0.5)]).collect()
}

/// The ends of the elements: split at the jumps, and graded towards the details.
pub fn mesh(line: &Line, [from, to]: [f64; 2]) -> Vec<f64> {
    let mut corners = vec![from, to];
    corners.extend(line.jumps.iter().filter(|jump| from < **jump && **jump < to));
    corners.sort_by(f64::total_cmp);
    corners.dedup();
    let mut nodes = vec![from];
    for piece in corners.windows(2) {
        let length = piece[1] - piece[0];
        let count = (length / line.length() * line.elements as f64).ceil();
        for element in 1..count as usize {
            grade(line, piece[0] + length * element as f64 / count, &mut nodes);
        }
        grade(line, piece[1], &mut nodes);
    }
    nodes
}

/// Extends the mesh to `to`, halving every element that is too long for a detail.
fn grade(line: &Line, to: f64, nodes: &mut Vec<f64>) {
    let from = nodes[nodes.len() - 1];
    let too_long = |&(at, size): &(f64, f64)| to - from > size + (from - at).max(at - to).max(0.0);
    if line.details.iter().any(too_long) {
        grade(line, 0.5 * (from + to), nodes);
        grade(line, to, nodes);
    } else {
        nodes.push(to);
    }
}

/// A quadrature point, with the basis functions that live there.
pub struct Point {
    pub x: f64,
    pub weight: f64,
    /// The index of the unknown, the value and the slope.
    pub functions: Vec<(usize, f64, f64)>,
}

/// A line made discrete.
pub struct Elements<'a> {
    line: &'a Line,
    pub unknowns: usize,
    pub points: Vec<Point>,
}

impl<'a> Elements<'a> {
    /// The coarser and the finer resolution.
    pub fn pair(line: &'a Line) -> [Self; 2] {
        let moved =
            |side: usize| f64::from(line.faces[side] == Face::Far) * FURTHER * line.length();
        let wider = [line.ends[0] - moved(0), line.ends[1] + moved(1)];
        let finer = line.degree + 2 + line.degree / 8;
        [Self::new(line, line.ends, line.degree), Self::new(line, wider, finer)]
    }

    fn new(line: &'a Line, ends: [f64; 2], degree: usize) -> Self {
        let nodes = mesh(line, ends);
        let [first_held, last_held] =
            line.faces.map(|face| usize::from(matches!(face, Face::Zero | Face::Far)));
        let functions = (nodes.len() - 1) * degree + 1;
        let unknowns = functions - first_held - last_held - usize::from(line.is_ring());
        let unknown = |function: usize| match line.is_ring() {
            true => Some(function % unknowns),
            false => function.checked_sub(first_held).filter(|index| *index < unknowns),
        };
        let rule = gauss(degree + EXTRA_POINTS);
        let mut points = Vec::new();
        for (element, ends) in nodes.windows(2).enumerate() {
            let half = 0.5 * (ends[1] - ends[0]);
            for &(t, weight) in &rule {
                let placed = |(local, (value, slope)): (usize, (f64, f64))| {
                    Some((unknown(element * degree + local)?, value, slope / half))
                };
                points.push(Point {
                    x: ends[0] + half * (1.0 + t),
                    weight: half * weight,
                    functions: basis(degree, t)
                        .into_iter()
                        .enumerate()
                        .filter_map(placed)
                        .collect(),
                });
            }
        }
        Self { line, unknowns, points }
    }

    /// The matrix of ∫ (v, v′) C (u, u′), where `form` gives C at a point.
    fn assemble(&self, form: impl Fn(&Point) -> [[f64; 2]; 2]) -> Mat<f64> {
        let mut matrix = Mat::zeros(self.unknowns, self.unknowns);
        for point in &self.points {
            let form = form(point);
            for &(column, u, du) in &point.functions {
                let [by_value, by_slope] =
                    form.map(|row| point.weight * (row[0] * u + row[1] * du));
                for &(row, v, dv) in &point.functions {
                    matrix[(row, column)] += by_value * v + by_slope * dv;
                }
            }
        }
        matrix
    }

    /// The matrix of ∫ f u v.
    pub fn mass(&self, f: impl Fn(&Point) -> f64) -> Mat<f64> {
        self.assemble(|point| [[f(point), 0.0], [0.0, 0.0]])
    }

    /// The real part of the operator.
    pub fn operator(&self) -> Mat<f64> {
        let line = self.line;
        let slope = line.landscape.slope();
        let mut matrix = self.assemble(|&Point { x, .. }| {
            let [p, v, tilt] = [&line.stiffness, &line.potential, &slope].map(|part| part.at(x));
            // Off a ring the unknown is ψ = exp(−U/2) u, and the form P (ψ′ + U′ψ/2)² + Vψ².
            let cross = 0.5 * p * tilt;
            match line.is_ring() {
                true => [[v, p * tilt], [0.0, p]],
                false => [[v + 0.5 * cross * tilt, cross], [cross, p]],
            }
        });
        for (side, at) in [0, self.unknowns - 1].into_iter().enumerate() {
            if let Face::Robin(rate) = line.faces[side] {
                matrix[(at, at)] += rate * line.stiffness.at(line.ends[side]);
            }
        }
        matrix
    }
}
