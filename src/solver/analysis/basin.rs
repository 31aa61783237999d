//! One Gaussian that covers the lowest modes: the harmonic approximation of their wells.

use super::confinement::{Confinement, Fit};
use super::minima::minima;
use super::smoothness::is_smooth;
use super::wells::home;
use crate::math::dense::{positive_inverse, spread_projector, symmetric_eigen};
use crate::math::{Gaussian, distance};
use crate::network::{Hermites, lowest_states};
use crate::problem::{Condition, Operator, Region};
use faer::Mat;

const MAX_WELLS: usize = 16;
/// Two fits whose centres are fewer deviations apart are of one well.
const SAME_WELL: f64 = 1.0;
/// A well whose Gaussian is above the wanted levels by this many of their ranges holds none of them.
const OUT_OF_REACH: f64 = 0.5;
/// Modes are negligible this many deviations beyond their turning points.
const TAIL: f64 = 4.0;
/// The window is so many times as wide as the modes reach, and each widening makes it so again.
const ROOM: f64 = 1.5;
/// A well that has less than this share of the harmonic height where the modes end has tails that are too long.
const FLATTEST: f64 = 0.2;
/// States within this share of the least gap count as one cluster.
const CLUSTER: f64 = 0.5;
/// Wells are apart along a direction in which their centres make up this share of the variance. The start takes its gap
/// for that share of the least.
const APART: f64 = 0.2;
const BETWEEN_WELLS: f64 = 0.75;

/// What a basin is wanted for.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// It is like one well, whose states can start the modes.
    Starting,
    /// It only covers them. A shallow well needs no good fit, and the centre may lie on a hill between the wells.
    Covering,
}

pub struct Basin {
    /// Of the ground state's square, or of the weight. Its coordinates z are normal coordinates.
    pub gaussian: Gaussian,
    pub gaps: Vec<f64>,
    pub meets_barrier: bool,
    /// How many modes it is for, and about the lowest level.
    pub count: usize,
    ground: f64,
    /// The last wanted level above the ground, if each well were harmonic and alone.
    pub last_level: f64,
    /// How many deviations out the wanted modes reach along each normal coordinate.
    reach: Vec<f64>,
    /// The height at the centre.
    pub bottom: f64,
    pub is_weight: bool,
    /// Those of the wells that it covers.
    pub centres: Vec<Vec<f64>>,
}

/// `None` unless the operator is −Tr(Q D²) + V, or a diffusion in a weight, with a constant Q on a box.
pub fn confinement_of(operator: &Operator) -> Option<Confinement> {
    let (region, dim) = (&operator.region, operator.region.dim());
    let is_wall =
        |face: &Condition| *face != Condition::Periodic && face.robin().is_none_or(|a| a >= 0.0);
    let is_plain = operator.is_symmetric()
        && operator.is_real()
        && operator.interaction.is_none()
        && operator.sign < 0.0
        && region.is_box()
        && region.faces.as_flattened().iter().all(is_wall);
    let diffusion = Mat::from_fn(dim, dim, |i, j| {
        operator.diffusion_field(i, j).constant().unwrap_or(f64::NAN)
    });
    (is_plain && diffusion.is_all_finite()).then_some(())?;
    match operator.log_weight.as_ref().filter(|log| log.constant().is_none()) {
        Some(log) => operator
            .multiplier
            .constant()
            .and_then(|_| Confinement::new(-log.clone(), true, &diffusion)),
        None => Confinement::new(operator.multiplier.clone(), false, &diffusion),
    }
}

/// The Gaussian with the mean and the covariance of several together.
fn merged(confinement: &Confinement, fits: &[Fit]) -> Option<Fit> {
    let (dim, share) = (confinement.metric.dim(), 1.0 / fits.len() as f64);
    let mean = |axis: usize| share * fits.iter().map(|fit| fit.gaussian.centre[axis]).sum::<f64>();
    let centre: Vec<f64> = (0..dim).map(mean).collect();
    let mut covariance = Mat::<f64>::zeros(dim, dim);
    for Fit { gaussian, .. } in fits {
        let offset = Mat::from_fn(dim, 1, |axis, _| gaussian.centre[axis] - centre[axis]);
        covariance +=
            share * (gaussian.root() * gaussian.root().transpose() + &offset * offset.transpose());
    }
    let inverse = confinement.metric.inverse();
    confinement
        .fit_of(&centre, &positive_inverse((inverse * covariance * inverse.transpose()).as_ref())?)
}

