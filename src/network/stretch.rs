//! The paper's change of coordinates in a ball.

use crate::math::Jet;
use crate::math::Row;
use serde::{Deserialize, Serialize};
use std::f64::consts::FRAC_PI_2;

/// The map X = g(r)x/r of the unit ball onto itself, with r = |x| and g(r) = log(1 + r/ε)/log(1 + 1/ε).
/// A small ε magnifies the centre.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stretch(pub f64);

/// h ↦ cos(πh/2).
pub fn quarter_cosine(h: &Jet) -> Jet {
    let (sin, cos) = (h.value() * FRAC_PI_2).sin_cos();
    h.compose(cos, sin * -FRAC_PI_2, cos * (-FRAC_PI_2 * FRAC_PI_2))
}

/// |x|. At the origin, where the map is not smooth, only its value means anything.
fn radius(x: &[Jet]) -> Jet {
    let squared = Jet::squared_distance(x, &vec![0.0; x.len()]).affine(1.0, 1e-24);
    squared.times(&squared.inverse_root())
}

impl Stretch {
    fn span(self) -> f64 {
        self.0.recip().ln_1p()
    }

    /// g, g′ and g″.
    fn derivatives(self, r: Row) -> [Row; 3] {
        let (inverse, span) = ((r + self.0).map(f64::recip), self.span());
        [(r / self.0).map(f64::ln_1p) / span, inverse / span, -inverse * inverse / span]
    }

    /// r, given R.
    pub fn inverse(self, stretched: Row) -> Row {
        (stretched * self.span()).map(f64::exp_m1) * self.0
    }

    /// R.
    pub fn radius(self, x: &[Jet]) -> Jet {
        let r = radius(x);
        let [g, first, second] = self.derivatives(r.value());
        r.compose(g, first, second)
    }

    /// X. Its jets carry ∇Xᵢ and ΔXᵢ, so a network fed with them computes the transformed Laplacian.
    pub fn coordinates(self, x: &[Jet]) -> Vec<Jet> {
        let r = radius(x);
        let [g, first, second] = self.derivatives(r.value());
        let ratio = g / r.value();
        let slope = (first - ratio) / r.value();
        let ratio = r.compose(ratio, slope, (second - slope * 2.0) / r.value());
        x.iter().map(|x| x.times(&ratio)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::BLOCK;
    use crate::math::random::{Purpose, Random};

    /// The closed forms of the paper's appendix, in X, with f = g⁻¹.
    #[test]
    fn the_transformed_laplacian_has_its_closed_form() {
        let mut random = Random::new(1, Purpose::Checking, 0);
        for (dim, epsilon) in [(3, 10.0), (3, 1e-2), (4, 1e-3)] {
            let points: Vec<Row> =
                (0..dim).map(|_| Row::from_fn(|_| random.uniform() - 0.5)).collect();
            let stretch = Stretch(epsilon);
            let x = stretch.coordinates(&Jet::laplacian(&points));
            for p in 0..BLOCK {
                let at: Vec<f64> = x.iter().map(|x| x.value()[p]).collect();
                let (big, span) = (crate::math::norm(&at), (1.0 + 1.0 / epsilon).ln());
                let f = stretch.inverse(Row::splat(big))[0];
                assert!((f * at[0] / big - points[0][p]).abs() < 1e-12);
                let (f1, f2) = (span * (f + epsilon), span * span * (f + epsilon));
                let bend = -f2 / (f1.powi(3) * big)
                    + (dim as f64 - 1.0) / (big * f1) * (1.0 / f - big * f1 / (f * f));
                let metric = |i: usize, j: usize| {
                    (1.0 / (f1 * big).powi(2) - 1.0 / (f * f)) * at[i] * at[j]
                        + f64::from(i == j) * (big / f).powi(2)
                };
                // h(X) = X₁²X₂ has both first and mixed second derivatives.
                let expected = 3.0 * bend * at[0] * at[0] * at[1]
                    + 2.0 * at[1] * metric(0, 0)
                    + 4.0 * at[0] * metric(0, 1);
                let found = x[0].times(&x[0]).times(&x[1]).operator()[p];
                assert!((found - expected).abs() < 1e-9, "{found} against {expected}");
            }
        }
    }
}
