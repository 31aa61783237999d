//! What a method for eigenvalues finds, and what all such methods judge it by and say of it.

use super::resonances::Resonances;
use super::sampling::Sampler;
use crate::network::{Ansatz, Model};
use crate::problem::Invalid;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// An error bar holds so many standard errors of the sampling.
pub const STANDARD_ERRORS: f64 = 3.0;

fn not_measured() -> f64 {
    f64::NAN
}

/// An eigenvalue, measured on fresh points.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Estimate {
    pub value: Complex64,
    /// Its place from the bottom of the spectrum, counted from 1, where that is known.
    pub index: Option<usize>,
    /// How far the true eigenvalue may lie from the value. NaN until it has been measured.
    #[serde(default = "not_measured")]
    pub error_bar: f64,
    /// How far the mode, with norm 1, may lie from a true one.
    #[serde(default = "not_measured")]
    pub mode_error: f64,
    /// ‖Aφ − λφ‖/‖φ‖.
    pub residual: f64,
    /// The standard error of the value, from independent samples.
    pub sampling_error: f64,
    /// The estimated condition number κ. It is 1 for a symmetric operator, and until it has been measured.
    pub condition: f64,
}

/// The modes at one value of the annealed constant.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Waypoint {
    pub constant: f64,
    pub eigenvalues: Vec<Complex64>,
    pub residual: f64,
    /// The smallest cosine between a mode and itself at the waypoint before.
    pub overlap: f64,
}

/// The modes that a run found.
#[derive(Serialize, Deserialize)]
pub struct Modes {
    /// One function per mode, or two if they are `complex`. docs/solve.md says how they are normalised.
    pub model: Ansatz,
    pub complex: bool,
    pub eigenvalues: Vec<Estimate>,
    /// Other eigenvalues found on the way.
    pub spectrum: Vec<Estimate>,
    /// Each axis's largest share of a mode's squared slope.
    pub axis_shares: Vec<f64>,
    /// The eigenvalues along an annealing, and the modes at its start.
    pub path: Vec<Waypoint>,
    pub before_annealing: Option<Model>,
    /// A sampler that covers the modes.
    pub sampler: Sampler,
    /// What the projection finds besides. No run starts from it.
    #[serde(skip)]
    pub resonances: Option<Resonances>,
}

/// How far an eigenvalue lies from others, as measured.
#[derive(Clone, Copy)]
pub struct Spacing {
    /// To the nearest that can be told from it.
    pub nearest: f64,
    /// To those that a change in the mode's shape would mix in.
    pub typical: f64,
}

impl Spacing {
    /// An eigenvalue this many typical spacings from 0 is mostly an offset, which says nothing of its accuracy.
    const OFFSET: f64 = 10.0;

    /// What `accuracy` is relative to: the eigenvalue itself, unless it is near 0 or far from it beside the spacing.
    pub fn yardstick(self, value: Complex64) -> f64 {
        value.norm().max(self.nearest).min(Self::OFFSET * self.typical)
    }
}

/// A steep wall or a singular point swells the `plain` residual without bound, however right the eigenvalue. The
/// residual is then reported with those places `discounted`.
pub fn reported_residual(plain: f64, discounted: f64) -> f64 {
    const SWOLLEN: f64 = 10.0;
    if plain > SWOLLEN * discounted { discounted } else { plain }
}

/// Whether an imaginary part is only the error of a real eigenvalue. A wide bar shows nothing of the kind, so the
/// part must also be small beside the eigenvalue, or near 0 beside the distance between levels.
pub fn is_on_the_real_axis(value: Complex64, error_bar: f64, spacing: f64) -> bool {
    const NEGLIGIBLE: f64 = 1e-3;
    let size = value.im.abs();
    size <= error_bar && error_bar.is_finite() && size <= NEGLIGIBLE * value.norm().max(spacing)
}

pub const BEHIND_A_BARRIER: &str = "the potential falls without bound behind a barrier, so these are the levels of the well inside it";
pub const NOT_NORMALISABLE: &str = "the stationary density cannot be normalised: the drift does not hold it together on this infinite domain. \
                                    Add a drift that confines, or bound the domain with `NoFlux` faces";

/// The refusal of a question that asks for more levels than are `bound`, under a `threshold` if that is known.
pub fn too_few_bound(bound: usize, threshold: Option<f64>) -> Invalid {
    // Adding zero turns −0 into 0.
    let threshold = threshold.map(|own| (own * 1e6).round() / 1e6 + 0.0);
    let cause = match (bound, threshold) {
        (1.., Some(threshold)) => format!(
            "only {bound} level(s) are bound, short of the continuous spectrum at {threshold:.6}. Ask for fewer, or bound the domain"
        ),
        (1.., None) => format!("only about {bound} level(s) are bound. Ask for fewer, or bound the domain"),
        _ => "no level is bound: there is no well that holds a mode on this infinite domain. Add one, or bound the domain".into(),
    };
    Invalid::new("find", cause)
}

pub fn found_twice(first: usize, second: usize, value: Complex64) -> String {
    format!(
        "modes {first} and {second} are one mode, found twice (λ = {value:.5}). Move one of their targets, or remove it"
    )
}

/// The remark on modes that were followed only within these bounds of some axes.
pub fn cut_short(axes: &[(usize, (f64, f64))]) -> Option<String> {
    const LISTED: usize = 3;
    let range = |(axis, (from, to)): &(usize, (f64, f64))| {
        format!("x{} from {from:.3e} to {to:.3e}", axis + 1)
    };
    let ranges: Vec<String> = axes.iter().take(LISTED).map(range).collect();
    let more = if axes.len() > LISTED { ", and so on" } else { "" };
    (!axes.is_empty()).then(|| {
        format!(
            "the modes are resolved and normalised in the equation's own weight, which is negligible outside {}{more}. \
             Their values grow unreliable towards those ends, and are not continued beyond",
            ranges.join(", ")
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wide_error_bar_does_not_make_an_eigenvalue_real() {
        assert!(!is_on_the_real_axis(Complex64::new(-1.0011, 0.2159), 0.5, 1.0));
        assert!(!is_on_the_real_axis(Complex64::new(-1.0, 1e-5), 1e-7, 1.0));
        assert!(!is_on_the_real_axis(Complex64::new(-1.0, 1e-5), f64::NAN, 1.0));
        assert!(is_on_the_real_axis(Complex64::new(1e-6, 1e-5), 1e-4, 1.0));
    }
}
