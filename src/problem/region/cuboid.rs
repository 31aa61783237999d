//! A box.

use super::condition::Condition;
use super::outline::{Formulas, Outline};
use crate::expression::{Field, formula};
use crate::math::{Jet, Row};
use std::f64::consts::FRAC_PI_2;
use std::ops::Mul;

/// The ends of each axis. A problem's may be infinite; those that a solver works in are not.
#[derive(Clone, Debug, PartialEq)]
pub struct Cuboid(pub Vec<(f64, f64)>);

/// The axis's own ground state, so that the rest of a mode is mild in any dimension: half a wave
/// between two zeros, or a quarter from a zero to a free end. This gives its crest and its wavenumber.
fn wave((from, to): (f64, f64), faces: [Condition; 2]) -> Option<(f64, f64)> {
    let (crest, to_zero) = match faces.map(Condition::holds_at_zero) {
        [true, true] => (0.5 * (from + to), 0.5 * (to - from)),
        [true, false] => (to, to - from),
        [false, true] => (from, to - from),
        [false, false] => return None,
    };
    Some((crest, FRAC_PI_2 / to_zero))
}

fn ground_state(bounds: (f64, f64), faces: [Condition; 2], x: &Jet) -> Option<Jet> {
    let (crest, k) = wave(bounds, faces)?;
    let (sin, cos) = ((x.value() - crest) * k).sin_cos();
    Some(x.compose(cos, sin * -k, cos * (-k * k)))
}

impl Outline for Cuboid {
    fn dim(&self) -> usize {
        self.0.len()
    }

    fn bounds(&self, axis: usize) -> (f64, f64) {
        self.0[axis]
    }

    fn excludes(&self, _: &[f64]) -> bool {
        false
    }

    fn reach(&self, point: &[f64], direction: &[f64]) -> f64 {
        (self.0.iter().zip(point).zip(direction))
            .map(|(((from, to), x), d)| (if *d > 0.0 { to - x } else { x - from }) / d.abs())
            .fold(f64::INFINITY, f64::min)
    }

    fn outer_volume(&self) -> f64 {
        self.0.iter().map(|(from, to)| to - from).product()
    }

    fn spread(&self, unit: &[Row]) -> Vec<Row> {
        unit.iter().zip(&self.0).map(|(row, (from, to))| *row * (to - from) + *from).collect()
    }

    fn boundary_factor(&self, faces: &[[Condition; 2]], coordinates: &[Jet]) -> Option<Jet> {
        (self.0.iter().zip(faces).zip(coordinates))
            .filter_map(|((bounds, faces), x)| ground_state(*bounds, *faces, x))
            .reduce(|product, factor| product.times(&factor))
    }

    fn formulas(&self, faces: &[[Condition; 2]]) -> Formulas {
        let spread = |(axis, (from, to)): (usize, &(f64, f64))| {
            let unit = Field::variable(axis);
            formula!("unit*(to - from) + from", unit, from, to)
        };
        let ground_state = |axis: usize| {
            let ((crest, k), x) = (wave(self.0[axis], faces[axis])?, Field::variable(axis));
            Some(formula!("cos((x - crest)*k)", x, crest, k))
        };
        Formulas {
            spread: self.0.iter().enumerate().map(spread).collect(),
            kept: 1.0.into(),
            moved: Vec::new(),
            boundary_factor: (0..self.dim()).filter_map(ground_state).fold(1.0.into(), Field::mul),
        }
    }
}