/// The fits of the wells at these places that may hold one of the `count` lowest modes. Any well of a weight may,
/// however high it is. `None` if one of them has no fit. A place without one that lies higher above the first than
/// those modes do is no well, but the plateau around it.
fn wells_at(
    confinement: &Confinement,
    places: &[Vec<f64>],
    first: &Fit,
    count: usize,
    purpose: Purpose,
) -> Option<Vec<Fit>> {
    let range = |fit: &Fit| lowest_states(&fit.gaps, count + 1)[count].0;
    let top = |fit: &Fit| {
        if confinement.is_weight {
            f64::INFINITY
        } else {
            fit.energy() + (1.0 + OUT_OF_REACH) * range(fit)
        }
    };
    let (mut fits, mut ceiling) = (Vec::<Fit>::new(), top(first));
    let bottom = confinement.height.at(&first.gaussian.centre);
    let plateau = if confinement.is_weight { f64::INFINITY } else { bottom + range(first) };
    for place in places.iter().take(MAX_WELLS) {
        let is_at = |fit: &Fit, place: &[f64]| {
            distance(&fit.gaussian.standardised(place), &vec![0.0; place.len()]) < SAME_WELL
        };
        let fitted = || {
            let round = confinement.round(place)?;
            confinement.settled(round.clone()).or((purpose == Purpose::Covering).then_some(round))
        };
        let height = confinement.height.at(place);
        if height < ceiling {
            let is_first = places.len() == 1 && is_at(first, place);
            let fit = match if is_first { Some(first.clone()) } else { fitted() } {
                None if height > plateau => continue,
                fit => fit?,
            };
            ceiling = ceiling.min(top(&fit));
            if !fits.iter().any(|known| is_at(known, &fit.gaussian.centre)) {
                fits.push(fit);
            }
        }
    }
    fits.retain(|fit| fit.energy() < ceiling);
    Some(fits).filter(|fits| !fits.is_empty())
}

impl Basin {
    /// For the `count` lowest modes, given any `known` places of wells.
    pub fn find(operator: &Operator, count: usize, known: &[Vec<f64>]) -> Option<Self> {
        Self::new(operator, count, known, Purpose::Starting)
    }

    /// One that covers those modes, but may be too unlike one well to start them.
    pub fn covering(operator: &Operator, count: usize) -> Option<Self> {
        Self::new(operator, count, &[], Purpose::Covering)
    }

    fn new(
        operator: &Operator,
        count: usize,
        known: &[Vec<f64>],
        purpose: Purpose,
    ) -> Option<Self> {
        let (confinement, region) = (confinement_of(operator)?, &operator.region);
        let fit_from = |place: &Vec<f64>| confinement.settled(confinement.round(place)?);
        let first = [home(region)].iter().chain(known).find_map(fit_from)?;
        let minima = minima(&confinement, &first, region, known);
        let fits = match minima.is_unbounded_below {
            true => vec![first],
            false => wells_at(&confinement, &minima.places, &first, count, purpose)?,
        };
        let Fit { gaussian, gaps, .. } = match &fits[..] {
            [only] => only.clone(),
            _ => merged(&confinement, &fits)?,
        };
        let mut levels: Vec<f64> = fits
            .iter()
            .flat_map(|fit| lowest_states(&fit.gaps, count))
            .map(|(level, _)| level)
            .collect();
        levels.sort_by(f64::total_cmp);
        let mut quanta = vec![0; gaps.len()];
        for (axis, degree) in lowest_states(&gaps, count).into_iter().flat_map(|(_, state)| state) {
            quanta[axis] = quanta[axis].max(degree);
        }
        let reach = quanta.iter().map(|n| ((4 * n + 2) as f64).sqrt() + TAIL).collect();
        let ground = match confinement.is_weight {
            true => operator.multiplier.constant()?,
            false => fits.iter().map(Fit::energy).fold(f64::INFINITY, f64::min),
        };
        let basin = Self {
            count,
            ground,
            bottom: confinement.height.at(&gaussian.centre),
            gaussian,
            gaps,
            reach,
            last_level: levels[count - 1],
            meets_barrier: minima.is_unbounded_below,
            is_weight: confinement.is_weight,
            centres: fits.iter().map(|fit| fit.gaussian.centre.clone()).collect(),
        };
        let wells = fits.iter().filter(|_| purpose == Purpose::Covering);
        let floor = wells
            .map(|fit| confinement.height.at(&fit.gaussian.centre))
            .fold(basin.bottom, f64::min);
        // Behind a barrier a weight cannot be normalised.
        let holds = if basin.meets_barrier {
            !confinement.is_weight
        } else {
            basin.is_steep(&confinement, floor)
        };
        let is_suited = holds
            && basin.fits_in(region)
            && is_smooth(&confinement.height, &basin.gaussian, &basin.window(region, 0));
        is_suited.then_some(basin)
    }

