//! Picks the modes that were asked for out of the functions that were trained.

use super::measurement::Measurement;
use super::spacing::is_between_basins;
use crate::math::worst;
use crate::network::Model;
use crate::problem::{Find, Target};
use crate::solver::modes::Estimate;
use crate::solver::objective::moments::{Combination, Moments, combine, own_modes};
use crate::solver::objective::rayleigh::Group;
use crate::solver::objective::ritz::ritz_vectors;
use faer::Mat;
use num_complex::Complex64;
use std::ops::Range;

/// Two modes with a cosine above this are one.
pub const SAME_MODE: f64 = 0.98;

#[derive(Clone)]
pub struct Mode {
    pub combination: Combination,
    pub estimate: Estimate,
}

#[derive(Default)]
pub struct Selection {
    pub wanted: Vec<Mode>,
    pub others: Vec<Estimate>,
    /// Where modes aim at targets: the modes of the `others`.
    pub spares: Vec<Mode>,
    /// Where modes are counted: all of them, in order.
    pub ladder: Vec<Mode>,
}

impl Selection {
    pub fn combinations(&self) -> Vec<Combination> {
        self.wanted.iter().map(|mode| mode.combination.clone()).collect()
    }

    /// The same with the slow modes beside a stationary density among the wanted. Trained alone, the density ends as
    /// a mixture with those, or as one of them, since that leaves so small a residual.
    pub fn with_slow_modes(self, scale: f64) -> Self {
        let (slow, spares): (Vec<Mode>, Vec<Mode>) = (self.spares.into_iter())
            .partition(|mode| is_between_basins(&mode.estimate, &self.others, scale));
        let others = spares.iter().map(|mode| mode.estimate).collect();
        Self { wanted: [self.wanted, slow].concat(), others, spares, ladder: self.ladder }
    }

    /// A model that has the ladder's modes as its own, in any size.
    pub fn model_of_ladder(&self, trained: &Model, complex: bool) -> Model {
        let (mut model, parts) = (trained.clone(), 1 + usize::from(complex));
        let entry = |i: usize, j: usize| {
            let own = self.ladder[j / parts].combination[i];
            [own.re, own.im][j % parts]
        };
        model.mix(Mat::from_fn(trained.functions(), parts * self.ladder.len(), entry).as_ref());
        model
    }

    pub fn estimates(&self) -> Vec<Estimate> {
        self.wanted.iter().map(|mode| mode.estimate).collect()
    }
}

/// The place among some values of the one nearest to a target.
fn nearest_place(values: &[f64], target: f64) -> usize {
    (0..values.len())
        .min_by(|a, b| (values[*a] - target).abs().total_cmp(&(values[*b] - target).abs()))
        .unwrap_or(0)
}

/// The places, counted from 0, of the ascending Ritz values that training must get right. With targets, those are
/// the nearest and their rivals on either side.
pub fn wanted_places(find: &Find, values: &[f64]) -> Range<usize> {
    match find {
        Find::Index(k) => k - 1..*k,
        Find::Lowest(k) => 0..*k,
        Find::Near(targets) => {
            let sides = |target: &Target| {
                let above = values.partition_point(|value| *value < target.re);
                [above.saturating_sub(1), above.min(values.len() - 1)]
            };
            let places = || targets.iter().flat_map(sides);
            places().min().unwrap_or(0)..places().max().unwrap_or(0) + 1
        }
        _ => 0..1,
    }
}

fn measured(measurement: &Measurement, combination: Combination) -> Mode {
    Mode { estimate: measurement.estimate(&combination), combination }
}

fn add_multiple(sum: &mut Combination, factor: Complex64, term: &[Complex64]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term);
}

/// Whether two eigenvalues cannot be told apart.
pub fn tied(a: &Estimate, b: &Estimate) -> bool {
    (a.value - b.value).norm() <= 0.5 * (a.residual + b.residual)
}

/// The Ritz vectors in the span of `basis`.
fn ritz_combinations(
    moments: &Moments,
    basis: &[Combination],
    complex: bool,
    noise: f64,
) -> Option<Vec<Combination>> {
    let size = basis.len();
    let s = Mat::from_fn(size, size, |i, j| moments.inner(&basis[i], &basis[j]));
    let h = Mat::from_fn(size, size, |i, j| moments.element(&basis[i], &basis[j]));
    let vectors = ritz_vectors(&s, &h, complex, noise)?;
    Some(vectors.col_iter().map(|vector| combine(basis, vector.iter().copied())).collect())
}

fn ritz_modes(
    measurement: &Measurement,
    basis: &[Combination],
    complex: bool,
) -> Option<Vec<Mode>> {
    let modes = |noise: f64| -> Option<Vec<Mode>> {
        let vectors = ritz_combinations(&measurement.total, basis, complex, noise)?;
        Some(vectors.into_iter().map(|vector| measured(measurement, vector)).collect())
    };
    let mut errors: Vec<f64> =
        modes(f64::INFINITY)?.iter().map(|mode| mode.estimate.sampling_error).collect();
    errors.sort_by(f64::total_cmp);
    modes(20.0 * errors[errors.len() / 2])
}

