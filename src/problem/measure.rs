//! Works out the numbers of a domain.

use super::coefficient::{Coefficient, PerAxis};
use super::domain::{Axis, Boundary, Domain, Hole};
use super::invalid::Invalid;
use super::region::{Cavity, Condition, Region};
use super::scope::Scope;
use super::shape::cut_out;
use crate::math::{distance, norm};
use std::ops::RangeInclusive;

const MAX_HOLES: usize = 64;
/// Powers of a length in this range stay within that of an `f64`.
const LENGTHS: RangeInclusive<f64> = 1e-30..=1e30;

type Ends = (f64, f64);

/// The ends of the axis of this `number`, counted from 1.
fn ends(
    number: usize,
    from: &Coefficient,
    to: &Coefficient,
    scope: &Scope,
) -> Result<Ends, Invalid> {
    let from = scope.bound("from", from)?;
    let to = scope.bound("to", to)?;
    Invalid::unless(from < to, "domain", format!("is empty: x{number} runs from {from} to {to}"))?;
    let fits = from.is_infinite() || to.is_infinite() || LENGTHS.contains(&(to - from));
    let cause = format!("the length of x{number} must be from 1e-30 to 1e30; change the units");
    Invalid::unless(fits, "domain", cause)?;
    Ok((from, to))
}

/// The axes of a box with the same `condition` on every face.
fn like_axes(
    dim: usize,
    from: &PerAxis,
    to: &PerAxis,
    condition: Boundary,
) -> Result<Vec<Axis>, Invalid> {
    let ends = from.for_each_axis("from", dim)?.into_iter().zip(to.for_each_axis("to", dim)?);
    Ok(ends.map(|(from, to)| Axis::new(from.clone(), to.clone()).ends(condition.clone())).collect())
}

fn finite_face(boundary: Option<&Boundary>, scope: &Scope) -> Result<Condition, Invalid> {
    Ok(match boundary {
        None | Some(Boundary::Zero) => Condition::Zero,
        Some(Boundary::Neumann) => Condition::Neumann,
        Some(Boundary::Robin(a)) => Condition::Robin(scope.number("domain", a)?),
        Some(Boundary::NoFlux) => Condition::NoFlux,
        Some(Boundary::Natural) => Condition::Natural,
        // The operator takes the phase.
        Some(Boundary::Periodic | Boundary::Bloch(_)) => Condition::Periodic,
    })
}

/// Refuses conditions that contradict each other, or an infinite end.
fn check_conditions(number: usize, axis: &Axis, (from, to): Ends) -> Result<(), Invalid> {
    let require =
        |holds: bool, fault: &str| Invalid::unless(holds, "domain", format!("x{number} {fault}"));
    let periodic = |boundary: &Option<Boundary>| {
        matches!(boundary, Some(Boundary::Periodic | Boundary::Bloch(_)))
    };
    let on_the_slope = |boundary: &Option<Boundary>| {
        matches!(boundary, Some(Boundary::Neumann | Boundary::Robin(_)))
    };
    require(
        axis.ends.is_none() || (axis.lower.is_none() && axis.upper.is_none()),
        "has `ends`, which sets both conditions, so it cannot have `lower` or `upper`",
    )?;
    require(
        !periodic(&axis.lower) && !periodic(&axis.upper),
        "cannot be periodic at one end: write `ends: Periodic`, or `ends: Bloch(phase)`",
    )?;
    require(
        !periodic(&axis.ends) || (to - from).is_finite(),
        "is infinite, so it cannot be periodic or have a `Bloch` phase: give the ends of one period",
    )?;
    let misplaced = (from.is_infinite() && on_the_slope(&axis.lower))
        || (to.is_infinite() && on_the_slope(&axis.upper))
        || (from.is_infinite() && to.is_infinite() && on_the_slope(&axis.ends));
    require(!misplaced, "has a condition on the slope at an infinite end, where there is no face")
}

fn measured_axes(axes: &[Axis], scope: &Scope) -> Result<Region, Invalid> {
    let measure = |(number, axis): (usize, &Axis)| {
        let (from, to) = ends(number, &axis.from, &axis.to, scope)?;
        check_conditions(number, axis, (from, to))?;
        let face = |end: f64, own: &Option<Boundary>| match end.is_finite() {
            true => finite_face(own.as_ref().or(axis.ends.as_ref()), scope),
            false => Ok(Condition::INFINITE),
        };
        Ok(((from, to), [face(from, &axis.lower)?, face(to, &axis.upper)?]))
    };
    Ok(Region::axes((1..).zip(axes).map(measure).collect::<Result<Vec<_>, Invalid>>()?))
}

fn cavities(
    dim: usize,
    outer_radius: f64,
    holes: &[Hole],
    scope: &Scope,
) -> Result<Vec<Cavity>, Invalid> {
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
        require(norm(&centre) + radius < outer_radius, "touches or leaves the ball")?;
        for (earlier, other) in (1..).zip(&cavities) {
            let apart = distance(&centre, &other.centre) > radius + other.radius;
            require(apart, &format!("touches or overlaps hole {earlier}"))?;
        }
        cavities.push(Cavity { centre, radius });
    }
    Ok(cavities)
}

fn ball(dim: usize, radius: f64, holes: &[Hole], scope: &Scope) -> Result<Region, Invalid> {
    Invalid::outside(LENGTHS, "radius", radius)?;
    Ok(Region::ball(dim, radius, cavities(dim, radius, holes, scope)?))
}

fn with_boundary(region: Region, boundary: &Boundary, scope: &Scope) -> Result<Region, Invalid> {
    let condition = finite_face(Some(boundary), scope)?;
    let cause = "cannot be `Periodic` or `Bloch`, since a ball or a shape has no opposite faces to join. Use `Axes`";
    Invalid::unless(condition != Condition::Periodic, "boundary", cause)?;
    Ok(region.with_wall(condition))
}

impl Region {
    pub fn new(domain: &Domain, scope: &Scope) -> Result<Self, Invalid> {
        let dim = domain.dim();
        let like_faces =
            |from, to, condition| measured_axes(&like_axes(dim, from, to, condition)?, scope);
        match domain {
            Domain::Periodic { from, to, .. } => like_faces(from, to, Boundary::Periodic),
            Domain::Box { from, to, .. } => like_faces(from, to, Boundary::Zero),
            Domain::Ball { holes, .. } => ball(dim, 1.0, holes, scope),
            Domain::ScaledBall { radius, holes, .. } => {
                ball(dim, scope.number("radius", radius)?, holes, scope)
            }
            Domain::Axes(axes) => measured_axes(axes, scope),
            Domain::Space { .. } => {
                measured_axes(&vec![Axis::new(f64::NEG_INFINITY, f64::INFINITY); dim], scope)
            }
            Domain::Shape { from, to, inside, .. } => {
                cut_out(&like_faces(from, to, Boundary::Zero)?, inside, scope)
            }
            Domain::WalledBall { radius, holes, boundary, .. } => {
                let ball = ball(dim, scope.number("radius", radius)?, holes, scope)?;
                with_boundary(ball, boundary, scope)
            }
            Domain::WalledShape { from, to, inside, boundary, .. } => {
                let shape = cut_out(&like_faces(from, to, Boundary::Zero)?, inside, scope)?;
                with_boundary(shape, boundary, scope)
            }
        }
    }
}
