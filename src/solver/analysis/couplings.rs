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
