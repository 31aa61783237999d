//! An activation's action on jets, and its adjoint. The loops over a block's points are left to the
//! compiler, which vectorises them for the instruction set that they are dispatched to.

use crate::math::{BLOCK, Real, Row};
use crate::network::Activation;
use pulp::{Simd, WithSimd};

/// h ← s(h), gₖ ← s′gₖ, ℓ ← s′ℓ + s″ Σ gₖ².
pub struct Activate<'a, T> {
    pub activation: Activation,
    pub before: &'a [Row<T>],
    pub after: &'a mut [Row<T>],
    pub derivatives: &'a mut [[Row<T>; 3]],
}

#[inline(always)]
fn differentiate<T: Real>(activation: Activation, z: &Row<T>, s: &mut Row<T>, d: &mut [Row<T>; 3]) {
    for p in 0..BLOCK {
        [s[p], d[0][p], d[1][p], d[2][p]] = activation.derivatives(z[p]);
    }
}

#[inline(always)]
fn activate<T: Real>(
    activation: Activation,
    before: &[Row<T>],
    after: &mut [Row<T>],
    d: &mut [Row<T>; 3],
) {
    // Each arm has its activation as a constant, which keeps the branch out of the loop.
    match activation {
        Activation::Swish => differentiate(Activation::Swish, &before[0], &mut after[0], d),
        Activation::Tanh => differentiate(Activation::Tanh, &before[0], &mut after[0], d),
        Activation::Sine => differentiate(Activation::Sine, &before[0], &mut after[0], d),
    }
    let ([_, slopes @ .., operator], [_, new_slopes @ .., new_operator]) = (before, after) else {
        return;
    };
    let mut squares = Row::<T>::default();
    for (slope, new_slope) in slopes.iter().zip(new_slopes) {
        for p in 0..BLOCK {
            squares[p] += slope[p] * slope[p];
            new_slope[p] = d[0][p] * slope[p];
        }
    }
    for p in 0..BLOCK {
        new_operator[p] = d[0][p] * operator[p] + d[1][p] * squares[p];
    }
}

impl<T: Real> WithSimd for Activate<'_, T> {
    type Output = ();
    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let channels = self.before.len() / self.derivatives.len();
        let jets = self.before.chunks(channels).zip(self.after.chunks_mut(channels));
        for ((before, after), derivatives) in jets.zip(self.derivatives) {
            activate(self.activation, before, after, derivatives);
        }
    }
}

/// Turns the cotangents after an activation into those before it:
/// h̄ ← s′h̄ + s″(Σ ḡₖgₖ + ℓ̄ℓ) + s‴ℓ̄ Σ gₖ², ḡₖ ← s′ḡₖ + 2s″ℓ̄gₖ, ℓ̄ ← s′ℓ̄.
pub struct ActivateAdjoint<'a, T> {
    pub before: &'a [Row<T>],
    pub derivatives: &'a [[Row<T>; 3]],
    pub cotangents: &'a mut [Row<T>],
}

#[inline(always)]
fn adjoint<T: Real>(before: &[Row<T>], d: &[Row<T>; 3], cotangents: &mut [Row<T>]) {
    for p in 0..BLOCK {
        cotangents[0][p] = d[0][p] * cotangents[0][p];
    }
    let ([_, slopes @ .., operator], [value_bar, slopes_bar @ .., operator_bar]) =
        (before, cotangents)
    else {
        return;
    };
    let (mut squares, mut products) = (Row::<T>::default(), Row::<T>::default());
    let pull = Row::from_fn(|p| T::of(2.0) * d[1][p] * operator_bar[p]);
    for (slope, slope_bar) in slopes.iter().zip(slopes_bar) {
        for p in 0..BLOCK {
            squares[p] += slope[p] * slope[p];
            products[p] += slope_bar[p] * slope[p];
            slope_bar[p] = d[0][p] * slope_bar[p] + pull[p] * slope[p];
        }
    }
    // Whole rows are computed before they are stored: updated in place, they would not vectorise.
    let bend = Row::from_fn(|p| products[p] + operator_bar[p] * operator[p]);
    *value_bar =
        Row::from_fn(|p| value_bar[p] + d[1][p] * bend[p] + d[2][p] * operator_bar[p] * squares[p]);
    *operator_bar = Row::from_fn(|p| d[0][p] * operator_bar[p]);
}

impl<T: Real> WithSimd for ActivateAdjoint<'_, T> {
    type Output = ();
    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let channels = self.before.len() / self.derivatives.len();
        let jets = self.before.chunks(channels).zip(self.cotangents.chunks_mut(channels));
        for ((before, cotangents), derivatives) in jets.zip(self.derivatives) {
            adjoint(before, derivatives, cotangents);
        }
    }
}
