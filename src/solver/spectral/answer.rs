//! Puts the axes' levels and modes together into the eigenvalues and modes that were asked for.

use super::factor::Factor;
use super::measure::Level;
use super::question::picks;
use super::settings::Parts;
use super::sums::Pick;
use crate::network::{Ansatz, Product};
use crate::problem::{Find, Region};
use crate::solver::modes::{Estimate, Modes, is_on_the_real_axis};
use crate::solver::sampling::{Sampler, Vegas};
use num_complex::Complex64;

/// A level's error is taken as this multiple of its change since the round before. That holds even if the error
/// falls only in inverse proportion to the width.
const CHANGE_TO_ERROR: f64 = 3.4;

pub struct Assembled<'a> {
    pub parts: &'a Parts,
    pub factors: &'a [Factor],
    earlier: &'a [Vec<Complex64>],
    pub wanted: Vec<Pick>,
    /// The sums below the one that `Index` asks for.
    passed: Vec<Pick>,
}

impl<'a> Assembled<'a> {
    pub fn new(
        parts: &'a Parts,
        factors: &'a [Factor],
        earlier: &'a [Vec<Complex64>],
    ) -> Option<Self> {
        let levels: Vec<Vec<Complex64>> = factors
            .iter()
            .map(|factor| factor.levels.iter().map(|level| level.value).collect())
            .collect();
        let mut passed = picks(&parts.sum, &parts.find, &levels)?;
        let wanted = match parts.find {
            Find::Lowest(count) | Find::Index(count) if passed.len() < count => return None,
            Find::Index(count) => passed.split_off(count - 1),
            _ => std::mem::take(&mut passed),
        };
        Some(Self { parts, factors, earlier, wanted, passed })
    }

    /// For each axis, its line and the place of its level there.
    pub fn places<'b>(&'b self, pick: &'b Pick) -> impl Iterator<Item = (usize, usize)> + 'b {
        self.parts.sum.line_of_axis.iter().copied().zip(pick.places.iter().copied())
    }

    /// The sum over the axes of a function of line, place and level.
    pub fn total(&self, pick: &Pick, of: impl Fn(usize, usize, &Level) -> f64) -> f64 {
        self.places(pick)
            .map(|(line, place)| of(line, place, &self.factors[line].levels[place]))
            .sum()
    }

    /// The error that is left because the basis is not larger. Infinite after one round.
    pub fn unsettled(&self, line: usize, place: usize) -> f64 {
        let (value, earlier) = (
            self.factors[line].levels[place].value,
            self.earlier.get(line).map_or(&[][..], Vec::as_slice),
        );
        let rivals = match self.parts.axes[line].is_symmetric(&self.parts.sum.lines[line]) {
            true => earlier.get(place..=place).unwrap_or_default(),
            false => earlier,
        };
        CHANGE_TO_ERROR
            * rivals.iter().map(|other| (other - value).norm()).fold(f64::INFINITY, f64::min)
    }

    /// How far a barrier that ends an axis may move a level.
    pub fn leak(&self, line: usize, place: usize) -> f64 {
        self.parts.axes[line].analysis.leak(place)
    }

    /// The distance to the nearest level that differs from this one along a single axis.
    pub fn spacing(&self, pick: &Pick) -> f64 {
        let along = |(line, place): (usize, usize)| {
            let (levels, band) = (&self.factors[line].levels, self.parts.axes[line].band);
            let distinct = |distance: &f64| *distance > 1e-9 * band.spread;
            let others =
                levels.iter().map(|other| other.value).chain([(band.ground + band.spread).into()]);
            others
                .map(|other| (other - levels[place].value).norm())
                .filter(distinct)
                .fold(f64::INFINITY, f64::min)
        };
        self.places(pick).map(along).fold(f64::INFINITY, f64::min)
    }

