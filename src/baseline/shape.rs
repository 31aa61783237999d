//! A baseline's mode, in a form that can be stored and evaluated anywhere.

use crate::math::{BLOCK, Row, linspace, vectorised};
use crate::problem::{Field, MAX_DIM};
use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use std::f64::consts::PI;

pub const MAX_WINDING: u32 = 64;

/// A mode in coordinates t: each bounded axis is scaled to [−1, 1], and any other is left as it is. A `Fourier` or a
/// `Product` has the mean square 1.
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
    /// Another mode, whose coordinates are the products of these rows with t, held within [−1, 1].
    Turned(Vec<Vec<f64>>, Box<ModeShape>),
    /// (t₁ + it₂)ᵐ, or the conjugate's power for a negative m, times a Legendre series in 2(t₁² + t₂²) − 1.
    Wound {
        winding: i32,
        re: Vec<f64>,
        im: Vec<f64>,
    },
}

/// NaN if a damaged file names an axis that no problem has.
fn formula_on(formula: &Field, t: &dyn Fn(usize) -> Row) -> Row {
    match formula.variables().last().copied().unwrap_or(0) {
        last if last < MAX_DIM => formula.on(&(0..=last).map(t).collect::<Vec<_>>()),
        _ => Row::splat(f64::NAN),
    }
}

/// One factor of a [`ModeShape::Product`], by the recurrence (n + 1)Pₙ₊₁ = (2n + 1)tPₙ − nPₙ₋₁.
fn series(coefficients: &[f64], t: Row) -> Row {
    let (mut sum, mut before, mut current) = (Row::default(), Row::default(), Row::splat(1.0));
    for (n, coefficient) in coefficients.iter().enumerate() {
        sum += current * *coefficient;
        let n = n as f64;
        let next = t * current * ((2.0 * n + 1.0) / (n + 1.0)) - before * (n / (n + 1.0));
        (before, current) = (current, next);
    }
    sum
}

/// A complex number at each point of a block, as its real and its imaginary part.
type ComplexRow = [Row; 2];

#[inline(always)]
fn times([a, b]: &ComplexRow, [c, d]: &ComplexRow) -> ComplexRow {
    [*a * *c - *b * *d, *a * *d + *b * *c]
}

/// exp(iθ).
fn wave(angle: Row) -> ComplexRow {
    let (sin, cos) = angle.sin_cos();
    [cos, sin]
}

/// Σₖ cₖzᵏ by Horner's rule, with the real and the imaginary part of each cₖ in turn.
fn polynomial(parts: &[i64], z: &ComplexRow) -> ComplexRow {
    vectorised(
        #[inline(always)]
        || {
            let mut sum = ComplexRow::default();
            for [re, im] in parts.as_chunks().0.iter().rev() {
                let [real, imaginary] = times(&sum, z);
                sum = [real + *re as f64, imaginary + *im as f64];
            }
            sum
        },
    )
}

impl ModeShape {
    /// The value at the scaled point whose coordinates `t` gives.
    pub fn at(&self, t: impl Fn(usize) -> f64) -> Complex64 {
        self.on(|axis| Row::splat(t(axis)))[0]
    }

    /// The same for a block of points, which takes no longer.
    pub fn on(&self, t: impl Fn(usize) -> Row) -> [Complex64; BLOCK] {
        let [re, im] = self.parts(&t);
        std::array::from_fn(|p| Complex64::new(re[p], im[p]))
    }

    fn parts(&self, t: &dyn Fn(usize) -> Row) -> ComplexRow {
        match self {
            Self::Formula(formula) => [formula_on(formula, t), Row::default()],
            Self::Times(formula, mode) => {
                let factor = formula_on(formula, t);
                mode.parts(t).map(|part| part * factor)
            }
            Self::Turned(rows, mode) => {
                let width = rows.iter().map(Vec::len).max().unwrap_or(0);
                let old: Vec<Row> = (0..width).map(t).collect();
                mode.parts(&|axis| {
                    let Some(row) = rows.get(axis) else { return Row::splat(f64::NAN) };
                    let terms = old.iter().zip(row).map(|(old, factor)| *old * *factor);
                    terms.fold(Row::default(), |sum, term| sum + term).map(|t| t.clamp(-1.0, 1.0))
                })
            }
            Self::Wound { winding, re, im } => {
                let z = [t(0), t(1) * f64::from(winding.signum())];
                let square = (t(0) * t(0) + t(1) * t(1)).map(|own| 2.0 * own.min(1.0) - 1.0);
                let radial = [series(re, square), series(im, square)];
                (0..winding.unsigned_abs().min(MAX_WINDING)).fold(radial, |own, _| times(&own, &z))
            }
            Self::Product(factors) => {
                let factors = factors.iter().enumerate().map(|(axis, own)| series(own, t(axis)));
                [factors.fold(Row::splat(1.0), |product, factor| product * factor), Row::default()]
            }
            Self::Fourier { axes, unit, rows } => {
                let (a, b) = (t(axes.0) * PI, t(axes.1) * PI);
                let (step, mut sum) = (wave(b), ComplexRow::default());
                for (j, first, parts) in rows {
                    let lowest = wave(a * f64::from(*j) + b * f64::from(*first));
                    let [re, im] = times(&lowest, &polynomial(parts, &step));
                    sum = [sum[0] + re, sum[1] + im];
                }
                sum.map(|part| part * *unit)
            }
        }
    }

    /// The factor along one axis, if the mode is a product.
    pub fn factor(&self, axis: usize, t: f64) -> Option<f64> {
        match self {
            Self::Product(factors) => factors.get(axis).map(|own| series(own, Row::splat(t))[0]),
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
