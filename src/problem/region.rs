//! The geometry of a domain, in numbers.

use super::{Domain, Hole, Invalid, MAX_DIM, PerAxis, Scope};
use crate::math::{Jet, Row, distance, dot, norm};
use serde::{Deserialize, Serialize};

const MAX_HOLES: usize = 64;

/// A [`Domain`] with its expressions worked out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Region {
    Periodic { bounds: Vec<(f64, f64)> },
    Box { bounds: Vec<(f64, f64)> },
    Ball { dim: usize, holes: Vec<Cavity> },
}

/// A [`Hole`] with its expressions worked out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cavity {
    pub centre: Vec<f64>,
    pub radius: f64,
}

fn bounds(
    dim: usize,
    from: &PerAxis,
    to: &PerAxis,
    scope: &Scope,
) -> Result<Vec<(f64, f64)>, Invalid> {
    let per_axis = |field: &str, bound: &PerAxis| match bound {
        PerAxis::All(value) => Ok(vec![scope.number(field, value)?; dim]),
        PerAxis::Each(values) if values.len() == dim => {
            values.iter().map(|value| scope.number(field, value)).collect()
        }
        PerAxis::Each(values) => {
            Err(Invalid::new(field, format!("has {} entries for {dim} dimension(s)", values.len())))
        }
    };
    let bounds: Vec<_> = per_axis("from", from)?.into_iter().zip(per_axis("to", to)?).collect();
    for (axis, (from, to)) in (1..).zip(&bounds) {
        let cause = format!("is empty: x{axis} runs from {from} to {to}");
        Invalid::unless(from < to, "domain", cause)?;
        let cause = format!("the length of x{axis} must be from 1e-30 to 1e30; change the units");
        Invalid::unless((1e-30..=1e30).contains(&(to - from)), "domain", cause)?;
    }
    Ok(bounds)
}

fn cavities(dim: usize, holes: &[Hole], scope: &Scope) -> Result<Vec<Cavity>, Invalid> {
    Invalid::outside(0..=MAX_HOLES, "holes", holes.len())?;
    let cause = "a hole cuts a 1-D ball in two; solve each part as a Box";
    Invalid::unless(dim > 1 || holes.is_empty(), "holes", cause)?;
    let mut cavities: Vec<Cavity> = Vec::new();
    for (number, hole) in (1..).zip(holes) {
        let require = |holds: bool, fault: &str| {
            Invalid::unless(holds, "holes", format!("hole {number} {fault}"))
        };
        require(hole.centre.len() == dim, &format!("needs a centre of {dim} coordinates"))?;
        let centre = hole.centre.iter().map(|x| scope.number("centre", x));
        let centre = centre.collect::<Result<Vec<_>, _>>()?;
        let radius = scope.number("radius", &hole.radius)?;
        require(radius > 0.0, "needs a positive radius")?;
        require(norm(&centre) + radius < 1.0, "touches or leaves the unit ball")?;
        for (earlier, other) in (1..).zip(&cavities) {
            let apart = distance(&centre, &other.centre) > radius + other.radius;
            require(apart, &format!("touches or overlaps hole {earlier}"))?;
        }
        cavities.push(Cavity { centre, radius });
    }
    Ok(cavities)
}

impl Region {
    pub fn new(domain: &Domain, scope: &Scope) -> Result<Self, Invalid> {
        let (Domain::Periodic { dim, .. } | Domain::Box { dim, .. } | Domain::Ball { dim, .. }) =
            *domain;
        Invalid::outside(1..=MAX_DIM, "dim", dim)?;
        Ok(match domain {
            Domain::Periodic { from, to, .. } => {
                Self::Periodic { bounds: bounds(dim, from, to, scope)? }
            }
            Domain::Box { from, to, .. } => Self::Box { bounds: bounds(dim, from, to, scope)? },
            Domain::Ball { holes, .. } => Self::Ball { dim, holes: cavities(dim, holes, scope)? },
        })
    }

    pub fn dim(&self) -> usize {
        match self {
            Self::Periodic { bounds } | Self::Box { bounds } => bounds.len(),
            Self::Ball { dim, .. } => *dim,
        }
    }

    pub fn is_periodic(&self) -> bool {
        matches!(self, Self::Periodic { .. })
    }

    pub fn holes(&self) -> &[Cavity] {
        match self {
            Self::Ball { holes, .. } => holes,
            _ => &[],
        }
    }

