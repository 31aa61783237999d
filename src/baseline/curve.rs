//! λ as a function of the amplitude, tabulated on an even grid.

use crate::math::{bisect, significant};
use serde::{Deserialize, Serialize};

/// Nodes of the polynomial that interpolates the table.
const STENCIL: usize = 10;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Curve {
    pub step: f64,
    /// λ at the amplitudes 0, step, 2 × step, …
    pub lambdas: Vec<f64>,
    /// The estimated relative error of each.
    pub errors: Vec<f64>,
    /// The amplitudes at which other branches leave it, if its method looks for those.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bifurcations: Vec<f64>,
}

impl Curve {
    /// How many steps reach `amplitude`, with a margin for the interpolation.
    pub fn steps_to(amplitude: f64, step: f64) -> usize {
        ((amplitude / step).ceil() as usize + 2).max(STENCIL)
    }

    /// `fine`, with its errors estimated from `coarse`.
    pub fn new(step: f64, fine: Vec<f64>, coarse: &[f64]) -> Self {
        let errors = fine
            .iter()
            .zip(coarse)
            .map(|(fine, coarse)| if fine == coarse { 0.0 } else { (coarse / fine - 1.0).abs() });
        let rounded = errors.map(|error| significant(error, 1));
        Self { step, errors: rounded.collect(), lambdas: fine, bifurcations: Vec::new() }
    }

    /// The curve of the unit ball, for one of this radius: stretching a domain by R divides λ by R².
    pub fn for_radius(mut self, radius: f64) -> Self {
        self.lambdas.iter_mut().for_each(|lambda| *lambda /= radius * radius);
        self
    }

    pub fn end(&self) -> f64 {
        self.step * self.lambdas.len().saturating_sub(1) as f64
    }

    /// NaN outside the table.
    pub fn lambda(&self, amplitude: f64) -> f64 {
        if !(0.0..=self.end()).contains(&amplitude) || self.lambdas.len() < STENCIL {
            return f64::NAN;
        }
        let x = amplitude / self.step;
        let first = (x as usize + 1).saturating_sub(STENCIL / 2).min(self.lambdas.len() - STENCIL);
        // Neville's scheme.
        let mut table: [f64; STENCIL] = std::array::from_fn(|i| self.lambdas[first + i]);
        for span in 1..STENCIL {
            for i in 0..STENCIL - span {
                table[i] += (table[i + 1] - table[i]) * (x - (first + i) as f64) / span as f64;
            }
        }
        table[0]
    }

    /// Of a λ found at this amplitude.
    pub fn relative_error(&self, amplitude: f64, lambda: f64) -> f64 {
        (lambda / self.lambda(amplitude) - 1.0).abs()
    }

    /// The amplitudes, from `from` to `to`, at which `f` changes sign.
    fn zeros(&self, from: f64, to: f64, f: impl Fn(f64) -> f64) -> Vec<f64> {
        let grid = crate::math::linspace(from, to, 2 * self.lambdas.len());
        grid.windows(2)
            .filter(|pair| f(pair[0]) * f(pair[1]) < 0.0)
            .map(|pair| bisect(pair[0], pair[1], &f))
            .collect()
    }

    /// The amplitudes of the folds in a range.
    pub fn folds(&self, from: f64, to: f64) -> Vec<f64> {
        self.zeros(from.max(1e-4), to, |amplitude| {
            self.lambda(amplitude + 1e-4) - self.lambda(amplitude - 1e-4)
        })
    }

    /// The amplitudes in a range at which λ has this value.
    pub fn crossings(&self, from: f64, to: f64, lambda: f64) -> Vec<f64> {
        self.zeros(from, to, |amplitude| self.lambda(amplitude) - lambda)
    }

    /// u at a share r of the radius, for f = eᵘ on a ball. The part of a solution inside that radius is, stretched
    /// and lowered, the solution of some amplitude B: so u = A − B, where λ(B)eᴮ = r²λ(A)eᴬ.
    pub fn radial_solution(&self, amplitude: f64, radius: f64) -> f64 {
        let wanted = radius * radius * self.lambda(amplitude) * amplitude.exp();
        if wanted == 0.0 {
            return amplitude;
        }
        amplitude - bisect(0.0, amplitude, |inner| self.lambda(inner) * inner.exp() - wanted)
    }
}
