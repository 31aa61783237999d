//! Points, and the potential on them, for the tests that need no mesh.

use crate::expression::Field;
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Row};
use crate::problem::Operator;

/// The coordinates of a block of points.
pub type Points = Vec<Row>;

/// The V of B = −Tr(Q D²) − F·∇ + V, whose levels are the eigenvalues times −sign.
pub fn potential(operator: &Operator) -> Field {
    operator.multiplier.clone() * (-operator.sign).into()
}

pub fn point(points: &[Row], p: usize) -> Vec<f64> {
    points.iter().map(|row| row[p]).collect()
}

pub fn pack(dim: usize, point: impl FnMut(usize) -> Vec<f64>) -> Points {
    let each: Vec<Vec<f64>> = (0..BLOCK).map(point).collect();
    (0..dim).map(|axis| Row::from_fn(|p| each[p][axis])).collect()
}

/// The tests take no seed, so that a verdict depends on the answer alone.
pub fn stream(index: usize) -> Random {
    Random::new(0, Purpose::Checking, index as u64)
}

/// About the standard deviation of some places along each axis.
pub fn spreads(places: &[Vec<f64>]) -> Vec<f64> {
    let along = |axis: usize| {
        let mut own: Vec<f64> = places.iter().map(|place| place[axis]).collect();
        own.sort_by(f64::total_cmp);
        0.5 * (own[own.len() * 5 / 6] - own[own.len() / 6])
    };
    (0..places[0].len()).map(along).collect()
}
