//! How much a residual counts, by where it lies.
//!
//! A symmetric operator's eigenvalue is off by ⟨r, (A − λ)⁻¹r⟩. Where the potential stands above λ, or by Hardy's
//! inequality within d of a singular point, A − λ exceeds the gap by V − λ or by Q/4d², and a residual there counts
//! that much less. So does one where a weight is so small that diffusion evens the mode out far faster than elsewhere.

use crate::math::Row;
use crate::solver::transform::operator::WeightedOperator;
use crate::solver::transform::problem::TransformedProblem;

/// What the discounts on one block are made of.
#[derive(Default)]
pub struct Discount {
    /// For a symmetric operator: its sign, its potential, and what diffusion adds to that.
    symmetric: Option<(f64, Row, Row)>,
    /// On a surface: its thickness over the modes' width.
    surface: Option<f64>,
}

/// By how much the rate of diffusion across the window exceeds the least, as far as a small weight is the cause.
fn lightness(problem: &TransformedProblem, weighted: &WeightedOperator, points: &[Row]) -> Row {
    let Some(weight) = weighted.weight(points) else { return Row::default() };
    let wave_number = std::f64::consts::FRAC_PI_2 / problem.window.half_diameter();
    let (rates, least) =
        (weighted.operator.diffusion(0, 0, points) * wave_number.powi(2), problem.least_gap);
    Row::from_fn(|p| (rates[p].min(least / weight[p]) - least).max(0.0))
}

impl Discount {
    pub fn on(
        problem: &TransformedProblem,
        weighted: &WeightedOperator,
        points: &[Row],
        is_surface: bool,
    ) -> Self {
        let (adaptation, operator) = (&problem.adaptation, &weighted.operator);
        let symmetric = weighted.symmetric.then(|| {
            let potential = adaptation.effective_potential.as_ref().unwrap_or(&operator.multiplier);
            let squares = adaptation.singularities.squared_distances.iter();
            let nearness =
                squares.fold(Row::default(), |sum, square| sum + square.on(points).map(f64::recip));
            (
                operator.sign,
                potential.on(points),
                (nearness * operator.diffusion(0, 0, points)
                    + lightness(problem, weighted, points))
                    * 0.25,
            )
        });
        Self {
            symmetric,
            surface: is_surface.then(|| weighted.surfaces.thickness / problem.width()),
        }
    }

    /// The factor on the squared residual of a `level`, with the `gap` to those that the residual is made of.
    /// Without a known gap, only a surface is discounted.
    pub fn of(&self, level: f64, gap: Option<f64>) -> Row {
        let inside =
            self.symmetric.zip(gap).map_or(Row::splat(1.0), |((sign, potential, hardy), gap)| {
                let height = ((potential - level) * -sign).map(|height| height.max(0.0));
                (height + hardy).map(|excess| gap / (gap + excess))
            });
        // A defect of the flux moves an eigenvalue as it would if spread over the modes' width, or near a corner
        // over the distance from that.
        self.surface.map_or(inside, |thinness| inside.map(f64::sqrt) * thinness)
    }
}
