//! The part of a box where a level set is positive.

use super::condition::Condition;
use super::cuboid::Cuboid;
use super::lines;
use super::outline::{Formulas, Outline, SLACK};
use super::search::Search;
use super::wall::{Uniform, WallPoint};
use crate::expression::{Field, LevelSet, formula};
use crate::math::{BLOCK, Jet, Row, bisect};

/// A level set below this share of its height counts as zero.
const NEGLIGIBLE: f64 = 1e-9;
/// Steps in which a ray looks for the boundary.
const RAY_STEPS: usize = 256;
/// A point outside is moved to this share of its distance from the summit.
const OFF_THE_SUMMIT: f64 = 1e-4;

#[derive(Clone, Debug, PartialEq)]
pub struct Cut {
    pub bounds: Vec<(f64, f64)>,
    pub level_set: LevelSet,
    /// A point well inside, where the level set is about its highest, and its value there.
    pub summit: (Vec<f64>, f64),
    /// How the shape meets the lower and the upper face of each axis.
    contacts: Vec<[Contact; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Contact {
    /// The level set alone bounds the shape on this side.
    None,
    /// The face cuts the shape off.
    Cuts,
    /// It does, but the level set vanishes on a part of it as well.
    Overlaps,
}

/// `face` is a box of no width, and `zero` the size below which the level set counts as zero.
fn contact(level: &Field, face: &[(f64, f64)], zero: f64) -> Contact {
    let search = Search::new(level, face);
    match search.best.1 > zero {
        false => Contact::None,
        true if search.spread.iter().any(|value| value.abs() <= zero) => Contact::Overlaps,
        true => Contact::Cuts,
    }
}

/// a + b − √(a² + b²), which has a simple zero where either has one, and also where both have.
fn both(a: &Jet, b: &Jet) -> Jet {
    let [first, second] = [0, 1].map(Field::variable);
    let length = (first.pow(2.0) + second.pow(2.0)).sqrt();
    let mut joined = (first + second - length).jet(&[a.clone(), b.clone()]);
    // Where both vanish, the derivatives are 0/0.
    joined.0.iter_mut().for_each(|row| *row = row.map(|x| if x.is_nan() { 0.0 } else { x }));
    joined
}

impl Cut {
    pub fn new(bounds: Vec<(f64, f64)>, level_set: LevelSet) -> Self {
        let summit = Search::new(&level_set.field, &bounds).best;
        let at = |axis: usize, end: f64| {
            let mut face = bounds.clone();
            face[axis] = (end, end);
            contact(&level_set.field, &face, NEGLIGIBLE * summit.1)
        };
        let contacts = (bounds.iter().enumerate())
            .map(|(axis, ends)| [at(axis, ends.0), at(axis, ends.1)])
            .collect();
        Self { bounds, level_set, summit, contacts }
    }

    /// Whether no point was found inside.
    pub fn is_empty(&self) -> bool {
        self.summit.1 <= 0.0
    }

    /// Whether the lower (0) or the upper (1) face of an axis is a part of the boundary.
    pub fn is_cut_off(&self, axis: usize, side: usize) -> bool {
        self.contacts[axis][side] != Contact::None
    }

    fn cuboid(&self) -> Cuboid {
        Cuboid(self.bounds.clone())
    }

    /// Conditions that hold only those faces at zero that meet the shape in this way.
    fn faces(&self, kind: Contact) -> Vec<[Condition; 2]> {
        let condition =
            |contact| if contact == kind { Condition::Zero } else { Condition::Neumann };
        self.contacts.iter().map(|ends| ends.map(condition)).collect()
    }

    /// The box's own factor for those faces.
    fn factor_of_faces(&self, kind: Contact, coordinates: &[Jet]) -> Option<Jet> {
        self.cuboid().boundary_factor(&self.faces(kind), coordinates)
    }
}

impl Outline for Cut {
    fn dim(&self) -> usize {
        self.bounds.len()
    }

    fn bounds(&self, axis: usize) -> (f64, f64) {
        self.bounds[axis]
    }

    fn excludes(&self, point: &[f64]) -> bool {
        let level = self.level_set.field.at(point);
        level.is_nan() || level < -SLACK * self.summit.1
    }

    /// The distance to where the ray first leaves the shape.
    fn reach(&self, point: &[f64], direction: &[f64]) -> f64 {
        let step = self.cuboid().reach(point, direction) / RAY_STEPS as f64;
        let level = |steps: f64| {
            let moved = point.iter().zip(direction).map(|(x, d)| x + steps * step * d);
            self.level_set.field.at(&moved.collect::<Vec<_>>()).max(-1.0)
        };
        let outside = (1..=RAY_STEPS).map(|steps| steps as f64).find(|steps| level(*steps) < 0.0);
        step * outside.map_or(RAY_STEPS as f64, |steps| bisect(steps - 1.0, steps, level))
    }

    fn outer_volume(&self) -> f64 {
        self.cuboid().outer_volume()
    }

    fn spread(&self, unit: &[Row]) -> Vec<Row> {
        self.cuboid().spread(unit)
    }

    /// A point outside goes near the summit: not onto it, where a coefficient may well have its pole.
    fn exclude(&self, points: &mut [Row], weights: &mut Row) {
        let levels = self.level_set.field.on(points);
        for p in (0..BLOCK).filter(|p| levels[*p].is_nan() || levels[*p] <= 0.0) {
            weights[p] = 0.0;
            for (row, summit) in points.iter_mut().zip(&self.summit.0) {
                row[p] = summit + OFF_THE_SUMMIT * (row[p] - summit);
            }
        }
    }

    fn on_wall(&self, count: usize, unit: Uniform) -> Vec<WallPoint> {
        lines::on_wall(&self.level_set.field, &self.bounds, count, unit)
    }

    /// The level set over its height, times the box's factor for the faces that cut the shape off.
    /// A product would square the zero on a face that overlaps the level set's, so that one is joined.
    fn boundary_factor(&self, _: &[[Condition; 2]], coordinates: &[Jet]) -> Option<Jet> {
        let mut factor = self.level_set.field.jet(coordinates).affine(self.summit.1.recip(), 0.0);
        if let Some(faces) = self.factor_of_faces(Contact::Overlaps, coordinates) {
            factor = both(&factor, &faces);
        }
        if let Some(faces) = self.factor_of_faces(Contact::Cuts, coordinates) {
            factor = factor.times(&faces);
        }
        Some(factor)
    }

    fn formulas(&self, _: &[[Condition; 2]]) -> Formulas {
        let [cut, overlap] = [Contact::Cuts, Contact::Overlaps]
            .map(|kind| self.cuboid().formulas(&self.faces(kind)));
        let (mut factor, faces) =
            (self.level_set.field.clone() / self.summit.1.into(), overlap.boundary_factor);
        if faces.constant().is_none() {
            factor = formula!("factor + faces - sqrt(factor^2 + faces^2)", factor, faces);
        }
        let moved = |(axis, summit): (usize, &f64)| {
            let x = Field::variable(axis);
            formula!("summit + OFF_THE_SUMMIT*(x - summit)", x, summit, OFF_THE_SUMMIT)
        };
        Formulas {
            spread: cut.spread,
            kept: self.level_set.field.clone(),
            moved: self.summit.0.iter().enumerate().map(moved).collect(),
            boundary_factor: factor * cut.boundary_factor,
        }
    }
}
