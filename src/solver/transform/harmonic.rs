//! Divides the ground state of a harmonic well out of every mode.
//!
//! A mode is written as Gf, with G = exp(−|z|²/4) the Gaussian's root. Then f obeys the equation with the drift
//! 2Q∇ln G = −Σ gapᵢ zᵢ ∂x/∂zᵢ and the potential V + Σ gapᵢ (2 − zᵢ²)/4, which is symmetric in the weight G².

use super::operator::{Factor, WeightedOperator};
use crate::expression::Field;
use crate::math::Gaussian;
use crate::problem::Operator;
use crate::solver::analysis::basin::Basin;
use crate::solver::analysis::wells::normal_blocks;
use faer::Mat;
use statrs::statistics::Statistics;

/// A cubic barrier's top is at a third of the harmonic height. Beyond it, the potential is kept above this share.
const BEHIND_THE_BARRIER: f64 = 0.25;

/// Σ factorⱼ (xⱼ − centreⱼ).
fn linear(gaussian: &Gaussian, factor: impl Fn(usize) -> f64) -> Field {
    let offset = |axis: usize| Field::variable(axis) - Field::number(gaussian.centre[axis]);
    Field::sum((0..gaussian.dim()).map(|axis| Field::number(factor(axis)) * offset(axis)))
}

/// Σ factorᵢ zᵢ².
fn quadratic(gaussian: &Gaussian, factor: impl Fn(usize) -> f64) -> Field {
    let square = |i: usize| linear(gaussian, |j| gaussian.inverse()[(i, j)]).pow(2.0);
    Field::sum((0..gaussian.dim()).map(|i| Field::number(factor(i)) * square(i)))
}

/// The potential less its harmonic part, in units of its own spread, and levelled off far out. To first order, the
/// correction to a harmonic start is about a multiple of it. `None` if there is none, or it cannot be saved.
pub fn anharmonic_part(basin: &Basin, stated: &Operator) -> Option<Field> {
    const LEVELLING: f64 = 8.0;
    let Basin { gaussian, gaps, .. } = basin;
    (!basin.is_weight && !stated.multiplier.is_closure()).then_some(())?;
    let part = stated.multiplier.clone() - quadratic(gaussian, |i| 0.25 * gaps[i]);
    let normals = normal_blocks(gaussian.dim(), 0, 16);
    let values: Vec<f64> = normals.iter().flat_map(|z| part.on(&gaussian.points(z)).0).collect();
    let (mean, spread) = (values.iter().mean(), values.iter().std_dev());
    let scaled = (part - Field::number(mean)) / Field::number(LEVELLING * spread);
    (spread > 1e-6 * gaps[0]).then(|| Field::number(LEVELLING) * scaled.tanh())
}

/// `None` for a diffusion in a weight, which has that form already.
pub fn divided_by_ground_state(basin: &Basin, stated: &Operator) -> Option<WeightedOperator> {
    (!basin.is_weight).then_some(())?;
    let Basin { gaussian, gaps, .. } = basin;
    let rates = Mat::from_fn(gaps.len(), gaps.len(), |i, j| -gaussian.root()[(i, j)] * gaps[j])
        * gaussian.inverse();
    let harmonic = quadratic(gaussian, |i| 0.25 * gaps[i]);
    // Otherwise the least energy would lie behind the barrier, and training would go there.
    let floor = basin.meets_barrier.then(|| {
        Field::number(basin.bottom - gaps[0]) + Field::number(BEHIND_THE_BARRIER) * harmonic.clone()
    });
    let potential = floor.iter().fold(stated.multiplier.clone(), |v, floor| v.max(floor.clone()));
    let operator = Operator {
        drift: (0..gaps.len()).map(|i| linear(gaussian, |j| rates[(i, j)])).collect(),
        multiplier: potential - harmonic + Field::number(0.5 * gaps.iter().sum::<f64>()),
        log_weight: None,
        ..stated.clone()
    };
    Some(WeightedOperator {
        log_weight: Some(quadratic(gaussian, |_| -0.5)),
        symmetric: true,
        raised_by: floor.map(|floor| floor - stated.multiplier.clone()),
        factor: Factor::RootOfWeight,
        ..WeightedOperator::plain(operator)
    })
}
