//! Whether an operator is −qΔ + V(|x − c|), and the balls about c between which its domain lies.

use crate::expression::Field;
use crate::math::dense::positive_inverse;
use crate::math::{distance, dot, norm};
use crate::problem::{Operator, Region};
use faer::{Col, Mat};

/// So many of the answer's places test a polynomial, at these multiples of their distances.
const PROBES: usize = 64;
const MULTIPLES: [f64; 3] = [1e-2, 1.0, 1e3];
/// Values that differ by less than this share are the same.
const SAME: f64 = 1e-6;

pub struct Central {
    pub dim: usize,
    pub diffusion: f64,
    /// V, as a function of the distance.
    pub potential: Field,
    /// The radius of the hole in the centre, or 0.
    pub hole: f64,
    /// The radii of the largest ball inside the domain, and of the smallest around it.
    pub radii: [f64; 2],
    /// How far beyond a wall a mode's tangent reaches 0. It is 1/a under Robin's condition.
    pub slip: f64,
    /// How far out the answer's places lie.
    pub extent: f64,
}

/// The point nearest to all lines of steepest ascent through the places.
fn centre_of(polynomial: &Field, places: &[Vec<f64>]) -> Option<Vec<f64>> {
    let dim = places[0].len();
    let slopes: Vec<Field> = (0..dim).map(|axis| polynomial.derivative(axis)).collect();
    let (mut across, mut sum) = (Mat::<f64>::zeros(dim, dim), Col::<f64>::zeros(dim));
    for place in places {
        let slope: Vec<f64> = slopes.iter().map(|own| own.at(place)).collect();
        let square = dot(&slope, &slope);
        let own = Mat::from_fn(dim, dim, |i, j| f64::from(i == j) - slope[i] * slope[j] / square);
        sum += &own * Col::from_fn(dim, |axis| place[axis]);
        across += own;
    }
    Some((positive_inverse(across.as_ref())? * sum).iter().copied().collect())
}

fn along_first_axis(field: &Field, centre: &[f64]) -> Field {
    field.substitute(&|axis| match axis {
        0 => Field::variable(0) + Field::number(centre[0]),
        _ => Field::number(centre[axis]),
    })
}

/// A polynomial has no small features, so a few points tell.
fn is_central(polynomial: &Field, centre: &[f64], places: &[Vec<f64>]) -> bool {
    let profile = along_first_axis(polynomial, centre);
    let agrees = |place: &Vec<f64>, multiple: f64| {
        let point: Vec<f64> =
            place.iter().zip(centre).map(|(x, c)| c + multiple * (x - c)).collect();
        let (own, expected) = (polynomial.at(&point), profile.at(&[distance(&point, centre)]));
        (own - expected).abs() <= SAME * expected.abs()
    };
    places.iter().all(|place| MULTIPLES.iter().all(|multiple| agrees(place, *multiple)))
}

fn radii(region: &Region, centre: &[f64]) -> Option<[f64; 2]> {
    if let Some(ball) = region.as_ball() {
        return Some([ball.radius - norm(centre), ball.radius + norm(centre)]);
    }
    let sides = |axis: usize| {
        let (from, to) = region.bounds(axis);
        [centre[axis] - from, to - centre[axis]]
    };
    let sides: Vec<[f64; 2]> = (0..region.dim()).map(sides).collect();
    let farthest: Vec<f64> = sides.iter().map(|[lower, upper]| lower.max(*upper)).collect();
    let nearest = sides.as_flattened().iter().copied().fold(f64::INFINITY, f64::min);
    region.is_box().then(|| [nearest, norm(&farthest)])
}

impl Central {
    pub fn of(operator: &Operator, places: &[Vec<f64>]) -> Option<Self> {
        let (region, diffusion) = (&operator.region, operator.scalar_diffusion()?.constant()?);
        let is_plain = region.dim() > 1
            && places.len() >= PROBES
            && !operator.has_drift()
            && !operator.multiplier.is_closure()
            && operator.is_real()
            && operator.interaction.is_none()
            && (!region.is_box()
                || region.faces.as_flattened().iter().all(|face| face.holds_at_zero()));
        is_plain.then_some(())?;
        let (parts, probes) = (operator.multiplier.polynomial_parts(), &places[..PROBES]);
        let centre = match parts.first() {
            Some(part) => centre_of(part, probes)?,
            None if region.is_bounded() => region.middle(),
            None => return None,
        };
        let hole = match region.holes() {
            [] => 0.0,
            [hole] if distance(&hole.centre, &centre) <= SAME * hole.radius => hole.radius,
            _ => return None,
        };
        let radii = radii(region, &centre).filter(|radii| radii[0] > hole)?;
        // Only a level under a wall that absorbs falls as the domain grows.
        let slip = region.free_wall().map_or(0.0, |wall| wall.robin().unwrap_or(0.0).recip());
        (slip == 0.0 || (slip > 0.0 && radii[1] - radii[0] <= SAME * radii[0])).then_some(())?;
        parts.iter().all(|part| is_central(part, &centre, probes)).then(|| Self {
            slip,
            dim: region.dim(),
            diffusion,
            potential: along_first_axis(&operator.multiplier, &centre) * (-operator.sign).into(),
            hole,
            radii,
            extent: places.iter().map(|place| distance(place, &centre)).fold(0.0, f64::max),
        })
    }
}
