//! An activation's action on jets, and its adjoint. The loops over a block's points are left to the
//! compiler, which vectorises them for the instruction set that they are dispatched to.

use crate::math::{BLOCK, Real, Row};
use crate::network::Activation;
use pulp::{Simd, WithSimd};

/// h ← s(h), gₖ ← s′gₖ, ℓ ← s′ℓ + s″ Σ gₖ².
pub struct Activate<'a, T> {
    pub activation: Activation,
    pub channels: usize,
    pub before: &'a [Row<T>],
    pub after: &'a mut [Row<T>],
}

/// One neuron. Returns Σ gₖ², and leaves s′, s″ and s‴ in `d`.
#[inline(always)]
fn activate<T: Real>(
    activation: Activation,
    before: &[Row<T>],
    after: &mut [Row<T>],
    d: &mut [Row<T>; 3],
) -> Row<T> {
    activation.differentiate(&before[0], &mut after[0], d);
    let mut squares = Row::<T>::default();
    if let ([_, slopes @ .., operator], [_, new_slopes @ .., new_operator]) = (before, after) {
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
    squares
}

impl<T: Real> WithSimd for Activate<'_, T> {
    type Output = ();
    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { activation, channels, before, after } = self;
        let mut derivatives = Default::default();
        for (before, after) in before.chunks(channels).zip(after.chunks_mut(channels)) {
            activate(activation, before, after, &mut derivatives);
        }
    }
}

/// Repeats an activation, and while each neuron's jet is at hand turns the cotangents after it into those
/// before it: h̄ ← s′h̄ + s″(Σ ḡₖgₖ + ℓ̄ℓ) + s‴ℓ̄ Σ gₖ², ḡₖ ← s′ḡₖ + 2s″ℓ̄gₖ, ℓ̄ ← s′ℓ̄.
pub struct ActivateAdjoint<'a, T> {
    pub activate: Activate<'a, T>,
    pub cotangents: &'a mut [Row<T>],
}

#[inline(always)]
fn adjoint<T: Real>(
    before: &[Row<T>],
    d: &[Row<T>; 3],
    squares: &Row<T>,
    cotangents: &mut [Row<T>],
) {
    for p in 0..BLOCK {
        cotangents[0][p] = d[0][p] * cotangents[0][p];
    }
    let ([_, slopes @ .., operator], [value_bar, slopes_bar @ .., operator_bar]) =
        (before, cotangents)
    else {
        return;
    };
    let mut products = Row::<T>::default();
    let pull = Row::from_fn(|p| T::of(2.0) * d[1][p] * operator_bar[p]);
    for (slope, slope_bar) in slopes.iter().zip(slopes_bar) {
        for p in 0..BLOCK {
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
        let Activate { activation, channels, before, after } = self.activate;
        let mut derivatives = Default::default();
        let jets = before.chunks(channels).zip(after.chunks_mut(channels));
        for ((before, after), cotangents) in jets.zip(self.cotangents.chunks_mut(channels)) {
            let squares = activate(activation, before, after, &mut derivatives);
            adjoint(before, &derivatives, &squares, cotangents);
        }
    }
}
