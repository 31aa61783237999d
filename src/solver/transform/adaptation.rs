//! The weight, the window and the start that fit a network to an operator.

use super::harmonic::divided_by_ground_state;
use super::operator::WeightedOperator;
use super::weight::{Weight, weighted};
use super::window::window;
use crate::expression::Field;
use crate::math::{BLOCK, Gaussian};
use crate::problem::{Condition, Find, Invalid, Operator, Region};
use crate::solver::analysis::basin::Basin;
use crate::solver::analysis::effective_potential::{EffectivePotential, log_slopes};
use crate::solver::analysis::paths::SimulatedPaths;
use crate::solver::analysis::reach::Reach;
use crate::solver::analysis::singularities::Singularities;
use crate::solver::analysis::weight::potential_of;
use crate::solver::analysis::well_map::{PLACES, WellMap};
use crate::solver::analysis::wells::home;
use crate::solver::modes::NOT_NORMALISABLE;
use crate::solver::sampling::{Sampler, Sequence};

#[derive(Default)]
pub struct Adaptation {
    weight: Weight,
    /// The logarithm of the weight near its peak.
    log_peak: f64,
    pub map: WellMap,
    pub singularities: Singularities,
    /// If there is one, it sets the window, the inputs, the points and the start.
    pub basin: Option<Basin>,
    /// One that covers the paths of a drift far from every face. It sets the inputs and the points.
    pub gaussian: Option<Gaussian>,
    /// In a basin of a weight.
    pub effective_potential: Option<Field>,
}

fn even_places(region: &Region) -> Vec<Vec<f64>> {
    let blocks = Sampler::Uniform.draw(region, &[], Sequence::Sobol, 0, PLACES / BLOCK);
    let inside = blocks
        .iter()
        .flat_map(|block| (0..BLOCK).filter(|p| block.weights[*p] > 0.0).map(|p| block.point(p)));
    inside.chain([region.middle()]).collect()
}

impl Adaptation {
    /// With no weight but the equation's own.
    pub fn of(map: WellMap) -> Self {
        Self { map, ..Self::default() }
    }

    /// For an operator with no drift but that of its own weight.
    pub fn around_wells(operator: &Operator, find: &Find) -> Self {
        let slopes = operator.log_weight.as_ref().and_then(|_| log_slopes(operator));
        let map =
            WellMap::new(&EffectivePotential::new(operator, &slopes.unwrap_or_default()), find);
        // A weight that vanishes on an axis of symmetry makes a pole there, into which the search would fall.
        let is_natural = operator.region.faces.as_flattened().contains(&Condition::Natural);
        match map.wells.is_empty() && is_natural {
            true => Self::of(WellMap::new(&EffectivePotential::new(operator, &[]), find)),
            false => Self::of(map),
        }
    }

    /// For an operator with a drift that some weight balances.
    pub fn balanced(operator: &Operator, find: &Find, for_densities: bool) -> Option<Self> {
        let region = &operator.region;
        let is_periodic = (0..region.dim()).any(|axis| region.is_periodic_along(axis));
        let slopes =
            log_slopes(operator).filter(|_| !is_periodic && operator.imaginary.is_none())?;
        // A density is handed over with its weight, and a closure cannot be saved.
        if for_densities && slopes.iter().any(Field::is_closure) {
            return None;
        }
        let plain = Self::of(WellMap::new(&EffectivePotential::new(operator, &slopes), find));
        let best = plain.map.wells.first().map(|well| well.centre.clone());
        let start = best.or_else(|| region.is_bounded().then(|| home(region)))?;
        let places: Vec<Vec<f64>> = plain.typical_places(region).into_iter().step_by(8).collect();
        Some(Self { weight: Weight::Balancing(potential_of(&slopes, &start, &places)?), ..plain })
    }

    /// For any other drift that holds its paths in a small part of the domain.
    pub fn around_paths(operator: &Operator, allows_gaussian: bool) -> Option<Self> {
        /// Excited modes lie further out than the paths.
        const SPREAD: f64 = 1.5;
        /// A Gaussian's square is below 1e-12 of its peak this many deviations out.
        const DEVIATIONS: f64 = 7.5;
        let region = &operator.region;
        let paths = (region.is_box() && !region.is_periodic())
            .then(|| SimulatedPaths::follow(operator))??;
        let mut reach = Reach::nothing(region.dim());
        for side in [-DEVIATIONS, DEVIATIONS] {
            let along = |axis: usize| paths.mean[axis] + side * paths.deviation(axis);
            reach.cover(&(0..region.dim()).map(along).collect::<Vec<_>>());
        }
        let is_held = |axis: &usize| {
            !region.is_periodic_along(*axis)
                && paths.deviation(*axis) < 0.25 * region.half_width(*axis)
        };
        let held: Vec<usize> = (0..region.dim()).filter(is_held).collect();
        let weight = Weight::Gaussian(paths.log_gaussian(&held).filter(|_| !held.is_empty())?);
        let mut places = paths.places.clone();
        for (place, axis) in
            (0..places.len()).flat_map(|at| held.iter().map(move |axis| (at, *axis)))
        {
            places[place][axis] =
                paths.mean[axis] + SPREAD * (places[place][axis] - paths.mean[axis]);
        }
        places.retain(|place| region.contains(place));
        let is_far_from_faces =
            (0..region.dim()).all(|axis| reach.cuts(region, axis, 1.0).iter().all(Option::is_some));
        let gaussian = paths.gaussian(SPREAD).filter(|_| allows_gaussian && is_far_from_faces);
        let map = WellMap { reach: Some(reach), places, ..WellMap::default() };
        Some(Self { weight, gaussian, ..Self::of(map) })
    }

