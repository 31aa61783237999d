//! A model's inputs as fields of the coordinates, from which a card's code is written. `features.rs` has the same as
//! jets, which are quicker on the host, and a test holds the two together.

use super::features::Feature;
use crate::expression::{Field, formula};
use crate::math::Gaussian;
use crate::problem::Region;
use std::f64::consts::PI;

/// Each coordinate z of a Gaussian.
pub(super) fn normals(gaussian: &Gaussian) -> Vec<Field> {
    let axes = 0..gaussian.dim();
    let term = |i: usize, j: usize| {
        Field::number(gaussian.inverse()[(i, j)]) * (Field::variable(j) - gaussian.centre[j].into())
    };
    axes.clone().map(|i| Field::sum(axes.clone().map(|j| term(i, j)))).collect()
}

impl Feature {
    /// None for the inputs that only branches and the spectral method use.
    pub fn formulas(&self, region: &Region) -> Option<Vec<Field>> {
        let scaled = |axis: usize| {
            (Field::variable(axis) - region.middle()[axis].into()) / region.half_width(axis).into()
        };
        let waves = |phase: Field, size: f64| {
            vec![formula!("size*sin(phase)", size, phase), formula!("size*cos(phase)", size, phase)]
        };
        Some(match *self {
            Self::Coordinate { axis, centre, width } => {
                vec![(Field::variable(axis) - centre.into()) / width.into()]
            }
            Self::Zoom { axis, centre, width } => {
                let (offset, k) =
                    (Field::variable(axis) - centre.into(), PI / region.half_width(axis));
                let y = if region.is_periodic_along(axis) {
                    formula!("sin(k*offset)/k", k, offset)
                } else {
                    offset
                };
                vec![formula!("asinh(y/width)", y, width)]
            }
            Self::Harmonic { axis, order } => {
                waves(scaled(axis) * (PI * order as f64).into(), 1.0 / order as f64)
            }
            Self::Wave(ref numbers) => waves(
                Field::sum(
                    numbers.iter().map(|(axis, n)| scaled(*axis) * (PI * f64::from(*n)).into()),
                ),
                1.0,
            ),
            Self::Seam { axis } => {
                let t = scaled(axis);
                vec![formula!("2.5*(t^3 - t)", t)]
            }
            Self::Hole { index } => {
                let hole = &region.holes()[index];
                let (radius, square) = (hole.radius, Field::squared_distance(&hole.centre));
                vec![formula!("radius/sqrt(square) - 0.3", radius, square)]
            }
            Self::Peak { ref centre, width } => {
                let (size, square) = (
                    region.half_diameter(),
                    Field::squared_distance(centre) + (width * width).into(),
                );
                let direction =
                    |axis: usize| (Field::variable(axis) - centre[axis].into()) / square.sqrt();
                let logarithm = formula!(
                    "ln(square/(size*width))/(1 + ln(1 + (size/width)^2)/2)",
                    square,
                    size,
                    width
                );
                (0..centre.len()).map(direction).chain([logarithm]).collect()
            }
            Self::Formula(ref field) => vec![field.clone()],
            Self::Normal(ref gaussian) => normals(gaussian),
            Self::PeriodicPeak { .. }
            | Self::Wall { .. }
            | Self::Stretched { .. }
            | Self::Charted(_) => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::{Jet, Row};
    use crate::network::{Hermites, lowest_states};
    use crate::problem::Cavity;

    fn assert_same(formulas: &[Field], jets: &[Jet], x: &[Jet]) {
        assert_eq!(formulas.len(), jets.len());
        for (formula, jet) in formulas.iter().zip(jets) {
            let misses = formula
                .jet(x)
                .0
                .into_iter()
                .zip(&jet.0)
                .flat_map(|(found, expected)| (found - *expected).0);
            assert!(crate::math::worst(misses.map(f64::abs)) < 1e-10, "{formula:?}");
        }
    }

    #[test]
    fn every_formula_has_the_jets_that_the_host_computes() {
        let x = &Jet::laplacian(&[
            Row::from_fn(|p| 0.6 * (p as f64).sin()),
            Row::from_fn(|p| 0.01 * p as f64),
        ]);
        let gaussian = Gaussian::new(vec![0.1, 0.2], faer::mat![[0.6, -0.2], [0.8, 0.9]].as_ref());
        let (torus, walled) =
            (Region::periodic(vec![(-1.0, 2.0); 2]), Region::walled(vec![(-1.0, 2.0); 2]));
        let ball = Region::ball(2, 1.5, vec![Cavity { centre: vec![0.2, -0.7], radius: 0.3 }]);
        for (feature, region) in [
            (Feature::Coordinate { axis: 1, centre: 0.3, width: 2.0 }, &walled),
            (Feature::Zoom { axis: 0, centre: 0.3, width: 0.2 }, &walled),
            (Feature::Zoom { axis: 0, centre: 0.3, width: 0.2 }, &torus),
            (Feature::Harmonic { axis: 1, order: 3 }, &torus),
            (Feature::Wave(vec![(0, 2), (1, -1)]), &torus),
            (Feature::Seam { axis: 0 }, &torus),
            (Feature::Hole { index: 0 }, &ball),
            (Feature::Peak { centre: vec![0.1, 0.4], width: 0.3 }, &walled),
            (Feature::Normal(gaussian.clone()), &walled),
        ] {
            let mut jets = Vec::new();
            feature.evaluate(region, x, &mut |jet| jets.push(jet));
            assert_same(&feature.formulas(region).unwrap(), &jets, x);
        }
        for region in [walled, ball] {
            assert_same(
                &[region.formulas().boundary_factor],
                &[region.boundary_factor(x).unwrap()],
                x,
            );
        }
        let mut start = Hermites::new(
            gaussian,
            lowest_states(&[1.0, 1.3], 9).into_iter().map(|state| state.1).collect(),
        );
        assert_same(&start.formulas(), &start.jets(x), x);
        start.mix(faer::Mat::from_fn(9, 2, |i, j| ((i + 5 * j) as f64).cos()).as_ref());
        assert_same(&start.formulas(), &start.jets(x), x);
    }
}