    /// The ends of an axis.
    pub fn bounds(&self, axis: usize) -> (f64, f64) {
        match self {
            Self::Periodic { bounds } | Self::Box { bounds } => bounds[axis],
            Self::Ball { .. } => (-1.0, 1.0),
        }
    }

    pub fn middle(&self) -> Vec<f64> {
        (0..self.dim()).map(|axis| self.bounds(axis)).map(|(a, b)| 0.5 * (a + b)).collect()
    }

    pub fn half_width(&self, axis: usize) -> f64 {
        let (from, to) = self.bounds(axis);
        0.5 * (to - from)
    }

    /// Half the longest side of the bounding box.
    pub fn half_diameter(&self) -> f64 {
        (0..self.dim()).map(|axis| self.half_width(axis)).fold(0.0, f64::max)
    }

    /// Whether a point lies in the closed domain, give or take rounding.
    pub fn contains(&self, point: &[f64]) -> bool {
        const SLACK: f64 = 1e-12;
        match self {
            Self::Periodic { .. } => true,
            Self::Box { bounds } => point.iter().zip(bounds).all(|(x, (from, to))| {
                let slack = SLACK * (to - from);
                (from - slack..=to + slack).contains(x)
            }),
            Self::Ball { holes, .. } => {
                let outside = |hole: &Cavity| distance(point, &hole.centre) >= hole.radius - SLACK;
                norm(point) <= 1.0 + SLACK && holes.iter().all(outside)
            }
        }
    }

    /// A coordinate of a periodic domain, moved into the stated period.
    pub fn wrap(&self, axis: usize, x: f64) -> f64 {
        let (from, to) = self.bounds(axis);
        if self.is_periodic() && !(from..=to).contains(&x) {
            from + (x - from).rem_euclid(to - from)
        } else {
            x
        }
    }

    /// How far the outer boundary is from an inner point, along a unit vector.
    pub fn reach(&self, point: &[f64], direction: &[f64]) -> f64 {
        match self {
            Self::Ball { .. } => {
                let along = dot(point, direction);
                (along * along + 1.0 - dot(point, point)).max(0.0).sqrt() - along
            }
            Self::Periodic { bounds } | Self::Box { bounds } => (bounds
                .iter()
                .zip(point)
                .zip(direction))
            .map(|(((from, to), x), d)| (if *d > 0.0 { to - x } else { x - from }) / d.abs())
            .fold(f64::INFINITY, f64::min),
        }
    }

    /// The volume, with the holes filled.
    pub fn outer_volume(&self) -> f64 {
        match self {
            Self::Ball { dim, .. } => Self::unit_ball_volume(*dim),
            _ => (0..self.dim()).map(|axis| 2.0 * self.half_width(axis)).product(),
        }
    }

    pub fn unit_ball_volume(dim: usize) -> f64 {
        let base = if dim.is_multiple_of(2) { 1.0 } else { 2.0 };
        (2..=dim).rev().step_by(2).fold(base, |volume, n| volume * std::f64::consts::TAU / n as f64)
    }

    /// A smooth function that is positive inside and has a simple zero on the boundary. A network
    /// multiplied by it meets the boundary condition exactly.
    pub fn boundary_factor(&self, coordinates: &[Jet]) -> Option<Jet> {
        match self {
            Self::Periodic { .. } => None,
            // cos(πt/2) is the box's own ground state, so the rest is mild in any dimension.
            Self::Box { .. } => (coordinates.iter().zip(self.middle()).enumerate())
                .map(|(axis, (x, middle))| {
                    let k = std::f64::consts::FRAC_PI_2 / self.half_width(axis);
                    let (sin, cos) = ((x.value() - middle) * k).sin_cos();
                    x.compose(cos, sin * -k, cos * (-k * k))
                })
                .reduce(|product, factor| product.times(&factor)),
            // (1 − |x|²) Π (1 − r²/|x − centre|²)
            Self::Ball { holes, .. } => {
                let outer = Jet::squared_distance(coordinates, &self.middle()).affine(-1.0, 1.0);
                Some(holes.iter().fold(outer, |product, hole| {
                    let squared = Jet::squared_distance(coordinates, &hole.centre);
                    let inverse: Row = squared.value().map(f64::recip);
                    let ratio = inverse * hole.radius.powi(2);
                    let slope = ratio * inverse;
                    product.times(&squared.compose(-ratio + 1.0, slope, slope * inverse * -2.0))
                }))
            }
        }
    }
}
