//! A corner of the angle ω between walls that reflect. A mode has the term ρ^α sin αφ there, with α = π/ω, the distance ρ,
//! and the angle φ from the bisector. No boundary factor tames an input there, so it must be that term and no other.

use crate::expression::{Field, formula};
use crate::math::{BLOCK, Row, dot, norm};
use crate::problem::Region;
use crate::solver::sampling::{Block, Sampler, Sequence};
use std::f64::consts::{PI, TAU};

const NEWTON_STEPS: usize = 8;
/// The corner is told from so many places, the nearest to it of so many blocks.
const NEAREST: usize = 32;
const BLOCKS: usize = 256;
/// Outside these powers the corner is too flat or too sharp for that term to matter.
const FLAT: f64 = 0.03;
const SHARP: f64 = 1.9;

/// Points that Newton's method carries from these to a = b = 0. They are NaN or astray if it cannot.
pub fn nearest(margins: [&Field; 2], mut points: Vec<Row>) -> Vec<Row> {
    let gradients = margins
        .map(|margin| (0..points.len()).map(|axis| margin.derivative(axis)).collect::<Vec<_>>());
    let dot =
        |a: &[Row], b: &[Row]| a.iter().zip(b).fold(Row::default(), |sum, (a, b)| sum + *a * *b);
    for _ in 0..NEWTON_STEPS {
        let [a, b] = margins.map(|margin| margin.on(&points));
        let [da, db]: [Vec<Row>; 2] = gradients
            .each_ref()
            .map(|slopes| slopes.iter().map(|slope| slope.on(&points)).collect());
        // The shortest step is a combination of the two gradients.
        let [aa, ab, bb] = [dot(&da, &da), dot(&da, &db), dot(&db, &db)];
        let determinant = aa * bb - ab * ab;
        let along_a = (a * bb - b * ab) / determinant;
        let along_b = (b * aa - a * ab) / determinant;
        for (axis, row) in points.iter_mut().enumerate() {
            *row = *row - da[axis] * along_a - db[axis] * along_b;
        }
    }
    points
}

/// The two margins at even places of the region, and those places. The nearest to the corner come first.
fn survey(margins: [&Field; 2], region: &Region) -> Vec<([f64; 2], Vec<f64>)> {
    // The margins may also vanish together inside, where there is no corner.
    let level =
        region.as_cut().map_or(0.0.into(), |cut| cut.level_set.field.clone() / cut.summit.1.into());
    let inside = |block: &Block| {
        let [a, b, level] = [margins[0], margins[1], &level].map(|own| own.on(&block.points));
        let kept = (0..BLOCK).filter(|p| block.weights[*p] > 0.0);
        kept.map(|p| (norm(&[a[p], b[p], level[p]]), [a[p], b[p]], block.point(p)))
            .collect::<Vec<_>>()
    };
    let mut places: Vec<_> = Sampler::Uniform
        .draw(region, &[], Sequence::Sobol, 0, BLOCKS)
        .iter()
        .flat_map(inside)
        .collect();
    places.sort_by(|a, b| a.0.total_cmp(&b.0));
    places.into_iter().map(|(_, values, place)| (values, place)).collect()
}

/// The distances from the two walls, positive on the region's side, and ω. None if the bisector's other half, across
/// which φ jumps, meets the region.
fn opening(margins: [&Field; 2], region: &Region) -> Option<([Field; 2], f64)> {
    let places = survey(margins, region);
    let near = places.get(..NEAREST)?;
    let side = near.iter().map(|([a, b], _)| a.signum() + b.signum()).sum::<f64>().signum();
    let walls_passed =
        |(values, _): &([f64; 2], _)| values.iter().filter(|own| side * **own < 0.0).count();
    places.iter().all(|own| walls_passed(own) < 2).then_some(())?;
    let corner: Vec<f64> = nearest(margins, near[0].1.iter().map(|x| Row::splat(*x)).collect())
        .iter()
        .map(|row| row[0])
        .collect();
    let slopes = margins.map(|own| {
        (0..corner.len()).map(|axis| own.derivative(axis).at(&corner)).collect::<Vec<_>>()
    });
    let angle = (-dot(&slopes[0], &slopes[1]) / (norm(&slopes[0]) * norm(&slopes[1]))).acos();
    let is_convex = near.iter().all(|own| walls_passed(own) == 0);
    let distances = [0, 1].map(|at| margins[at].clone() * (side / norm(&slopes[at])).into());
    Some((distances, if is_convex { angle } else { TAU - angle }))
}

/// That term, with ρ² in units of its typical `size`.
pub fn input(
    margins: [&Field; 2],
    region: &Region,
    size: impl Fn(&Field) -> Field,
) -> Option<Field> {
    let ([a, b], angle) = opening(margins, region)?;
    let power = Some(PI / angle).filter(|own| *own < SHARP && (own - 1.0).abs() > FLAT)?;
    let (sin, cos) = (0.5 * angle).sin_cos();
    let (along, across) = ((a.clone() + b.clone()) / sin.into(), (a - b) / cos.into());
    let squared = along.pow(2.0) + across.pow(2.0);
    let radial = (squared.clone() / size(&squared)).pow(0.5 * power);
    Some(formula!("radial*sin(power*atan2(across, along))", radial, power, across, along))
}
