//! The operator on sums of waves. A wave of a coefficient moves each wave of a function by its own turns.

use super::waves::{Turns, WaveSum};
use crate::expression::Field;
use crate::math::random::{Purpose, Random};
use crate::problem::{Operator, Region};
use faer::sparse::{SparseColMat, Triplet};
use num_complex::Complex64;
use std::f64::consts::PI;

/// A coefficient has no wave beyond this reach, and at most so many.
const REACH: isize = 6;
const MOST_WAVES: usize = 25;
/// The share of a coefficient's size that is taken for rounding, and the points at which its waves must add up to it.
const ROUNDING: f64 = 1e-12;
const TRIALS: usize = 64;

type Series = Vec<(Turns, Complex64)>;

/// None unless the coefficient is a short sum of the two axes' waves.
fn series(coefficient: &Field, region: &Region, axes: [usize; 2]) -> Option<Series> {
    (coefficient.switches().is_empty()
        && coefficient.variables().iter().all(|own| axes.contains(own)))
    .then_some(())?;
    let at = |angles: [f64; 2]| {
        let mut point = region.middle();
        axes.iter()
            .zip(angles)
            .for_each(|(axis, angle)| point[*axis] += angle * region.half_width(*axis) / PI);
        coefficient.at(&point)
    };
    let wave = |[j, k]: Turns, [a, b]: [f64; 2]| Complex64::cis(j as f64 * a + k as f64 * b);
    let angles = |node: Turns| node.map(|own| own as f64 * PI / (REACH as f64 + 0.5));
    let values = WaveSum::from_fn(REACH, |node| at(angles(node)).into());
    let mean = |turns: Turns| {
        values.terms().map(|(node, own)| own / wave(turns, angles(node))).sum::<Complex64>()
    };
    let sum = WaveSum::from_fn(REACH, |turns| mean(turns) / values.factors.nrows() as f64);
    let least = ROUNDING * sum.factors.norm_l2();
    let series: Series = sum.terms().filter(|own| own.1.norm() > least).collect();
    let mut random = Random::new(0, Purpose::Probing, 0);
    let adds_up = |_| {
        let angles = [(); 2].map(|()| PI * (2.0 * random.uniform() - 1.0));
        let total: Complex64 = series.iter().map(|(turns, own)| own * wave(*turns, angles)).sum();
        (total - at(angles)).norm() <= MOST_WAVES as f64 * least
    };
    (series.len() <= MOST_WAVES && (0..TRIALS).all(adds_up)).then_some(series)
}

/// The terms of an operator: how often each differentiates along the two angles, and its coefficient.
pub struct Terms(Vec<([i32; 2], Series)>);

impl Terms {
    /// None unless the equation on the two axes is closed, and has such coefficients.
    pub fn of(operator: &Operator, axes: [usize; 2]) -> Option<Self> {
        (operator.is_real() && operator.interaction.is_none()).then_some(())?;
        let [a, b] = axes;
        let drift = |axis: usize| operator.drift.get(axis).cloned().unwrap_or(0.0.into());
        let moving = [
            ([1, 0], drift(a)),
            ([0, 1], drift(b)),
            ([2, 0], operator.diffusion_field(a, a)),
            ([1, 1], operator.diffusion_field(a, b) + operator.diffusion_field(b, a)),
            ([0, 2], operator.diffusion_field(b, b)),
        ];
        let [u, v] = axes.map(|axis| PI / operator.region.half_width(axis));
        let scaled = moving
            .map(|([m, n], own)| ([m, n], own * (operator.sign * u.powi(m) * v.powi(n)).into()));
        let all = scaled.into_iter().chain([([0, 0], operator.multiplier.clone())]);
        all.map(|(orders, own)| Some((orders, series(&own, &operator.region, axes)?)))
            .collect::<Option<_>>()
            .map(Self)
    }

    /// A − `shift`, on the waves of a sum.
    pub fn matrix(
        &self,
        sum: &WaveSum,
        shift: Complex64,
    ) -> Option<SparseColMat<usize, Complex64>> {
        let mut entries = Vec::new();
        for (column, ([j, k], _)) in sum.terms().enumerate() {
            entries.push(Triplet::new(column, column, -shift));
            for ([m, n], series) in &self.0 {
                let slopes =
                    (Complex64::I * j as f64).powi(*m) * (Complex64::I * k as f64).powi(*n);
                let entry = |([a, b], own): &(Turns, Complex64)| {
                    Some(Triplet::new(sum.place([j + a, k + b])?, column, own * slopes))
                };
                entries.extend(series.iter().filter_map(entry));
            }
        }
        SparseColMat::try_new_from_triplets(sum.factors.nrows(), sum.factors.nrows(), &entries).ok()
    }
}
