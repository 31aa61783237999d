//! A geometry together with its conditions.

use super::ball::{Ball, Cavity};
use super::condition::Condition;
use super::cuboid::Cuboid;
use super::cut::Cut;
use super::geometry::Geometry;
use super::outline::{Formulas, SLACK};
use super::wall::{Uniform, WallPoints};
use crate::expression::LevelSet;
use crate::math::{BLOCK, Jet, Row};

/// A domain with its expressions worked out.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub geometry: Geometry,
    /// The conditions at the lower and the upper end of each axis. A ball or a shape has its one condition in every place.
    pub faces: Vec<[Condition; 2]>,
}

impl Region {
    /// A box, from the ends of each axis and the conditions there.
    pub fn axes(axes: impl IntoIterator<Item = ((f64, f64), [Condition; 2])>) -> Self {
        let (bounds, faces) = axes.into_iter().unzip();
        Self { geometry: Geometry::Box(Cuboid(bounds)), faces }
    }

    /// A box whose opposite faces are joined.
    pub fn periodic(bounds: Vec<(f64, f64)>) -> Self {
        Self::axes(bounds.into_iter().map(|ends| (ends, [Condition::Periodic; 2])))
    }

    /// A box with zero on every face.
    pub fn walled(bounds: Vec<(f64, f64)>) -> Self {
        Self::axes(bounds.into_iter().map(|ends| (ends, [Condition::Zero; 2])))
    }

    pub fn ball(dim: usize, radius: f64, holes: Vec<Cavity>) -> Self {
        let geometry = Geometry::Ball(Ball { dim, radius, holes });
        Self { geometry, faces: vec![[Condition::Zero; 2]; dim] }
    }

    /// The part of a box where a level set is positive, with zero on its boundary.
    pub fn cut(bounds: Vec<(f64, f64)>, level_set: LevelSet) -> Self {
        let faces = vec![[Condition::Zero; 2]; bounds.len()];
        Self { geometry: Geometry::Cut(Cut::new(bounds, level_set)), faces }
    }

    /// The same ball or shape, with this condition on its whole boundary.
    pub fn with_wall(&self, condition: Condition) -> Self {
        Self { faces: vec![[condition; 2]; self.dim()], ..self.clone() }
    }

    /// The condition of a ball or a shape, unless that holds the solution at zero.
    pub fn free_wall(&self) -> Option<Condition> {
        let condition = self.faces.first().filter(|_| !self.is_box())?[0];
        (condition != Condition::Zero).then_some(condition)
    }

    /// About `count` points on the boundary of a ball or a shape. `unit` gives a block of uniform points, by the number
    /// of a sequence and the block's place in it, with one coordinate for each axis.
    pub fn on_wall(&self, count: usize, unit: Uniform) -> Vec<WallPoints> {
        let parts = self.geometry.outline().on_wall(count, unit);
        parts.chunks(BLOCK).map(WallPoints::of).collect()
    }

    pub fn as_cut(&self) -> Option<&Cut> {
        if let Geometry::Cut(cut) = &self.geometry { Some(cut) } else { None }
    }

    pub fn dim(&self) -> usize {
        self.geometry.outline().dim()
    }

    pub fn is_box(&self) -> bool {
        matches!(self.geometry, Geometry::Box(_))
    }

    pub fn as_ball(&self) -> Option<&Ball> {
        if let Geometry::Ball(ball) = &self.geometry { Some(ball) } else { None }
    }

    pub fn is_periodic_along(&self, axis: usize) -> bool {
        self.faces[axis][0] == Condition::Periodic
    }

    /// The length of an axis, if it is periodic.
    pub fn period(&self, axis: usize) -> Option<f64> {
        self.is_periodic_along(axis).then(|| 2.0 * self.half_width(axis))
    }

    /// A difference along an axis, taken the short way round a periodic one.
    pub fn shortest(&self, axis: usize, offset: f64) -> f64 {
        self.period(axis).map_or(offset, |period| offset - period * (offset / period).round())
    }