/// For each target, the place of the nearest mode. Of a repeated eigenvalue, it is a copy not yet taken.
fn nearest_places(modes: &[Mode], targets: &[Target]) -> Vec<usize> {
    let values: Vec<f64> = modes.iter().map(|mode| mode.estimate.value.re).collect();
    let mut places: Vec<usize> = Vec::new();
    for best in targets.iter().map(|target| nearest_place(&values, target.re)) {
        let is_free_copy = |place: &usize| {
            !places.contains(place) && tied(&modes[*place].estimate, &modes[best].estimate)
        };
        let is_taken = places.contains(&best);
        places.push((0..modes.len()).filter(|_| is_taken).find(is_free_copy).unwrap_or(best));
    }
    places
}

fn ordered(measurement: &Measurement, basis: &[Combination], find: &Find) -> Option<Selection> {
    let mut modes = ritz_modes(measurement, basis, false)?;
    modes.sort_by(|a, b| a.estimate.value.re.total_cmp(&b.estimate.value.re));
    modes.iter_mut().zip(1..).for_each(|(mode, index)| mode.estimate.index = Some(index));
    let places: Vec<usize> = match find {
        Find::Near(targets) => nearest_places(&modes, targets),
        _ => wanted_places(find, &[]).collect(),
    };
    Some(Selection {
        wanted: places.iter().map(|place| modes[*place].clone()).collect(),
        others: (0..modes.len())
            .filter(|place| !places.contains(place))
            .map(|place| modes[place].estimate)
            .collect(),
        spares: Vec::new(),
        ladder: modes,
    })
}

/// For each target, its group's nearest Ritz pair. A repeated eigenvalue gives orthogonal modes.
fn nearest(
    measurement: &Measurement,
    mut basis: &[Combination],
    groups: &[Group],
    complex: bool,
) -> Option<Selection> {
    let moments = &measurement.total;
    let mut selection = Selection::default();
    for group in groups {
        let mut modes = ritz_modes(measurement, basis.split_off(..group.size)?, complex)?;
        // A mixture of modes on both sides of the target has a near quotient, but a large residual.
        let distance =
            |mode: &Mode| (mode.estimate.value - group.target).norm().hypot(mode.estimate.residual);
        modes.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        let best = modes[0].estimate;
        let taken: Vec<&Mode> =
            selection.wanted.iter().filter(|mode| tied(&mode.estimate, &best)).collect();
        let overlap = |mode: &Mode| {
            taken
                .iter()
                .map(|other| moments.overlap(&other.combination, &mode.combination).powi(2))
                .sum::<f64>()
        };
        let as_good = |index: &usize| {
            *index == 0 || (modes[*index].estimate.value - best.value).norm() <= best.residual
        };
        let choice = (0..modes.len())
            .filter(as_good)
            .min_by(|a, b| overlap(&modes[*a]).total_cmp(&overlap(&modes[*b])))?;
        let mut mode = modes.remove(choice);
        if !taken.is_empty() && overlap(&mode) < SAME_MODE.powi(2) {
            for Mode { combination: other, .. } in &taken {
                let share = moments.inner(other, &mode.combination) / moments.inner(other, other);
                add_multiple(&mut mode.combination, -share, other);
            }
            mode = measured(measurement, mode.combination);
        }
        selection.wanted.push(mode);
        selection.others.extend(modes.iter().map(|mode| mode.estimate));
        selection.spares.extend(modes);
    }
    Some(selection)
}

/// The distinct modes that are `good`, the least damped first. If there is none, the best.
fn distinct(
    measurement: &Measurement,
    basis: Vec<Combination>,
    upper_half: bool,
    good: impl Fn(&Estimate) -> bool,
) -> Selection {
    // The conjugate of a real operator's mode is a mode.
    let upright = |mode: Combination| {
        let is_astray = (measurement.total.quotient(&mode).im < 0.0) == upper_half;
        if is_astray && measurement.total.imaginary.is_none() {
            mode.iter().map(Complex64::conj).collect()
        } else {
            mode
        }
    };
    let mut modes: Vec<Mode> =
        basis.into_iter().map(|mode| measured(measurement, upright(mode))).collect();
    modes.sort_by(|a, b| a.estimate.residual.total_cmp(&b.estimate.residual));
    let mut selection = Selection::default();
    for mode in modes {
        let overlaps = selection
            .wanted
            .iter()
            .map(|other| measurement.total.overlap(&other.combination, &mode.combination));
        let repeats = selection.wanted.iter().any(|other| tied(&other.estimate, &mode.estimate))
            || worst(overlaps) > SAME_MODE;
        if selection.wanted.is_empty() || (good(&mode.estimate) && !repeats) {
            selection.wanted.push(mode);
        } else if !repeats {
            selection.others.push(mode.estimate);
        }
    }
    selection.wanted.sort_by(|a, b| b.estimate.value.re.total_cmp(&a.estimate.value.re));
    selection
}

/// `None` if the functions are not finite or not independent. `Explore` keeps the modes that are `good`.
pub fn select(
    measurement: &Measurement,
    find: &Find,
    groups: &[Group],
    complex: bool,
    good: impl Fn(&Estimate) -> bool,
) -> Option<Selection> {
    let basis = own_modes(measurement.total.s.nrows(), complex);
    let selection = match find {
        _ if groups.is_empty() => ordered(measurement, &basis, find)?,
        Find::Explore { im, .. } => distinct(measurement, basis, im.0 + im.1 >= 0.0, good),
        _ => nearest(measurement, &basis, groups, complex)?,
    };
    selection.wanted.iter().all(|mode| mode.estimate.residual.is_finite()).then_some(selection)
}