    fn estimate(&self, pick: &Pick, index: Option<usize>) -> Estimate {
        let value = self.parts.sum.eigenvalue(pick.sum);
        let bar = |line: usize, place: usize, level: &Level| {
            self.unsettled(line, place) + self.leak(line, place) + level.rounding + level.singular
        };
        let error_bar = self.total(pick, bar) + 2.0 * f64::EPSILON * value.norm();
        Estimate {
            // Adding 0 turns −0 into 0.
            value: Complex64::new(
                value.re + 0.0,
                if self.is_real() && is_on_the_real_axis(value, error_bar, self.spacing(pick)) {
                    0.0
                } else {
                    value.im
                },
            ),
            index,
            error_bar,
            mode_error: (error_bar / self.spacing(pick)).sqrt(),
            residual: self.total(pick, |_, _, level| level.residual.powi(2)).sqrt(),
            sampling_error: 0.0,
            condition: self.total(pick, |_, _, level| level.condition.ln()).exp(),
        }
    }

    /// Whether the operator's coefficients are real.
    fn is_real(&self) -> bool {
        self.parts.sum.offset.im == 0.0
            && !self.parts.sum.lines.iter().any(|line| line.is_complex())
    }

    pub fn estimates(&self) -> Vec<Estimate> {
        let is_ordered = matches!(self.parts.find, Find::Lowest(_) | Find::Index(_));
        let indices = (self.passed.len() + 1..).map(|index| is_ordered.then_some(index));
        self.wanted.iter().zip(indices).map(|(pick, index)| self.estimate(pick, index)).collect()
    }

    fn region(&self) -> Region {
        let axis = |line: &usize| {
            let own = &self.factors[*line].model.region;
            (own.bounds(0), own.faces[0])
        };
        Region::axes(self.parts.sum.line_of_axis.iter().map(axis))
    }

    fn product(&self, complex: bool) -> Product {
        let mut used = vec![Vec::new(); self.factors.len()];
        let mut renumbered = |(line, place): (usize, usize)| {
            let known = used[line].iter().position(|other| *other == place);
            used[line].extend(known.is_none().then_some(place));
            known.unwrap_or(used[line].len() - 1)
        };
        let terms = self
            .wanted
            .iter()
            .map(|pick| self.places(pick).map(&mut renumbered).collect())
            .collect();
        Product {
            region: self.region(),
            factors: self
                .factors
                .iter()
                .zip(&used)
                .map(|(factor, places)| factor.keeping(places, complex))
                .collect(),
            factor_of_axis: self.parts.sum.line_of_axis.clone(),
            complex,
            terms,
        }
    }

    fn axis_shares(&self) -> Vec<f64> {
        let share = |axis: usize, pick: &Pick| {
            let own =
                self.factors[self.parts.sum.line_of_axis[axis]].levels[pick.places[axis]].kinetic;
            own / self.total(pick, |_, _, level| level.kinetic).max(f64::MIN_POSITIVE)
        };
        let largest =
            |axis: usize| self.wanted.iter().map(|pick| share(axis, pick)).fold(0.0, f64::max);
        (0..self.parts.sum.line_of_axis.len()).map(largest).collect()
    }

    fn sampler(&self, region: &Region) -> Sampler {
        let along = |(axis, line): (usize, &usize)| -> Vec<f64> {
            self.wanted
                .iter()
                .flat_map(|pick| self.factors[*line].quantiles[pick.places[axis]].iter().copied())
                .collect()
        };
        Sampler::Vegas(Vegas::following(
            region,
            self.parts.sum.line_of_axis.iter().enumerate().map(along),
        ))
    }

    pub fn modes(&self) -> Modes {
        let eigenvalues = self.estimates();
        let complex =
            !self.is_real() || eigenvalues.iter().any(|estimate| estimate.value.im != 0.0);
        let product = self.product(complex);
        Modes {
            resonances: None,
            sampler: self.sampler(&product.region),
            model: Ansatz::Product(product),
            complex,
            eigenvalues,
            spectrum: (1..)
                .zip(&self.passed)
                .map(|(index, pick)| self.estimate(pick, Some(index)))
                .collect(),
            axis_shares: self.axis_shares(),
            path: Vec::new(),
            before_annealing: None,
        }
    }
}
