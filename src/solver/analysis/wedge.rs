//! A corner of the angle ω between walls that reflect. A mode has the term ρ^α sin αφ there, with α = π/ω, the distance ρ,
//! and the angle φ from the bisector.

use crate::expression::Field;
use crate::math::{BLOCK, dot, median, norm};
use crate::solver::sampling::Block;
use std::f64::consts::{PI, TAU};

/// The angle is measured at so many places, which are nearest to the corner.
const NEAREST: usize = 9;
/// Outside these powers the corner is too flat or too sharp for that term to matter.
const FLAT: f64 = 0.03;
const SHARP: f64 = 1.9;

/// The slopes of the two margins that vanish there, and ω.
fn opening(margins: [&Field; 2], blocks: &[Block]) -> ([f64; 2], f64) {
    let places = blocks.iter().flat_map(|block| (0..BLOCK).map(|p| block.point(p)));
    let mut places: Vec<([f64; 2], Vec<f64>)> =
        places.map(|place| (margins.map(|own| own.at(&place)), place)).collect();
    // Inside a convex corner each margin keeps its sign.
    let is_convex = (0..2).all(|at| places.iter().all(|own| own.0[at] * places[0].0[at] >= 0.0));
    places.sort_by(|a, b| norm(&a.0).total_cmp(&norm(&b.0)));
    let gradients = |(_, place): &(_, Vec<f64>)| {
        margins.map(|own| {
            (0..place.len()).map(|axis| own.derivative(axis).at(place)).collect::<Vec<_>>()
        })
    };
    let near: Vec<[Vec<f64>; 2]> = places.iter().take(NEAREST).map(gradients).collect();
    let angle = median(near.iter().map(|[a, b]| (-dot(a, b) / (norm(a) * norm(b))).acos()));
    (
        [0, 1].map(|at| median(near.iter().map(|own| norm(&own[at])))),
        if is_convex { angle } else { TAU - angle },
    )
}

/// ρ^α times 1 and times three odd harmonics of φ. Unlike φ itself, those jump nowhere. `blocks` cover the domain.
pub fn inputs(
    margins: [&Field; 2],
    blocks: &[Block],
    size: impl Fn(&Field) -> Field,
) -> Vec<Field> {
    let (slopes, angle) = opening(margins, blocks);
    let power = PI / angle;
    if !(power < SHARP && (power - 1.0).abs() > FLAT) {
        return Vec::new();
    }
    let [a, b] = [0, 1].map(|at| margins[at].clone() / slopes[at].into());
    let (sin, cos) = (0.5 * angle).sin_cos();
    let (along, across) = ((a.clone() + b.clone()) / sin.into(), (a - b) / cos.into());
    let squared = along.pow(2.0) + across.pow(2.0);
    let [cos, sin] = [along, across].map(|own| own / squared.sqrt());
    let radial = (squared.clone() / size(&squared)).pow(0.5 * power);
    let angular = [1.0.into(), sin.clone(), sin.clone() * cos.clone(), sin * cos.pow(2.0)];
    angular.map(|own: Field| own * radial.clone() * 0.5.into()).into()
}
