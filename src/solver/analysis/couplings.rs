//! Which periodic axes the coefficients tie together. A mode depends on the same combinations of angles.

use crate::expression::Field;
use crate::problem::{Operator, Region};
use std::f64::consts::PI;

/// A wave's axes, each with the number of its periods along it.
pub type Wavenumbers = Vec<(usize, i32)>;

/// `None` unless the angle is linear in several periodic axes, with a whole number of turns along each.
fn wavenumbers(angle: &Field, region: &Region) -> Option<Wavenumbers> {
    let along = |axis: usize| {
        let turns = angle.derivative(axis).constant()? * region.half_width(axis) / PI;
        let is_whole = (turns - turns.round()).abs() < 1e-9;
        (region.is_periodic_along(axis) && is_whole).then_some((axis, turns.round() as i32))
    };
    let mut wave: Wavenumbers = angle.variables().into_iter().map(along).collect::<Option<_>>()?;
    wave.retain(|(_, turns)| *turns != 0);
    // A wave and its opposite have the same sine and cosine, up to a sign.
    let sign = wave.first()?.1.signum();
    (wave.len() > 1).then(|| wave.iter().map(|(axis, turns)| (*axis, sign * turns)).collect())
}

/// The waves of the sines and cosines in the coefficients, each once, and those of the fewest axes first.
pub fn couplings(operator: &Operator) -> Vec<Wavenumbers> {
    let angles = operator.fields().flat_map(Field::angles);
    let mut waves: Vec<_> =
        angles.filter_map(|angle| wavenumbers(&angle, &operator.region)).collect();
    waves.sort_by_key(|wave| (wave.len(), wave.clone()));
    waves.dedup();
    waves
}

/// The sine and cosine of each plane wave in the coefficients that repeats several times in a window. The modes of a
/// lattice repeat with it. Periodic axes have inputs of their own.
pub fn lattice_waves(operator: &Operator, window: &Region) -> Vec<Field> {
    const SEVERAL: f64 = 1.5;
    let turns = |angle: &Field| {
        let along = |axis: usize| {
            let slope =
                angle.derivative(axis).constant().filter(|_| !window.is_periodic_along(axis))?;
            Some(slope.abs() * window.half_width(axis) / PI)
        };
        angle.variables().into_iter().map(along).sum::<Option<f64>>()
    };
    let mut angles: Vec<Field> = Vec::new();
    for angle in operator.fields().filter(|own| !own.is_closure()).flat_map(Field::angles) {
        if turns(&angle).is_some_and(|turns| turns > SEVERAL) && !angles.contains(&angle) {
            angles.push(angle);
        }
    }
    let of = |angle: Field| {
        ["sin(a)", "cos(a)"].map(|text| Field::of_formula(text, &[("a", angle.clone())]))
    };
    angles.into_iter().flat_map(of).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Scope;

    #[test]
    fn only_whole_waves_of_several_axes_couple() {
        let sum = "sin(x1 - x2) + cos(x2 - x1 + 0.3) + cos(x3 + 2*x1)^2 + sin(2*x2) + sin(x1 + x3/2) + cos(x1*x2)";
        let scope = Scope::new(3, false);
        let region = Region::periodic(vec![(-PI, PI); 3]);
        let operator = Operator {
            multiplier: scope.field("potential", &sum.into()).unwrap(),
            ..Operator::second_order(region, 1.0, vec![Field::number(1.0)])
        };
        assert_eq!(couplings(&operator), [[(0, 1), (1, -1)], [(0, 2), (2, 1)]]);
    }
}
