//! exp, sin and cos of a block, without branches or calls, so that they vectorise.
//!
//! Each step is taken for all points before the next: a processor cannot look far enough ahead to overlap
//! the long chains of single vectors. There is no fused multiply-add, so every instruction set gives the same bits.

use super::{BLOCK, Real, Row};
use pulp::{Arch, Simd, WithSimd};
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
fn series<T: Real>(y: &Row<T>, first: usize, stride: usize, terms: usize) -> Row<T> {
    let coefficient = |k: usize| T::of(INVERSE_FACTORIALS[first + stride * k]);
    let mut sum = Row::splat(coefficient(terms - 1));
    // Were the count known, the compiler would unroll this loop and put each chain back in one piece.
    for k in (0..std::hint::black_box(terms - 1)).rev() {
        let coefficient = coefficient(k);
        for p in 0..BLOCK {
            sum[p] = sum[p] * y[p] + coefficient;
        }
    }
    sum
}

/// eˣ, saturating at the ends of the normal range. NaN stays NaN.
#[inline(always)]
pub fn exp<T: Real>(x: &Row<T>) -> Row<T> {
    let limit = T::of(T::EXP_LIMIT);
    let x =
        x.map(|x| if x > limit { limit } else { x }).map(|x| if x < -limit { -limit } else { x });
    let rounded = x.map(|x| x * T::of(LOG2_E) + T::of(T::ROUNDER));
    let r = Row::from_fn(|p| reduce(x[p], rounded[p] - T::of(T::ROUNDER), LN_2, LN_2_REST));
    let sum = series(&r, 0, 1, T::TERMS.0);
    Row::from_fn(|p| sum[p] * T::power_of_two(rounded[p]))
}

/// sin x and cos x, to the type's absolute precision for |x| up to a few thousand.
#[inline(always)]
pub fn sin_cos<T: Real>(x: &Row<T>) -> (Row<T>, Row<T>) {
    let rounded = x.map(|x| x * T::of(FRAC_1_PI) + T::of(T::ROUNDER));
    let r = Row::from_fn(|p| reduce(x[p], rounded[p] - T::of(T::ROUNDER), PI, PI_REST));
    let y = r.map(|r| -r * r);
    let (odd, even) = (series(&y, 1, 2, T::TERMS.1), series(&y, 0, 2, T::TERMS.1));
    (
        Row::from_fn(|p| (r[p] * odd[p]).alternate(rounded[p])),
        Row::from_fn(|p| even[p].alternate(rounded[p])),
    )
}

impl Row {
    /// The sine and the cosine of every entry, of any size.
    pub fn sin_cos(&self) -> (Row, Row) {
        if self.iter().fold(false, |large, x| large | (x.abs() > 1e4)) {
            return (self.map(f64::sin), self.map(f64::cos));
        }
        // A closure would not be inlined, and so would not get the instruction set.
        struct SinCos<'a>(&'a Row);
        impl WithSimd for SinCos<'_> {
            type Output = (Row, Row);
            #[inline(always)]
            fn with_simd<S: Simd>(self, _: S) -> (Row, Row) {
                sin_cos(self.0)
            }
        }
        Arch::new().dispatch(SinCos(self))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::{linspace, worst};

    fn largest_error<T: Real>(x: &Row<T>) -> f64 {
        let ((sin, cos), power) = (sin_cos(x), exp(x));
        let errors =
            |p: usize| [sin[p] - x[p].sin(), cos[p] - x[p].cos(), power[p] / x[p].exp() - T::one()];
        worst((0..BLOCK).flat_map(errors).map(|error| error.wide().abs()))
    }

    #[test]
    fn agree_with_the_standard_library() {
        for points in linspace(-80.0, 80.0, 320 * BLOCK).chunks(BLOCK) {
            let double = Row::from_fn(|p| points[p]);
            let single = double.map(|x| x as f32);
            assert!(largest_error(&double) < 1e-15 && largest_error(&single) < 4e-7, "{points:?}");
        }
    }

    #[test]
    fn nan_stays_nan_and_extremes_stay_finite() {
        assert!(exp(&Row::splat(f32::NAN))[0].is_nan());
        assert!(sin_cos(&Row::splat(f64::NAN)).0[0].is_nan());
        assert!(exp(&Row::splat(1e9_f32))[0].is_finite() && exp(&Row::splat(-1e9_f64))[0] > 0.0);
        assert_eq!(Row::splat(1e18).sin_cos().0[0], 1e18_f64.sin());
    }
}
