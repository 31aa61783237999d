//! The stationary mean of a function, and the part that each resonance has in its correlation.

use super::galerkin::Projected;
use super::levels::{Level, joined, parts};
use super::sampled::{Action, Basis, Equation, columns};
use super::settings::Question;
use crate::expression::Field;
use crate::math::{BLOCK, Row};
use crate::solver::analysis::ensemble::Ensemble;
use crate::solver::resonances::{Observed, lags};
use crate::solver::sampling::Block;
use faer::Mat;
use faer::linalg::solvers::Solve;
use num_complex::Complex64;

/// For each function f with its mean m, the norm of Lg − (f − m) on fresh points, where g solves Lg = f − m in the
/// basis. The mean of that residual in the true density is the error of m.
fn poisson_residuals(
    question: &Question,
    basis: Basis,
    projected: &Projected,
    means: &[f64],
    fresh: &[Block],
) -> Vec<f64> {
    let (size, one) = (projected.generator.nrows(), projected.projections.subcols(0, 1));
    let sources = Mat::from_fn(size, means.len(), |i, at| {
        projected.projections[(i, at + 1)] - means[at] * one[(i, 0)]
    });
    // The generator takes the constant to 0, so that eigenvalue is moved.
    let solutions = (&projected.generator - one * one.transpose()).partial_piv_lu().solve(sources);
    let coefficients = &projected.orthonormal * solutions;
    let images = basis
        .combined(
            Action::Inside(Equation::Backward(&question.generator)),
            fresh,
            coefficients.as_ref(),
        )
        .images;
    let centred = |((_, f), mean): (&(String, Field), &f64)| f.clone() - Field::number(*mean);
    let misses = images
        - columns(&question.observables.iter().zip(means).map(centred).collect::<Vec<_>>(), fresh);
    misses.col_iter().map(|miss| miss.norm_l2()).collect()
}

/// The first of the `levels` is the stationary one. The sums are over the projection's own points, where they are
/// exact for any function in the basis. `earlier` is what the round before gave.
pub fn observe(
    question: &Question,
    basis: Basis,
    projected: &Projected,
    levels: &[Level],
    [inner, fresh]: [&[Block]; 2],
    earlier: &[Observed],
) -> Vec<Observed> {
    if question.observables.is_empty() {
        return Vec::new();
    }
    let both = parts(levels.iter().flat_map(|level| [&level.mode, &level.adjoint]));
    let sampled = basis.combined(Action::Nothing, inner, both.as_ref()).values;
    let (mode, adjoint) = (
        |at: usize| joined(sampled.as_ref(), 2 * at),
        |at: usize| joined(sampled.as_ref(), 2 * at + 1),
    );
    let roots: Vec<f64> = inner.iter().flat_map(|block| block.weights.map(f64::sqrt).0).collect();
    let total: f64 = adjoint(0).zip(&roots).map(|(v, root)| v.re * root).sum();
    // With the root of the weight once more, this is each point's stationary probability.
    let density: Vec<f64> = adjoint(0).map(|v| v.re / total).collect();
    let on_points =
        |(_, f): &(String, Field)| inner.iter().flat_map(|block| f.on(&block.points).0).collect();
    let values: Vec<Vec<f64>> = question.observables.iter().map(on_points).collect();
    let mean = |f: &dyn Fn(usize) -> f64| {
        (0..roots.len()).map(|p| density[p] * roots[p] * f(p)).sum::<f64>()
    };
    let means: Vec<f64> = values.iter().map(|f| mean(&|p| f[p])).collect();
    let residuals = poisson_residuals(question, basis, projected, &means, fresh);
    let observed = |(at, (name, _)): (usize, &(String, Field))| {
        let centred = |p: usize| values[at][p] - means[at];
        // ⟨ρ δf, φ⟩⟨ψ, δf⟩
        let amplitude = |level: usize| {
            mode(level).enumerate().map(|(p, u)| u * density[p] * centred(p)).sum::<Complex64>()
                * adjoint(level)
                    .enumerate()
                    .map(|(p, v)| v * roots[p] * centred(p))
                    .sum::<Complex64>()
        };
        let variance = mean(&|p| centred(p).powi(2)).abs();
        let change =
            earlier.get(at).map_or(f64::INFINITY, |before| (before.mean - means[at]).abs());
        Observed {
            name: name.clone(),
            mean: means[at],
            error: 2.0 * change + (residuals[at].powi(2) / variance.sqrt()).min(residuals[at]),
            variance,
            amplitudes: (0..levels.len()).map(amplitude).collect(),
            simulated: Vec::new(),
        }
    };
    question.observables.iter().enumerate().map(observed).collect()
}

/// The autocorrelation of series, one for each block of paths, at so many lags.
fn autocorrelation(series: &[Vec<Row>], lags: usize) -> Vec<f64> {
    let all = || series.iter().flatten().flat_map(|row| row.0);
    let mean = all().sum::<f64>() / all().count() as f64;
    let at_lag = |lag: usize| {
        let pairs = series.iter().flat_map(|own| own.iter().zip(&own[lag..]));
        let sum = pairs.clone().fold(Row::default(), |sum, (a, b)| sum + (*a - mean) * (*b - mean));
        sum.iter().sum::<f64>() / (pairs.count() * BLOCK) as f64
    };
    (0..lags).map(at_lag).collect()
}

/// Adds the correlations of simulated paths at the [`lags`] of these rates, unless that would take too long.
pub fn simulate(question: &Question, seed: u64, rates: &[Complex64], observed: &mut [Observed]) {
    /// The paths settle for as long as the longest lag, and are then recorded for so many times that.
    const DURATIONS: usize = 8;
    let lags = lags(rates);
    let Some(interval) = lags.get(1).filter(|_| !observed.is_empty()) else { return };
    let Ok((ensemble, _)) = Ensemble::settled(&question.generator, seed) else { return };
    let observe = |points: &[Row]| {
        question.observables.iter().map(|(_, f)| f.on(points)).collect::<Vec<Row>>()
    };
    let Some(records) = ensemble.series(*interval, (1 + DURATIONS) * lags.len(), observe) else {
        return;
    };
    for (at, observed) in observed.iter_mut().enumerate() {
        let own = |block: &Vec<Vec<Row>>| block[lags.len()..].iter().map(|rows| rows[at]).collect();
        observed.simulated =
            autocorrelation(&records.iter().map(own).collect::<Vec<_>>(), lags.len());
    }
}
