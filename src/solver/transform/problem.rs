//! A problem as it is put to the network. It takes no seed, so the defaults do not depend on one.

use super::adaptation::Adaptation;
use super::harmonic::anharmonic_part;
use super::operator::{Factor, WeightedOperator};
use super::reduction::Reduction;
use crate::expression::Field;
use crate::network::Feature;
use crate::problem::{Find, Invalid, Operator, Region, Target, Task};
use crate::solver::analysis::couplings::{couplings, lattice_waves};
use crate::solver::analysis::scales::Scales;
use crate::solver::analysis::wells::MANY_AXES;
use crate::solver::sampling::{Sampler, Sequence, Vegas};

pub struct TransformedProblem {
    /// The question. A stationary density is asked for as the lowest mode, or as the one nearest to 0.
    pub find: Find,
    /// The stated domain, and the part of it that is trained on at first.
    pub domain: Region,
    pub window: Region,
    pub adaptation: Adaptation,
    /// If there is one, everything else here is about its operator.
    pub reduction: Option<Reduction>,
    pub scales: Scales,
    /// The operator's sign: 1 for a generator, whose spectrum has a top, and −1 for an energy.
    pub sign: f64,
    /// Inputs for the terms by which the coefficients tie the axes together.
    pub couplings: Vec<Feature>,
    /// The gap that diffusion alone would make across the window, Q(π/L)². Levels of unlike shape are no closer.
    pub least_gap: f64,
    pub is_adapted: bool,
    pub is_symmetric: bool,
    /// The k of Bloch's factor, or zeros, if there is a vector potential.
    pub wave_vector: Option<Vec<f64>>,
    pub is_condensate: bool,
    pub is_stationary: bool,
    /// For a diffusion, the eigenvalues from this number on are rates of decay.
    pub first_rate: Option<usize>,
}

impl Default for TransformedProblem {
    fn default() -> Self {
        let nowhere = Region::walled(Vec::new());
        Self {
            find: Find::Stationary,
            domain: nowhere.clone(),
            window: nowhere,
            adaptation: Adaptation::default(),
            reduction: None,
            scales: Scales::default(),
            sign: 1.0,
            couplings: Vec::new(),
            least_gap: 0.0,
            is_adapted: false,
            is_symmetric: false,
            wave_vector: None,
            is_condensate: false,
            is_stationary: false,
            first_rate: None,
        }
    }
}

/// The centre of some places along an axis, and the standard deviation of a Gaussian with their quantiles.
fn spread(places: &[Vec<f64>], axis: usize) -> (f64, f64) {
    /// A Gaussian has this share of its mass beyond one standard deviation on each side.
    const TAIL: f64 = 0.16;
    let mut along: Vec<f64> = places.iter().map(|place| place[axis]).collect();
    along.sort_by(f64::total_cmp);
    let [low, high] = [TAIL, 1.0 - TAIL].map(|share| along[(share * along.len() as f64) as usize]);
    (0.5 * (low + high), 0.5 * (high - low))
}

fn least_gap(operator: &Operator) -> f64 {
    let region = &operator.region;
    let block = &Sampler::Uniform.draw(region, &[], Sequence::Sobol, 0, 1)[0];
    let along = |axis: usize| {
        let least = operator
            .diffusion(axis, axis, &block.points)
            .iter()
            .copied()
            .fold(f64::INFINITY, f64::min);
        least * (std::f64::consts::FRAC_PI_2 / region.half_width(axis)).powi(2)
    };
    (0..region.dim()).map(along).filter(|gap| *gap > 0.0).reduce(f64::min).unwrap_or(0.0)
}

fn coupling_inputs(stated: &Operator, adaptation: &Adaptation, window: &Region) -> Vec<Feature> {
    const WAVES_PER_AXIS: usize = 4;
    let dim = stated.region.dim();
    let waves = couplings(stated).into_iter().take(WAVES_PER_AXIS * dim).map(Feature::Wave);
    // Among few axes a network finds the anharmonic directions by itself.
    let basin = adaptation.basin.as_ref().filter(|_| dim > MANY_AXES);
    let lattice = lattice_waves(stated, window).into_iter().take(2 * WAVES_PER_AXIS * dim);
    waves
        .chain(lattice.map(Feature::Formula))
        .chain(basin.and_then(|basin| anharmonic_part(basin, stated)).map(Feature::Formula))
        .collect()
}

