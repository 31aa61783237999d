//! A baseline's mode, in a form that can be stored and evaluated anywhere.

use crate::math::linspace;
use crate::math::quadrature::legendre;
use crate::problem::{Field, MAX_DIM};
use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use std::f64::consts::PI;

/// Far more than any solver here can reach. It bounds the work that a damaged file can ask for.
const MAX_WAVENUMBER: usize = 4096;

/// A mode in coordinates t scaled to [−1, 1]. Without a formula in it, its mean square is 1.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum ModeShape {
    /// Σ c(j, k) exp(iπ(j t_a + k t_b)) over two axes, counted from 0. A row holds j, the first k, and
    /// then the real and imaginary parts of c(j, k), c(j, k + 1), …, as multiples of `unit`.
    Fourier {
        axes: (usize, usize),
        unit: f64,
        rows: Vec<(i32, i32, Vec<i64>)>,
    },
    /// A product of one Legendre series per axis.
    Product(Vec<Vec<f64>>),
    Formula(Field),
    /// A formula times another mode.
    Times(Field, Box<ModeShape>),
}

/// NaN if a damaged file names an axis that no problem has.
fn formula_at(formula: &Field, t: &dyn Fn(usize) -> f64) -> f64 {
    match formula.variables().last().copied().unwrap_or(0) {
        last if last < MAX_DIM => formula.at(&(0..=last).map(t).collect::<Vec<_>>()),
        _ => f64::NAN,
    }
}

/// One factor of a [`ModeShape::Product`].
fn series(coefficients: &[f64], t: f64) -> f64 {
    legendre(coefficients.len(), t)
        .iter()
        .zip(coefficients)
        .map(|((value, _), coefficient)| value * coefficient)
        .sum()
}

/// exp(ikθ) for k from 0 to `reach`, by repeated multiplication.
fn waves(angle: f64, reach: usize) -> Vec<Complex64> {
    let step = Complex64::cis(angle);
    std::iter::successors(Some(Complex64::ONE), |wave| Some(wave * step)).take(reach + 1).collect()
}

/// For a k of either sign. NaN beyond the table.
fn wave(waves: &[Complex64], k: i32) -> Complex64 {
    let wave = waves.get(k.unsigned_abs() as usize).copied().unwrap_or(f64::NAN.into());
    if k < 0 { wave.conj() } else { wave }
}

impl ModeShape {
    /// The value at the scaled point whose coordinates `t` gives.
    pub fn at(&self, t: impl Fn(usize) -> f64) -> Complex64 {
        self.value(&t)
    }

    fn value(&self, t: &dyn Fn(usize) -> f64) -> Complex64 {
        match self {
            Self::Formula(formula) => formula_at(formula, t).into(),
            Self::Times(formula, mode) => formula_at(formula, t) * mode.value(t),
            Self::Product(factors) => factors
                .iter()
                .enumerate()
                .map(|(axis, factor)| series(factor, t(axis)))
                .product::<f64>()
                .into(),
            Self::Fourier { axes, unit, rows } => {
                let (a, b) = (PI * t(axes.0), PI * t(axes.1));
                let ends = |(j, first, parts): &(i32, i32, Vec<i64>)| {
                    j.unsigned_abs().max(first.unsigned_abs()) as usize + parts.len() / 2
                };
                let reach = rows.iter().map(ends).max().unwrap_or(0).min(MAX_WAVENUMBER);
                let (along_a, along_b) = (waves(a, reach), waves(b, reach));
                let row =
                    |(j, first, parts): &(i32, i32, Vec<i64>)| {
                        let terms =
                            parts.as_chunks().0.iter().zip(&along_b).map(|([re, im], wave)| {
                                Complex64::new(*re as f64, *im as f64) * wave
                            });
                        terms.sum::<Complex64>() * wave(&along_a, *j) * wave(&along_b, *first)
                    };
                rows.iter().map(row).sum::<Complex64>() * unit
            }
        }
    }

    /// The factor along one axis, if the mode is a product.
    pub fn factor(&self, axis: usize, t: f64) -> Option<f64> {
        match self {
            Self::Product(factors) => factors.get(axis).map(|factor| series(factor, t)),
            _ => None,
        }
    }

    /// Values at fixed points, freed of the arbitrary phase, by which two copies are compared.
    pub(super) fn signature(&self) -> Vec<Complex64> {
        let at = |s: f64| self.at(|axis| 2.0 * (s * (2.0 + axis as f64).sqrt()).fract() - 1.0);
        let values: Vec<Complex64> = linspace(1.0, 50.0, 64).into_iter().map(at).collect();
        let phase = values.iter().sum::<Complex64>().arg();
        values.iter().map(|value| value * Complex64::cis(-phase)).collect()
    }
}