    /// Whether every axis is periodic.
    pub fn is_periodic(&self) -> bool {
        (0..self.dim()).all(|axis| self.is_periodic_along(axis))
    }

    /// Whether no bound is infinite.
    pub fn is_bounded(&self) -> bool {
        (0..self.dim()).all(|axis| self.half_width(axis).is_finite())
    }

    pub fn holes(&self) -> &[Cavity] {
        self.as_ball().map_or(&[], |ball| &ball.holes)
    }

    /// The ends of an axis of the bounding box.
    pub fn bounds(&self, axis: usize) -> (f64, f64) {
        self.geometry.outline().bounds(axis)
    }

    pub fn all_bounds(&self) -> Vec<(f64, f64)> {
        (0..self.dim()).map(|axis| self.bounds(axis)).collect()
    }

    /// The ends of an axis of the domain itself, which goes on beyond an open face.
    pub fn extent(&self, axis: usize) -> (f64, f64) {
        let beyond = |face: Condition, bound: f64, infinity: f64| match face {
            Condition::Open { end, .. } => end.unwrap_or(infinity),
            _ => bound,
        };
        let ((from, to), [lower, upper]) = (self.bounds(axis), self.faces[axis]);
        (beyond(lower, from, f64::NEG_INFINITY), beyond(upper, to, f64::INFINITY))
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
        let along = |(axis, x): (usize, &f64)| {
            let (from, to) = self.extent(axis);
            let slack = Some(2.0 * SLACK * self.half_width(axis)).filter(|slack| slack.is_finite());
            let slack = slack.unwrap_or(0.0);
            self.is_periodic_along(axis) || (from - slack..=to + slack).contains(x)
        };
        point.iter().enumerate().all(along) && !self.geometry.outline().excludes(point)
    }

    /// A coordinate, moved into the stated period, or back to an open face that it lies beyond.
    pub fn wrap(&self, axis: usize, x: f64) -> f64 {
        let ((from, to), [lower, upper]) = (self.bounds(axis), self.faces[axis]);
        match x {
            _ if (from..=to).contains(&x) => x,
            _ if self.is_periodic_along(axis) => from + (x - from).rem_euclid(to - from),
            _ if x < from && lower.is_open() => from,
            _ if x > to && upper.is_open() => to,
            _ => x,
        }
    }

    /// How far the outer boundary is from an inner point, along a unit vector.
    pub fn reach(&self, point: &[f64], direction: &[f64]) -> f64 {
        self.geometry.outline().reach(point, direction)
    }

    /// The volume that [`Region::spread`] covers: holes are filled, and nothing is cut away.
    pub fn outer_volume(&self) -> f64 {
        self.geometry.outline().outer_volume()
    }

    /// How many uniform numbers make one point.
    pub fn cube_dimension(&self) -> usize {
        self.geometry.outline().cube_dimension()
    }

    /// Turns uniform points of the unit cube into uniform points of the outer volume.
    pub fn spread(&self, unit: &[Row]) -> Vec<Row> {
        self.geometry.outline().spread(unit)
    }

    /// Gives weight 0 to the points of the outer volume that are not in the domain, and moves them to
    /// where every coefficient and feature is defined.
    pub fn exclude(&self, points: &mut [Row], weights: &mut Row) {
        self.geometry.outline().exclude(points, weights)
    }

    /// A smooth function that is positive inside and has a simple zero wherever the solution is held at
    /// zero. A network multiplied by it meets that condition exactly.
    pub fn boundary_factor(&self, coordinates: &[Jet]) -> Option<Jet> {
        self.free_wall().is_none().then_some(())?;
        self.geometry.outline().boundary_factor(&self.faces, coordinates)
    }

    pub fn formulas(&self) -> Formulas {
        let held = self.geometry.outline().formulas(&self.faces);
        match self.free_wall() {
            Some(_) => Formulas { boundary_factor: 1.0.into(), ..held },
            None => held,
        }
    }
}