    fn is_steep(&self, confinement: &Confinement, floor: f64) -> bool {
        let rises = |(axis, sign): (usize, f64)| {
            let mut z = vec![0.0; self.gaps.len()];
            z[axis] = sign * self.reach[axis];
            let harmonic =
                z[axis].powi(2) * if self.is_weight { 0.5 } else { 0.25 * self.gaps[axis] };
            confinement.height.at(&self.gaussian.point(&z)) - floor > FLATTEST * harmonic
        };
        (0..self.gaps.len()).flat_map(|axis| [(axis, -1.0), (axis, 1.0)]).all(rises)
    }

    /// How far from the centre the modes reach along an axis.
    fn extent(&self, axis: usize) -> f64 {
        let parts = self.gaussian.root().row(axis).iter().zip(&self.reach);
        parts.map(|(part, reach)| (part * reach).powi(2)).sum::<f64>().sqrt()
    }

    fn fits_in(&self, region: &Region) -> bool {
        (0..region.dim()).all(|axis| {
            let ((from, to), centre) = (region.bounds(axis), self.gaussian.centre[axis]);
            (centre - from).min(to - centre) > self.extent(axis)
        })
    }

    /// A box around the modes. The functions are free on its faces, where nothing is left of them.
    pub fn window(&self, region: &Region, widenings: u32) -> Region {
        let along = |axis: usize| {
            let ((from, to), centre) = (region.bounds(axis), self.gaussian.centre[axis]);
            let half = ROOM.powi(1 + widenings as i32) * self.extent(axis);
            let open = |end: f64| Condition::Open {
                end: Some(end).filter(|end| end.is_finite()),
                held: false,
            };
            ((from.max(centre - half), to.min(centre + half)), [open(from), open(to)])
        };
        Region::axes((0..region.dim()).map(along))
    }

    /// How many states there are up to the first above the cluster of the `count`-th, but at most `most`.
    pub fn past_the_cluster(&self, count: usize, most: usize) -> usize {
        let states = lowest_states(&self.gaps, most.max(count));
        let top = states[count - 1].0 + CLUSTER * self.gaps[0];
        states.iter().position(|(energy, _)| *energy > top).map_or(most, |above| above + 1)
    }

    /// How many states there are up to the first beyond a level, unless that is more than `most`.
    pub fn count_past(&self, level: f64, most: usize) -> Option<usize> {
        /// A soft well's levels lie under the harmonic ones by up to this factor.
        const SOFTNESS: f64 = 1.1;
        let is_beyond = |(energy, _): &(f64, _)| *energy > SOFTNESS * (level - self.ground);
        Some(lowest_states(&self.gaps, most).iter().position(is_beyond)? + 1)
    }

    /// The Gaussian and its gaps, turned so that the directions between the wells come first. The modes that differ
    /// from well to well are the lowest, however narrow the Gaussian is there.
    fn with_wells_first(&self) -> Option<(Gaussian, Vec<f64>)> {
        let (dim, normals) =
            (self.gaps.len(), self.centres.iter().map(|own| self.gaussian.standardised(own)));
        let normals: Vec<Vec<f64>> = normals.collect();
        let centres = Mat::from_fn(normals.len(), dim, |at, axis| normals[at][axis]);
        let between = spread_projector(centres.as_ref(), APART)?;
        let across = Mat::<f64>::identity(dim, dim) - &between;
        let gaps = Mat::from_fn(dim, dim, |i, j| f64::from(i == j) * self.gaps[i]);
        let gaps = &across * gaps * &across + BETWEEN_WELLS * self.gaps[0] * between;
        let (gaps, axes) = symmetric_eigen(gaps.as_ref())?;
        Some((
            Gaussian::new(self.gaussian.centre.clone(), (self.gaussian.root() * axes).as_ref()),
            gaps,
        ))
    }

    /// The lowest states of the Gaussian's own well.
    pub fn start(&self, count: usize) -> Hermites {
        let (gaussian, gaps) =
            self.with_wells_first().unwrap_or_else(|| (self.gaussian.clone(), self.gaps.clone()));
        let states = lowest_states(&gaps, count).into_iter().map(|(_, quanta)| quanta);
        Hermites::new(gaussian, states.collect())
    }

    /// The Gaussian with the covariance of those states together: one with n quanta has the variance 2n + 1.
    pub fn spread(&self, count: usize) -> Gaussian {
        let mut variances = Mat::<f64>::identity(self.gaps.len(), self.gaps.len());
        for (axis, degree) in
            lowest_states(&self.gaps, count).into_iter().flat_map(|(_, state)| state)
        {
            variances[(axis, axis)] += (2 * degree) as f64 / count as f64;
        }
        let origin = vec![0.0; self.gaps.len()];
        self.gaussian.within(&origin, variances.as_ref()).unwrap_or(self.gaussian.clone())
    }
}
