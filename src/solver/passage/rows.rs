//! The equation and its conditions as the rows of a linear system for the neurons' coefficients.

use super::inputs::Inputs;
use super::layer::Layer;
use super::places::{Cover, Point};
use crate::math::random::Random;
use crate::math::{BLOCK, Jet, Row, median};
use crate::network::tanh_neuron;
use crate::problem::{Condition, Passage};
use crate::solver::sampling::{Block, WallBlock, on_flux_wall};
use faer::Mat;
use rayon::prelude::*;

/// `zeroth` × u, plus the operator that the jets of the inputs carry.
struct Term {
    inputs: Vec<Jet>,
    zeroth: f64,
}

/// On one block: the sum of the terms should be the value.
pub struct Rows {
    terms: Vec<Term>,
    value: f64,
    weights: Row,
}

pub struct Conditions<'a> {
    pub passage: &'a Passage,
    pub cover: &'a Cover,
    pub inputs: &'a Inputs,
}

impl Conditions<'_> {
    /// `zeroth` × u + direction·∇u.
    fn term(&self, points: &[Row], zeroth: f64, direction: impl Fn(usize) -> Row) -> Term {
        let along = |(axis, x): (usize, &Row)| Jet::of_ends([*x, direction(axis)], 2);
        let coordinates: Vec<Jet> = points.iter().enumerate().map(along).collect();
        Term { inputs: self.inputs.jets(&coordinates), zeroth }
    }

    /// At each point, terms that sum to a value.
    fn at(&self, points: &[Point], value: f64, terms: impl Fn(&[Row]) -> Vec<Term>) -> Vec<Rows> {
        let rows = |Block { points, weights, .. }| Rows {
            terms: terms(&points),
            value,
            weights: weights.map(f64::sqrt),
        };
        self.cover.weighted(points).into_iter().map(rows).collect()
    }

    fn given(&self, points: &[Point], value: f64) -> Vec<Rows> {
        self.at(points, value, |points| vec![self.term(points, 1.0, |_| Row::default())])
    }

    /// The inputs with the jets of the generator.
    pub fn generated(&self, points: &[Row]) -> Vec<Jet> {
        let axes: Vec<usize> = (0..points.len()).collect();
        self.inputs.jets(&self.passage.generator.coordinates(points, &axes))
    }

    pub fn inside(&self, blocks: &[Block]) -> Vec<Rows> {
        let rows = |block: &Block| Rows {
            terms: vec![Term { inputs: self.generated(&block.points), zeroth: 0.0 }],
            value: -self.passage.source(),
            weights: block.weights,
        };
        blocks.par_iter().map(rows).collect()
    }

    /// u and its slope go on across the seam of a periodic axis. Where a set lies on the other side, u has its value.
    fn on_seam(&self, mut points: Vec<Point>, axis: usize, opposite: f64) -> Vec<Rows> {
        let mut rows = Vec::new();
        for set in &self.passage.sets {
            let is_beside = |point: &mut Point| {
                set.level.at(&[&point[..axis], &[opposite], &point[axis + 1..]].concat()) <= 0.0
            };
            rows.extend(
                self.given(&points.extract_if(.., is_beside).collect::<Vec<_>>(), set.value),
            );
        }
        for (zeroth, slope) in [(1.0, 0.0), (0.0, 1.0)] {
            rows.extend(self.at(&points, 0.0, |points| {
                let across =
                    [&points[..axis], &[Row::splat(opposite)], &points[axis + 1..]].concat();
                let side = |points: &[Row], sign: f64| {
                    self.term(points, sign * zeroth, |own| {
                        Row::splat(sign * slope * f64::from(own == axis))
                    })
                };
                vec![side(points, 1.0), side(&across, -1.0)]
            }));
        }
        rows
    }

    fn on_face(&self, axis: usize, end: usize, count: usize, random: &mut Random) -> Vec<Rows> {
        let (generator, outward) = (&self.passage.generator, [-1.0, 1.0][end]);
        let (bounds, face) =
            (<[f64; 2]>::from(generator.region.bounds(axis)), generator.region.faces[axis][end]);
        let (mut points, room) =
            (self.cover.on_face(axis, bounds[end], count, random), self.passage.room());
        points.retain(|point| room.at(point) > 0.0);
        match (face, face.robin()) {
            (Condition::Periodic, _) => self.on_seam(points, axis, bounds[1 - end]),
            (Condition::NoFlux, _) => self.at(&points, 0.0, |points| {
                vec![self.term(points, 0.0, |other| generator.diffusion(axis, other, points))]
            }),
            (_, Some(a)) => self.at(&points, 0.0, |points| {
                vec![self.term(points, a, |other| Row::splat(outward * f64::from(other == axis)))]
            }),
            _ => Vec::new(),
        }
    }

    /// The rows of a ball's or a shape's wall, unless that absorbs.
    fn on_wall(&self, count: usize, random: &mut Random) -> Vec<Rows> {
        let (generator, room) = (&self.passage.generator, self.passage.room());
        let robin = generator.region.free_wall().and_then(Condition::robin);
        let rows = |WallBlock { block: Block { points, weights, .. }, normal }| {
            let direction =
                if robin.is_some() { normal } else { generator.conormal(&points, &normal) };
            let room = room.on(&points);
            let is_open = Row::from_fn(|p| f64::from(weights[p] > 0.0 && room[p] > 0.0));
            Rows {
                terms: vec![self.term(&points, robin.unwrap_or(0.0), |axis| direction[axis])],
                value: 0.0,
                weights: (is_open * self.cover.weights(&points)).map(f64::sqrt),
            }
        };
        on_flux_wall(&generator.region, random.bits(), count.div_ceil(BLOCK))
            .into_iter()
            .map(rows)
            .collect()
    }

    /// About `count` rows on the ends, and at most as many on the faces.
    pub fn on_boundary(&self, count: usize, random: &mut Random) -> Vec<Rows> {
        let (met, dim, mut rows) =
            (&self.cover.met, self.passage.generator.region.dim(), Vec::new());
        for (at, (end, _)) in met.iter().enumerate() {
            rows.extend(self.given(&self.cover.on_end(at, count / met.len(), random), end.value));
        }
        if self.passage.generator.region.free_wall().is_some() {
            return rows.into_iter().chain(self.on_wall(count, random)).collect();
        }
        for (axis, end) in (0..dim).flat_map(|axis| [(axis, 0), (axis, 1)]) {
            rows.extend(self.on_face(axis, end, count.div_ceil(2 * dim), random));
        }
        rows
    }
}

