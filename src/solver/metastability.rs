//! Metastable sets. If m slow modes are about constant on each of m sets, their values fall into m clusters.

use super::sampling::Block;
use crate::math::dense::symmetric_eigen;
use crate::math::mixture::gaussian_of;
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Gaussian, distance};
use crate::problem::Region;
use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

const MOST_SETS: usize = 12;
/// The sets must explain this share of the variance of every slow mode. The two halves of one well explain 2/π.
const EXPLAINED: f64 = 0.85;
/// Of k-means: the starts, and the steps from each.
const TRIALS: (usize, usize) = (4, 6);
/// The weights of the sets are noise if the points count for fewer than so many of equal mass.
const FEWEST_POINTS: f64 = 1000.0;

/// A set that paths stay in for long.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MetastableSet {
    /// Its share of the stationary density.
    pub weight: f64,
    /// The mean stay in it, in the Markov chain between the sets that has the slow modes' rates.
    pub lifetime: f64,
    /// Its mean point.
    pub centre: Vec<f64>,
}

pub struct Partition {
    pub sets: Vec<MetastableSet>,
    /// The mean and covariance of the slow modes' values, and each set's mean value in its deviations.
    spread: Gaussian,
    means: Vec<Vec<f64>>,
}

/// At each point, the values of so many modes after the stationary one.
fn slow_values(modes: &[Vec<Complex64>], count: usize) -> Mat<f64> {
    Mat::from_fn(modes[0].len(), count, |p, mode| modes[mode + 1][p].re)
}

fn standardised(spread: &Gaussian, values: &Mat<f64>) -> Vec<Vec<f64>> {
    values
        .row_iter()
        .map(|row| spread.standardised(&row.iter().copied().collect::<Vec<_>>()))
        .collect()
}

/// The number of the nearest mean, and its distance.
fn nearest(means: &[Vec<f64>], value: &[f64]) -> (usize, f64) {
    let distances = means.iter().map(|mean| distance(mean, value)).enumerate();
    distances.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 1.0))
}

/// Each cluster's mass and mean, by k-means from far-apart starts. The masses sum to 1.
fn clusters(values: &[Vec<f64>], masses: &[f64], random: &mut Random) -> Vec<(f64, Vec<f64>)> {
    let (dim, mut means) = (values[0].len(), Vec::new());
    for _ in 0..=dim {
        let chances = || {
            values.iter().zip(masses).map(|(value, mass)| mass * nearest(&means, value).1.powi(2))
        };
        let mut left = random.uniform() * chances().sum::<f64>();
        let drawn = chances().position(|chance| {
            left -= chance;
            left <= 0.0
        });
        means.push(values[drawn.unwrap_or(0)].clone());
    }
    let mut totals = Vec::new();
    for _ in 0..TRIALS.1 {
        let mut sums = vec![vec![0.0; dim]; dim + 1];
        totals = vec![0.0; dim + 1];
        for (value, mass) in values.iter().zip(masses) {
            let own = nearest(&means, value).0;
            totals[own] += mass;
            sums[own].iter_mut().zip(value).for_each(|(sum, value)| *sum += mass * value);
        }
        let mean =
            |(sum, total): (Vec<f64>, &f64)| sum.into_iter().map(|sum| sum / total).collect();
        means = sums.into_iter().zip(&totals).map(mean).collect();
    }
    totals.into_iter().zip(means).collect()
}

/// The least share of the variance of a combination of the modes that lies between the clusters.
fn explained(clusters: &[(f64, Vec<f64>)]) -> f64 {
    let dim = clusters.len() - 1;
    let between = Mat::<f64>::from_fn(dim, dim, |i, j| {
        clusters.iter().map(|(mass, mean)| mass * mean[i] * mean[j]).sum()
    });
    let eigen = between.is_all_finite().then(|| symmetric_eigen(between.as_ref())).flatten();
    eigen.map_or(0.0, |(shares, _)| shares[0])
}

