//! The weight ρ in which an operator with a drift is symmetric, if there is one: ln ρ is the integral of Q⁻¹G
//! along a straight line.

use crate::expression::Field;
use crate::math::quadrature::gauss_legendre;
use crate::math::{Jet, Row};
use crate::solver::sampling::Block;

/// The sizes of Gauss rule that are tried. The first is exact for a cubic drift.
const RULES: [usize; 4] = [2, 6, 16, 40];
/// How closely the integral's gradient must give back the slopes.
const TOLERANCE: f64 = 1e-6;

fn line_integral(slopes: &[Field], start: &[f64], nodes: usize) -> Field {
    let offset = |axis: usize| Field::variable(axis) - Field::number(start[axis]);
    let term = |(share, weight): (f64, f64)| {
        let on_line =
            |axis: usize| Field::number(start[axis]) + Field::number(share) * offset(axis);
        Field::number(weight)
            * Field::sum(
                slopes
                    .iter()
                    .enumerate()
                    .map(|(axis, slope)| slope.substitute(&on_line) * offset(axis)),
            )
    };
    Field::sum(gauss_legendre(nodes, 0.0, 1.0).into_iter().map(term))
}

/// The function that is 0 at `start` and has these slopes, if they are a gradient at the `places`.
pub fn potential_of(slopes: &[Field], start: &[f64], places: &[Vec<f64>]) -> Option<Field> {
    let blocks = Block::pack(places);
    let square = |row: Row| row.iter().map(|value| value * value).sum::<f64>();
    let has_the_slopes = |integral: &Field| {
        let (mut miss, mut size) = (0.0, 0.0);
        for Block { points, .. } in &blocks {
            for (found, slope) in integral.jet(&Jet::laplacian(points)).slopes().iter().zip(slopes)
            {
                miss += square(*found - slope.on(points));
                size += square(slope.on(points));
            }
        }
        miss <= TOLERANCE * TOLERANCE * size
    };
    RULES.into_iter().map(|nodes| line_integral(slopes, start, nodes)).find(has_the_slopes)
}
