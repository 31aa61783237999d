//! The two floating-point types that engines compute in.

use num_traits::Float;
use pulp::Simd;
use std::fmt::Debug;
use std::ops::AddAssign;

/// `f32` or `f64`, with the bit tricks and vector operations that the kernels need.
pub trait Real: Float + AddAssign + Default + Debug + bytemuck::Pod + Send + Sync {
    /// One register of this type.
    type Vector<S: Simd>: bytemuck::Pod;
    /// Adding this rounds a number to an integer and leaves that in the lowest bits.
    const ROUNDER: f64;
    /// Beyond this, `exp` would leave the range of normal numbers.
    const EXP_LIMIT: f64;
    /// Taylor terms that reach this type's precision: for exp, and for each of sin and cos.
    const TERMS: (usize, usize);
    /// Bits of a constant that can be multiplied exactly by the integers of a range reduction.
    const HEAD_BITS: u32;

    fn of(value: f64) -> Self;
    fn wide(self) -> f64;
    /// 2ⁿ, given n + `ROUNDER`.
    fn power_of_two(rounded: Self) -> Self;
    /// (−1)ⁿ × `self`, given n + `ROUNDER`.
    fn alternate(self, rounded: Self) -> Self;
    fn splat<S: Simd>(self, simd: S) -> Self::Vector<S>;
    /// a × b + c.
    fn fma<S: Simd>(
        simd: S,
        a: Self::Vector<S>,
        b: Self::Vector<S>,
        c: Self::Vector<S>,
    ) -> Self::Vector<S>;
    fn sum_lanes<S: Simd>(simd: S, vector: Self::Vector<S>) -> Self;
}

macro_rules! real {
    ($float:ident, $vector:ident, $splat:ident, $fma:ident, $sum:ident, $limit:expr, $terms:expr) => {
        impl Real for $float {
            type Vector<S: Simd> = S::$vector;
            const ROUNDER: f64 = (3u64 << ($float::MANTISSA_DIGITS - 2)) as f64;
            const EXP_LIMIT: f64 = $limit;
            const TERMS: (usize, usize) = $terms;
            const HEAD_BITS: u32 = $float::MANTISSA_DIGITS / 2 - 1;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as $float
            }
            #[inline(always)]
            fn wide(self) -> f64 {
                self.into()
            }
            #[inline(always)]
            fn power_of_two(rounded: Self) -> Self {
                let exponent = rounded.to_bits() << ($float::MANTISSA_DIGITS - 1);
                Self::from_bits(exponent.wrapping_add((1.0 as $float).to_bits()))
            }
            #[inline(always)]
            fn alternate(self, rounded: Self) -> Self {
                let sign = rounded.to_bits() << (8 * size_of::<Self>() - 1);
                Self::from_bits(self.to_bits() ^ sign)
            }
            #[inline(always)]
            fn splat<S: Simd>(self, simd: S) -> S::$vector {
                simd.$splat(self)
            }
            #[inline(always)]
            fn fma<S: Simd>(simd: S, a: S::$vector, b: S::$vector, c: S::$vector) -> S::$vector {
                simd.$fma(a, b, c)
            }
            #[inline(always)]
            fn sum_lanes<S: Simd>(simd: S, vector: S::$vector) -> Self {
                simd.$sum(vector)
            }
        }
    };
}

real!(f32, f32s, splat_f32s, mul_add_e_f32s, reduce_sum_f32s, 87.0, (8, 7));
real!(f64, f64s, splat_f64s, mul_add_e_f64s, reduce_sum_f64s, 708.0, (14, 11));