/// The mean of weighted coordinates. On a periodic axis it is that of points on a circle.
fn mean_along(region: &Region, axis: usize, places: impl Iterator<Item = (f64, f64)>) -> f64 {
    if !region.is_periodic_along(axis) {
        return places.map(|(x, share)| x * share).sum();
    }
    let wavenumber = std::f64::consts::PI / region.half_width(axis);
    let sum: Complex64 =
        places.map(|(x, share)| Complex64::from_polar(share, wavenumber * x)).sum();
    region.wrap(axis, sum.arg() / wavenumber)
}

impl Partition {
    /// Into one more set than there are `rates`, which are those of the modes after the stationary one.
    fn new(
        region: &Region,
        points: &[Block],
        masses: &[f64],
        modes: &[Vec<Complex64>],
        rates: &[f64],
    ) -> Option<Self> {
        let values = slow_values(modes, rates.len());
        let spread = gaussian_of(values.as_ref(), masses, 0.0)?;
        let (values, mut random) =
            (standardised(&spread, &values), Random::new(0, Purpose::Checking, 0));
        let trials = (0..TRIALS.0).map(|_| clusters(&values, masses, &mut random));
        let mut best = trials
            .max_by(|a, b| explained(a).total_cmp(&explained(b)))
            .filter(|best| explained(best) >= EXPLAINED)?;
        best.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (weights, means): (Vec<f64>, Vec<Vec<f64>>) = best.into_iter().unzip();
        // The chain's generator is CΛC⁻¹, where C holds each mode's mean on each set.
        let on_sets: Vec<Vec<f64>> = means.iter().map(|mean| spread.point(mean)).collect();
        let on_sets = Mat::from_fn(means.len(), means.len(), |set, mode| {
            if mode == 0 { 1.0 } else { on_sets[set][mode - 1] }
        });
        let inverse = on_sets.partial_piv_lu().inverse();
        let members: Vec<usize> = values.iter().map(|value| nearest(&means, value).0).collect();
        let set = |(at, weight): (usize, f64)| {
            let leaving = (1..)
                .zip(rates)
                .map(|(mode, rate)| on_sets[(at, mode)] * rate * inverse[(mode, at)]);
            let own = || (0..members.len()).filter(|p| members[*p] == at);
            let total: f64 = own().map(|p| masses[p]).sum();
            let along = |axis: usize| {
                mean_along(
                    region,
                    axis,
                    own().map(|p| (points[p / BLOCK].points[axis][p % BLOCK], masses[p] / total)),
                )
            };
            MetastableSet {
                weight,
                lifetime: leaving.sum::<f64>().recip(),
                centre: (0..region.dim()).map(along).collect(),
            }
        };
        let sets: Vec<MetastableSet> = weights.into_iter().enumerate().map(set).collect();
        let is_sound = |set: &MetastableSet| {
            set.lifetime > 0.0 && (set.lifetime + set.centre.iter().sum::<f64>()).is_finite()
        };
        sets.iter().all(is_sound).then_some(Self { sets, spread, means })
    }

    /// The most sets that the modes give, from their values at points with these stationary `masses`.
    pub fn finest(
        region: &Region,
        points: &[Block],
        masses: &[f64],
        modes: &[Vec<Complex64>],
        rates: &[f64],
    ) -> Option<Self> {
        let total: f64 = masses.iter().sum();
        let masses: Vec<f64> = masses.iter().map(|mass| mass / total).collect();
        let is_enough = crate::math::dot(&masses, &masses).recip() >= FEWEST_POINTS;
        let counts = (1..=rates.len().min(MOST_SETS - 1)).rev().filter(|_| is_enough);
        counts
            .into_iter()
            .find_map(|count| Self::new(region, points, &masses, modes, &rates[..count]))
    }

    /// The set of each point, from the values of the modes there.
    pub fn members(&self, modes: &[Vec<Complex64>]) -> Vec<usize> {
        let values = standardised(&self.spread, &slow_values(modes, self.spread.dim()));
        values.iter().map(|value| nearest(&self.means, value).0).collect()
    }
}
