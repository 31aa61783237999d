//! What is known of a diffusion beside its leading modes: the adjoint modes, and the statistics of observables.

use super::sampling::Block;
use crate::expression::Field;
use crate::math::{linspace, worst};
use crate::network::Ansatz;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

pub struct Resonances {
    /// The real and the imaginary part of each adjoint mode ψ in turn, with ∫ψφ = 1.
    pub adjoint: Ansatz,
    pub adjoint_residuals: Vec<f64>,
    /// ln μ, unless the weight of the modes is uniform, and points that integrate with it.
    pub log_weight: Option<Field>,
    pub points: Vec<Block>,
    /// The eigenvalues of the generator, so with real parts that are not positive.
    pub rates: Vec<Complex64>,
    pub observed: Vec<Observed>,
}

/// A function f in the stationary state. Its correlation is C(t) = Σ aⱼ exp(λⱼt), over the `amplitudes` a.
#[derive(Clone, Serialize, Deserialize)]
pub struct Observed {
    pub name: String,
    pub mean: f64,
    pub error: f64,
    pub variance: f64,
    pub amplitudes: Vec<Complex64>,
    /// C from simulated paths at the [`lags`], or nothing.
    pub simulated: Vec<f64>,
}

/// The rates but the stationary one, which is first.
fn decaying(rates: &[Complex64]) -> impl Iterator<Item = &Complex64> {
    rates.iter().skip(1).filter(|rate| rate.re < 0.0)
}

/// Times from 0 until the slowest mode has died away, which follow the fastest. None without a decaying mode.
pub fn lags(rates: &[Complex64]) -> Vec<f64> {
    const DECAY_TIMES: f64 = 7.0;
    const PER_RADIAN: f64 = 4.0;
    const COUNT: (f64, f64) = (200.0, 2000.0);
    let longest = DECAY_TIMES * worst(decaying(rates).map(|rate| -rate.re.recip()));
    let count = (PER_RADIAN * longest * worst(decaying(rates).map(|rate| rate.norm())))
        .clamp(COUNT.0, COUNT.1);
    if longest.is_finite() { linspace(0.0, longest, count as usize) } else { Vec::new() }
}

/// Angular frequencies from 0 to well beyond the last peak, and more of them across each peak.
pub fn frequencies(rates: &[Complex64]) -> Vec<f64> {
    const WIDTHS: f64 = 5.0;
    const COUNT: (usize, usize) = (400, 41);
    let highest = worst(decaying(rates).map(|rate| rate.im.abs() - WIDTHS * rate.re));
    let across = |rate: &Complex64| {
        linspace(rate.im + WIDTHS * rate.re, rate.im - WIDTHS * rate.re, COUNT.1)
    };
    let all = decaying(rates)
        .filter(|rate| rate.im >= 0.0)
        .flat_map(across)
        .chain(linspace(0.0, highest, COUNT.0));
    let mut all: Vec<f64> = all.filter(|frequency| *frequency >= 0.0).collect();
    all.sort_by(f64::total_cmp);
    all.dedup();
    all
}

/// One resonance's part of C(t), and of S(ω) = ∫C(t) exp(−iωt) dt over all t.
pub type Term = fn(Complex64, Complex64, f64) -> f64;
pub const CORRELATION: Term = |amplitude, rate, time| (amplitude * (rate * time).exp()).re;
pub const POWER: Term = |amplitude, rate, frequency| {
    (-2.0 * amplitude * rate / (rate * rate + frequency * frequency)).re
};

impl Observed {
    /// Each decaying mode's amplitude and rate.
    pub fn terms(&self, rates: &[Complex64]) -> Vec<(Complex64, Complex64)> {
        self.amplitudes.iter().copied().zip(rates.iter().copied()).skip(1).collect()
    }

    /// The correlation at a time, or the power at a frequency.
    pub fn sum(&self, term: Term, rates: &[Complex64], at: f64) -> f64 {
        self.terms(rates).into_iter().map(|(amplitude, rate)| term(amplitude, rate, at)).sum()
    }

    /// The share of the variance that is in none of the modes. Modes that are not orthogonal can make it negative.
    pub fn left_out(&self) -> f64 {
        let within: f64 = self.amplitudes.iter().skip(1).map(|amplitude| amplitude.re).sum();
        let is_constant = self.variance.sqrt() <= 1e-12 * self.mean.abs();
        if is_constant { 0.0 } else { 1.0 - within / self.variance }
    }

    pub fn remark(&self) -> Option<String> {
        const NOTICED: f64 = 0.01;
        (self.left_out().abs() > NOTICED).then(|| {
            format!(
                "the modes leave out {:.0} % of the variance of `{}`, so its correlation is wrong at short times. Ask for more of them",
                100.0 * self.left_out(),
                self.name
            )
        })
    }
}
