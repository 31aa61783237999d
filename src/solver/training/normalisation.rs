//! Turns trained modes into those that the user asked for: densities where they are, real where they can be,
//! and with a set size and sign.

use crate::engine::EngineError;
use crate::math::{BLOCK, Row};
use crate::network::{Ansatz, Lift, Model};
use crate::solver::evaluator::Evaluator;
use crate::solver::modes::{Estimate, Modes, is_on_the_real_axis};
use crate::solver::sampling::{Block, Sequence};
use crate::solver::transform::operator::{Factor, WeightedOperator};
use crate::solver::transform::problem::TransformedProblem;
use faer::Mat;
use num_complex::Complex64;

const BLOCKS: usize = 1024;
/// The sign is that of the largest value, with those towards the lower ends favoured by up to this factor's
/// exponential. That decides between the equal lobes of a symmetric problem.
const TILT: f64 = 0.3;

/// Whether the modes are normalised in the weight that they were trained in. Far out in a window, that is all
/// that they are known in.
pub fn keeps_weight(weighted: &WeightedOperator, model: &Model) -> bool {
    let is_cut = model.region.faces.as_flattened().iter().any(|face| face.is_open());
    weighted.log_weight.is_some()
        && weighted.factor == Factor::One
        && (is_cut || weighted.operator.log_weight.is_some())
}

/// Each point's weight in the norm.
fn measure(
    problem: &TransformedProblem,
    weighted: &WeightedOperator,
    model: &Model,
    blocks: &[Block],
) -> Vec<f64> {
    let of_block = |block: &Block| {
        weighted
            .weight(&block.points)
            .filter(|_| keeps_weight(weighted, model))
            .unwrap_or(Row::splat(1.0))
            * block.weights
    };
    let weights: Vec<f64> = blocks.iter().flat_map(|block| of_block(block).0).collect();
    let count = weights.len() as f64;
    let total = match &problem.domain {
        domain
            if keeps_weight(weighted, model)
                || domain.as_cut().is_some()
                    && !problem.is_stationary
                    && !problem.is_condensate =>
        {
            weights.iter().sum()
        }
        domain if domain.is_bounded() && !problem.is_stationary && !problem.is_condensate => {
            count * domain.outer_volume() / model.region.outer_volume()
        }
        _ => count / model.region.outer_volume(),
    };
    weights.iter().map(|weight| weight / total).collect()
}

/// How much each point counts in the choice of the sign.
fn favours(weighted: &WeightedOperator, model: &Model, blocks: &[Block]) -> Vec<f64> {
    let region = &model.region;
    let favour = |block: &Block| {
        let tilt = |axis: usize| {
            (block.points[axis] - region.middle()[axis])
                * (-TILT / (region.half_width(axis) * (axis + 1) as f64))
        };
        let tilt =
            (0..region.dim()).map(tilt).fold(Row::default(), |sum, tilt| sum + tilt).map(f64::exp);
        let root = weighted
            .weight(&block.points)
            .filter(|_| weighted.factor == Factor::One)
            .map_or(Row::splat(1.0), |weight| weight.map(f64::sqrt));
        Row::from_fn(|p| f64::from(block.weights[p] > 0.0) * tilt[p] * root[p]).0
    };
    blocks.iter().flat_map(favour).collect()
}

/// The factor that makes a mode's norm 1 and its largest value positive, or a density's integral 1.
fn scale(mode: &[Complex64], weights: &[f64], favours: &[f64], is_probability: bool) -> Complex64 {
    if is_probability {
        return mode
            .iter()
            .zip(weights)
            .map(|(value, weight)| value * weight)
            .sum::<Complex64>()
            .inv();
    }
    let norm = mode
        .iter()
        .zip(weights)
        .map(|(value, weight)| value.norm_sqr() * weight)
        .sum::<f64>()
        .sqrt();
    let size = |at: &usize| mode[*at].norm() * favours[*at];
    let largest = mode[(0..mode.len()).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(0)];
    largest.conj() / (largest.norm() * norm)
}

pub fn normalise(
    modes: &mut Modes,
    problem: &TransformedProblem,
    weighted: &WeightedOperator,
) -> Result<(), EngineError> {
    let Ansatz::Whole(model) = &mut modes.model else { return Ok(()) };
    if let Some(log_factor) = weighted.log_factor() {
        model.lift = Lift::Weighted(log_factor);
    }
    let count = (BLOCKS * 4 / model.region.dim().max(4)).max(BLOCK);
    let blocks = modes.sampler.draw(&model.region, &[], Sequence::Sobol, 0, count);
    let (weights, favours) =
        (measure(problem, weighted, model, &blocks), favours(weighted, model, &blocks));
    let values = Evaluator::of(&*model, modes.complex).modes(&blocks)?;
    let scales: Vec<Complex64> =
        values.iter().map(|mode| scale(mode, &weights, &favours, problem.is_stationary)).collect();

    // A real operator's mode for a real eigenvalue is real, or has a real part that is a mode too.
    let is_real_value = |estimate: &Estimate| {
        is_on_the_real_axis(estimate.value, estimate.error_bar, problem.scales.scale)
    };
    // A problem that is trained as it is stated keeps the form of its outputs.
    let is_real = weighted.operator.is_real()
        && problem.is_transformed(weighted)
        && (problem.is_stationary || modes.eigenvalues.iter().all(is_real_value));
    let [old, new] =
        [modes.complex, modes.complex && !is_real].map(|complex| 1 + usize::from(complex));
    let entry = |i: usize, j: usize| {
        let product =
            scales[j / new] * if i.is_multiple_of(old) { Complex64::ONE } else { Complex64::I };
        f64::from(i / old == j / new) * if j.is_multiple_of(new) { product.re } else { product.im }
    };
    model.mix(Mat::from_fn(model.functions(), scales.len() * new, entry).as_ref());
    if modes.complex && is_real {
        modes.complex = false;
        for estimate in modes.eigenvalues.iter_mut().filter(|estimate| is_real_value(estimate)) {
            estimate.value.im = 0.0;
        }
        // Dropping the imaginary part of a repeated eigenvalue's mode changes its norm.
        return normalise(modes, problem, weighted);
    }
    Ok(())
}
