//! exp, sin and cos without branches or calls, so that a loop over a block vectorises.
//!
//! They use no fused multiply-add, so every instruction set gives the same bits.

use super::{Real, Row};
use std::f64::consts::{FRAC_1_PI, LN_2, LOG2_E, PI};

const INVERSE_FACTORIALS: [f64; 24] = {
    let mut table = [1.0; 24];
    let mut n = 1;
    while n < table.len() {
        table[n] = table[n - 1] / n as f64;
        n += 1;
    }
    table
};

/// What the nearest `f64` misses of π and of ln 2.
const PI_REST: f64 = 1.224_646_799_147_353_2e-16;
const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;

/// x − n × (constant + rest), in two parts of which the first is exact (Cody and Waite).
#[inline(always)]
fn reduce<T: Real>(x: T, n: T, constant: f64, rest: f64) -> T {
    let dropped = f64::MANTISSA_DIGITS - T::HEAD_BITS;
    let head = f64::from_bits(constant.to_bits() >> dropped << dropped);
    x - n * T::of(head) - n * T::of(constant - head + rest)
}

/// Σₖ yᵏ / (first + stride × k)!
#[inline(always)]
fn series<T: Real>(y: T, first: usize, stride: usize, terms: usize) -> T {
    let mut sum = T::of(INVERSE_FACTORIALS[first + stride * (terms - 1)]);
    for k in (0..terms - 1).rev() {
        sum = sum * y + T::of(INVERSE_FACTORIALS[first + stride * k]);
    }
    sum
}

/// eˣ, saturating at the ends of the normal range. NaN stays NaN.
#[inline(always)]
pub fn exp<T: Real>(x: T) -> T {
    let limit = T::of(T::EXP_LIMIT);
    let x = if x > limit { limit } else { x };
    let x = if x < -limit { -limit } else { x };
    let rounded = x * T::of(LOG2_E) + T::of(T::ROUNDER);
    let r = reduce(x, rounded - T::of(T::ROUNDER), LN_2, LN_2_REST);
    series(r, 0, 1, T::TERMS.0) * T::power_of_two(rounded)
}

/// sin x and cos x, to the type's absolute precision for |x| up to a few thousand.
#[inline(always)]
pub fn sin_cos<T: Real>(x: T) -> (T, T) {
    let rounded = x * T::of(FRAC_1_PI) + T::of(T::ROUNDER);
    let r = reduce(x, rounded - T::of(T::ROUNDER), PI, PI_REST);
    let sin = r * series(-r * r, 1, 2, T::TERMS.1);
    let cos = series(-r * r, 0, 2, T::TERMS.1);
    (sin.alternate(rounded), cos.alternate(rounded))
}

impl Row {
    /// The sine and the cosine of every entry, of any size.
    pub fn sin_cos(&self) -> (Row, Row) {
        if self.iter().fold(false, |large, x| large | (x.abs() > 1e4)) {
            return (self.map(f64::sin), self.map(f64::cos));
        }
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                let (mut sin, mut cos) = (Row::default(), Row::default());
                for p in 0..super::BLOCK {
                    (sin[p], cos[p]) = sin_cos(self[p]);
                }
                (sin, cos)
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::linspace;

    #[test]
    fn agree_with_the_standard_library() {
        for x in linspace(-80.0, 80.0, 20_001) {
            let (sin, cos) = sin_cos(x);
            assert!((sin - x.sin()).abs() < 1e-15 && (cos - x.cos()).abs() < 1e-15, "{x}");
            assert!((exp(x) / x.exp() - 1.0).abs() < 1e-15, "{x}");
            let x = x as f32;
            let (sin, cos) = sin_cos(x);
            assert!((sin - x.sin()).abs() < 4e-7 && (cos - x.cos()).abs() < 4e-7, "{x}");
            assert!((exp(x) / x.exp() - 1.0).abs() < 4e-7, "{x}");
        }
    }

    #[test]
    fn nan_stays_nan_and_extremes_stay_finite() {
        assert!(exp(f32::NAN).is_nan() && sin_cos(f64::NAN).0.is_nan());
        assert!(exp(1e9_f32).is_finite() && exp(-1e9_f64) > 0.0);
        assert_eq!(Row::splat(1e18).sin_cos().0[0], 1e18_f64.sin());
    }
}
