//! Works out the numbers of a domain.

use super::{Cavity, Domain, Hole, Invalid, MAX_DIM, PerAxis, Region, Scope};
use crate::math::{distance, norm};

const MAX_HOLES: usize = 64;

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
            Domain::Periodic { from, to, .. } => Self::periodic(bounds(dim, from, to, scope)?),
            Domain::Box { from, to, .. } => Self::walled(bounds(dim, from, to, scope)?),
            Domain::Ball { holes, .. } => Self::ball(dim, 1.0, cavities(dim, holes, scope)?),
        })
    }
}