    /// Of the wells that were found along the axes, it keeps what the verdict needs.
    pub fn around_basin(basin: Basin, stated: &Operator, map: WellMap) -> Self {
        let slopes = log_slopes(stated).filter(|_| stated.log_weight.is_some());
        Self {
            log_peak: stated.log_weight.as_ref().map_or(0.0, |log| log.at(&basin.gaussian.centre)),
            singularities: Singularities::of_angles(stated, basin.gaussian.deviation(0)),
            effective_potential: slopes
                .map(|slopes| EffectivePotential::new(stated, &slopes).potential),
            basin: Some(basin),
            ..Self::of(WellMap { places: Vec::new(), ..map })
        }
    }

    fn typical_places(&self, region: &Region) -> Vec<Vec<f64>> {
        match self.map.places.is_empty() {
            true => even_places(&self.window(region, 0)),
            false => self.map.places.clone(),
        }
    }

    /// Scales the weight, and looks for the singularities of coefficients that stay `fixed` during training.
    pub fn completed(mut self, stated: &Operator, fixed: bool) -> Result<Self, Invalid> {
        let (window, places) =
            (self.window(&stated.region, 0), self.typical_places(&stated.region));
        let weighted = self.apply(stated)?;
        if let Some(log_weight) = &weighted.log_weight {
            let logs = places.iter().map(|place| log_weight.at(place));
            self.log_peak = logs.filter(|log| log.is_finite()).fold(f64::MIN, f64::max);
        }
        self.check_normalisable(stated, &window)?;
        if fixed {
            let operator = stated.backward.as_deref().unwrap_or(stated);
            self.singularities =
                Singularities::of(operator, &window, &places, &weighted.surfaces.interfaces);
        }
        Ok(self)
    }

    /// Refuses a stationary density whose weight does not fall towards an infinite end.
    fn check_normalisable(&self, stated: &Operator, window: &Region) -> Result<(), Invalid> {
        const NEGLIGIBLE: f64 = -5.0;
        let Weight::Balancing(log_weight) = &self.weight else { return Ok(()) };
        let falls = |face: usize| {
            let (axis, side, mut place) = (face / 2, face % 2, window.middle());
            place[axis] = <[f64; 2]>::from(window.bounds(axis))[side];
            !stated.region.faces[axis][side].is_open()
                || log_weight.at(&place) - self.log_peak < NEGLIGIBLE
        };
        let is_fine = !stated.stationary || (0..2 * window.dim()).all(falls);
        Invalid::unless(is_fine, "find", NOT_NORMALISABLE)
    }

    /// The part of the domain that is trained on, after so many widenings.
    pub fn window(&self, region: &Region, widenings: u32) -> Region {
        match (&self.basin, &self.map.reach) {
            (Some(basin), _) => basin.window(region, widenings),
            (_, Some(reach)) => window(region, reach, widenings, self.gaussian.is_none()),
            _ => region.clone(),
        }
    }

    /// The Gaussian whose coordinates are the inputs, and which gives the first points, for so many functions.
    pub fn coordinates(&self, functions: usize) -> Option<Gaussian> {
        self.basin.as_ref().map(|basin| basin.spread(functions)).or_else(|| self.gaussian.clone())
    }

    pub fn has_gaussian(&self) -> bool {
        self.basin.is_some() || self.gaussian.is_some()
    }

    pub fn meets_continuum(&self) -> bool {
        self.map.reach.as_ref().is_some_and(|reach| reach.meets_continuum)
    }

    pub fn meets_barrier(&self) -> bool {
        match &self.basin {
            Some(basin) => basin.meets_barrier,
            None => self.map.reach.as_ref().is_some_and(|reach| reach.meets_barrier),
        }
    }

    /// The operator as it is trained.
    pub fn apply(&self, stated: &Operator) -> Result<WeightedOperator, Invalid> {
        let Some(basin) = &self.basin else { return weighted(stated, &self.weight, self.log_peak) };
        let log_weight = stated.log_weight.clone().map(|log| log - Field::number(self.log_peak));
        let as_stated =
            || WeightedOperator { log_weight, ..WeightedOperator::plain(stated.clone()) };
        Ok(divided_by_ground_state(basin, stated).unwrap_or_else(as_stated))
    }
}