impl TransformedProblem {
    /// `stated` is the reduction's operator, if there is one.
    pub fn new(
        task: &Task,
        stated: Operator,
        find: Find,
        reduction: Option<Reduction>,
        adaptation: Adaptation,
        is_adapted: bool,
    ) -> Result<Self, Invalid> {
        let (weighted, window) = (adaptation.apply(&stated)?, adaptation.window(&stated.region, 0));
        let is_symmetric = weighted.symmetric
            && (task.anneal.is_none() || Operator::new(task, 1.0)?.is_symmetric());
        let find = match find {
            Find::Stationary if is_symmetric => Find::Lowest(1),
            Find::Stationary => Find::Near(vec![Target { re: 0.0, im: 0.0 }]),
            other => other,
        };
        let mut effective = Operator { region: window.clone(), ..weighted.operator };
        if let Some(softened) = &adaptation.map.softened {
            (effective.multiplier, effective.drift) =
                (Field::number(-effective.sign) * softened.clone(), Vec::new());
        } else if let Some(log_weight) =
            weighted.log_weight.filter(|_| !adaptation.map.places.is_empty())
        {
            // Only the weight says where the modes are, and only the diffusion how far apart the levels.
            let middle = window.middle();
            let rate = effective.diffusion_field(0, 0).at(&middle)
                / spread(&adaptation.map.places, 0).1.powi(2);
            (effective.multiplier, effective.drift) =
                (Field::number(0.5 * effective.sign * rate) * log_weight, Vec::new());
        }
        let mut scales = match &adaptation.basin {
            Some(basin) => Scales::of_basin(basin),
            None => Scales::new(&effective, &find),
        };
        if !adaptation.map.places.is_empty() && window.is_box() {
            let narrow = |axis: &usize| !window.is_periodic_along(*axis);
            (0..window.dim())
                .filter(narrow)
                .for_each(|axis| scales.spread[axis] = spread(&adaptation.map.places, axis));
        }
        let (least_gap, couplings) =
            (least_gap(&effective), coupling_inputs(&stated, &adaptation, &window));
        Ok(Self {
            least_gap,
            find,
            window,
            adaptation,
            reduction,
            scales,
            is_adapted,
            is_symmetric,
            sign: stated.sign,
            couplings,
            wave_vector: stated.magnetic.as_ref().map(|own| own.wave_vector.clone()),
            is_condensate: stated.interaction.is_some(),
            is_stationary: stated.stationary,
            first_rate: stated.first_rate(),
            domain: stated.region,
        })
    }

    /// Whether the trained operator is anything but the stated one, on the stated domain.
    pub fn is_transformed(&self, weighted: &WeightedOperator) -> bool {
        self.is_adapted || weighted.factor != Factor::One || weighted.surfaces.are_in(&self.window)
    }

    /// Whether each mode is two functions.
    pub fn is_complex(&self) -> bool {
        !self.is_symmetric || self.wave_vector.is_some()
    }

    pub fn targets(&self) -> &[Target] {
        if let Find::Near(targets) = &self.find { targets } else { &[] }
    }

    /// By a harmonic start or by Weyl's law, about how many of the lowest levels reach past every target.
    pub fn levels_to_targets(&self) -> Option<usize> {
        /// The estimate is poor for the first few levels, so it is given this factor and so many more.
        const ALLOWANCE: (f64, f64) = (1.4, 1.5);
        let highest =
            self.targets().iter().map(|target| -self.sign * target.re).reduce(f64::max)?;
        if let Some(basin) = &self.adaptation.basin {
            return Some(basin.count);
        }
        let weyl =
            self.adaptation.map.weyl.as_ref().filter(|_| self.is_adapted && self.is_symmetric)?;
        Some((ALLOWANCE.0 * weyl.levels_below(highest) + ALLOWANCE.1).ceil() as usize)
    }

    /// Whether the rates of a diffusion are counted, and it has several wells.
    pub fn may_have_slow_rates(&self) -> bool {
        let counts_rates =
            self.first_rate.is_some() && matches!(self.find, Find::Lowest(2..) | Find::Index(2..));
        let in_basin = self.adaptation.basin.as_ref().map_or(0, |basin| basin.centres.len());
        counts_rates && self.adaptation.map.wells.len().max(in_basin) > 1
    }

    /// A density on a window that covers the modes.
    pub fn density(&self, window: &Region) -> Vegas {
        let places = &self.adaptation.map.places;
        match places.is_empty() || !window.is_box() {
            true => self.scales.density.clone(),
            false => Vegas::following(
                window,
                (0..window.dim()).map(|axis| places.iter().map(|place| place[axis]).collect()),
            ),
        }
    }

    /// Whether the modes fill only a small part of this axis.
    pub fn is_narrow(&self, axis: usize) -> bool {
        const NARROW: f64 = 0.2;
        // A window that was cut around them is all tails.
        let is_cut = self.window.faces[axis].iter().any(|face| face.is_open());
        self.window.as_ball().is_none()
            && (is_cut || self.scales.spread[axis].1 < NARROW * self.window.half_width(axis))
    }

    /// The modes' width along the axis where that is least.
    pub fn width(&self) -> f64 {
        self.scales.spread.iter().map(|(_, deviation)| *deviation).fold(f64::INFINITY, f64::min)
    }
}
