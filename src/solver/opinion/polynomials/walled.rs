//! A frame across the whole of a bounded domain, for modes that reach its walls or go round it.

use super::family::Family;
use super::frame::Frame;
use crate::math::random::Random;
use crate::math::{Gaussian, Jet, Row, dot};
use crate::problem::{Condition, Operator, Region};
use crate::solver::opinion::evidence::Obstacle;
use crate::solver::opinion::points::{Points, potential, stream};
use faer::Mat;

const BLOCKS: usize = 64;

pub fn draw(region: &Region, random: &mut Random) -> (Points, Row) {
    let unit = |_| Row::from_fn(|_| random.uniform());
    let mut points = region.spread(&(0..region.cube_dimension()).map(unit).collect::<Vec<_>>());
    let mut inside = Row::splat(1.0);
    region.exclude(&mut points, &mut inside);
    (points, inside)
}

/// The Rayleigh quotient of the boundary factor.
fn energy(operator: &Operator, blocks: &[(Points, Row)]) -> f64 {
    let (axes, potential) = ((0..operator.region.dim()).collect::<Vec<_>>(), potential(operator));
    let (mut energy, mut square) = (0.0, 0.0);
    for (points, inside) in blocks {
        let factor = operator.region.boundary_factor(&operator.coordinates(points, &axes));
        let factor = factor.unwrap_or_else(|| Jet::constant(1.0, axes.len() + 2));
        let weighted = (factor.value() * *inside).0;
        energy += dot(&weighted, &(factor.value() * potential.on(points) - factor.operator()).0);
        square += dot(&weighted, &weighted);
    }
    energy / square
}

pub fn frame(operator: &Operator) -> Result<Frame, Obstacle> {
    let (region, mut random) = (&operator.region, stream(0));
    let is_known = |face: &Condition| {
        matches!(face, Condition::Zero | Condition::Periodic | Condition::Natural)
    };
    if !region.faces.iter().flatten().all(is_known) {
        return Err("the modes reach a face that does not absorb");
    }
    // A period is 2π long in the frame.
    let unit = |axis: usize| region.half_width(axis) / std::f64::consts::PI;
    let root = Mat::from_fn(region.dim(), region.dim(), |i, j| f64::from(i == j) * unit(i));
    let coordinates = Gaussian::new(region.middle(), root.as_ref());
    let blocks: Vec<(Points, Row)> = (0..BLOCKS).map(|_| draw(region, &mut random)).collect();
    let weight = |(points, inside): &(Points, Row)| {
        let factor = region.boundary_factor(&Jet::values(points));
        factor.map_or(*inside, |own| own.value() * own.value() * *inside).0
    };
    let weights: Vec<f64> = blocks.iter().flat_map(weight).collect();
    let along = |axis: usize| {
        let places = blocks.iter().flat_map(|(points, _)| coordinates.normals(points)[axis].0);
        let noise = operator.diffusion(axis, axis, &blocks[0].0);
        let rate = noise.iter().sum::<f64>() / noise.len() as f64 / unit(axis).powi(2);
        match Family::fitted(&places.collect::<Vec<_>>(), &weights) {
            Family::Polynomials(steps) if !region.is_periodic_along(axis) => {
                let variance = steps[0].1.powi(2);
                (Family::Polynomials(steps), rate / variance)
            }
            _ => (Family::Waves, rate),
        }
    };
    let (families, rates) = (0..region.dim()).map(along).unzip();
    Ok(Frame { coordinates, families, rates, decays: false, floor: energy(operator, &blocks) })
}