/// The weighted matrix, with the values as its last column. The rows from `inner` on belong to the boundary, and count
/// `firmness` times. `spare` rows of zeros follow.
pub fn system(layer: &Layer, rows: &[Rows], inner: usize, firmness: f64, spare: usize) -> Mat<f64> {
    let (size, height) = (layer.0.len(), rows.len() * BLOCK);
    let mut matrix = Mat::zeros(height + spare, size + 1);
    let columns: Vec<_> = matrix.col_iter_mut().zip(&layer.0).collect();
    columns.into_par_iter().for_each(|(column, neuron)| {
        let image = |sum: Row, term: &Term| {
            let jet = tanh_neuron(neuron, &term.inputs);
            sum + jet.value() * term.zeroth + jet.operator()
        };
        let entries = rows.iter().flat_map(|rows| rows.terms.iter().fold(Row::default(), image).0);
        column.iter_mut().zip(entries).for_each(|(to, from)| *to = from);
    });
    let mut squares = vec![0.0; height];
    for column in matrix.col_iter() {
        squares.iter_mut().zip(column.iter()).for_each(|(sum, entry)| *sum += entry * entry);
    }
    // Each row is brought to the units of u. Inside, only the large ones are: the others' residuals count as they are.
    let usual = median(squares[..inner * BLOCK].iter().copied());
    let factor = |at: usize| {
        let (least, firmness) = if at < inner * BLOCK { (usual, 1.0) } else { (0.0, firmness) };
        firmness * rows[at / BLOCK].weights[at % BLOCK] / (squares[at] + least).sqrt()
    };
    let factors: Vec<f64> = (0..height).map(factor).collect();
    (0..height).for_each(|at| matrix[(at, size)] = rows[at / BLOCK].value);
    for column in matrix.col_iter_mut() {
        for (entry, factor) in column.iter_mut().zip(&factors) {
            *entry = if factor.is_normal() { *entry * factor } else { 0.0 };
        }
    }
    matrix
}
