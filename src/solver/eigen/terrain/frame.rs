//! How a problem is put to the network: in which weight, in which window, and with which extra inputs.

use super::basin::Basin;
use super::cloud::Cloud;
use super::inputs::{Rough, jumps};
use super::landscape::{Landscape, force, log_slopes};
use super::walkers::Walkers;
use super::weight::potential_of;
use super::wells::{Well, home, normal_blocks, wells};
use super::window::Reach;
use crate::expression::Field;
use crate::math::BLOCK;
use crate::problem::{Condition, Find, Invalid, Operator, Region};
use crate::solver::eigen::posed::{Factor, Posed};
use crate::solver::modes::NOT_NORMALISABLE;
use crate::solver::sampling::{Sampler, Sequence};

/// Places that stand for the modes.
const PLACES: usize = 1024;
/// A Gaussian's square is below 1e-12 of its peak this many deviations out.
const DEVIATIONS: f64 = 7.5;
/// Each widening multiplies the window's sides by this.
const WIDENING: f64 = 2.5;

const NO_WELL: &str = "no level is bound, as far as a search for wells can tell on this infinite domain. Add a well, or bound the domain";

/// The weight in which the modes are trained and measured.
#[derive(Default)]
enum Weight {
    /// The equation's own, if it has one.
    #[default]
    Stated,
    /// The logarithm of one that makes the operator symmetric.
    Balancing(Field),
    /// That of a Gaussian fitted to the paths of a drift that has no such weight.
    Gaussian(Field),
}

#[derive(Default)]
pub struct Frame {
    weight: Weight,
    /// The logarithm of the weight near its peak.
    log_peak: f64,
    reach: Option<Reach>,
    /// Those that may hold a wanted mode.
    pub wells: Vec<Well>,
    /// The potential that they are wells of, kept above its poles.
    pub softened: Option<Field>,
    pub cloud: Option<Cloud>,
    /// Where the modes are expected, if that is a small part of the domain.
    pub places: Vec<Vec<f64>>,
    pub rough: Rough,
    /// If there is one, it sets the window, the inputs, the points and the start.
    pub basin: Option<Basin>,
    /// In a basin of a weight, the potential that the modes feel.
    pub felt: Option<Field>,
}

fn even_places(region: &Region) -> Vec<Vec<f64>> {
    let blocks = Sampler::Uniform.draw(region, &[], Sequence::Sobol, 0, PLACES / BLOCK);
    let inside = blocks
        .iter()
        .flat_map(|block| (0..BLOCK).filter(|p| block.weights[*p] > 0.0).map(|p| block.point(p)));
    inside.chain([region.middle()]).collect()
}

/// Energies above the wanted levels: a generous one, a likely one, and the lowest that can be.
fn tops(operator: &Operator, find: &Find, cloud: &Cloud, best: &Well) -> [f64; 3] {
    let step = best.least_gap();
    let energy = |value: f64| -operator.sign * value;
    let likely = match (find, operator.interaction) {
        (_, Some(interaction @ 0.0..)) => {
            cloud.filled_to(interaction, step) + 0.25 * best.gaps.iter().sum::<f64>()
        }
        (Find::Lowest(count) | Find::Index(count), _) => cloud.energy_of(*count as f64, step),
        (Find::Near(targets), _) => targets
            .iter()
            .map(|target| energy(target.re) + 0.5 * target.im.abs())
            .fold(f64::NEG_INFINITY, f64::max),
        (Find::Explore { re, .. }, _) => energy(re.0).max(energy(re.1)),
        _ => best.energy,
    };
    let likely = likely.max(best.energy);
    [cloud.energy_of(2.0 * cloud.levels_below(likely) + 1.0, step).max(likely), likely, best.energy]
}

impl Frame {
    /// Changes nothing in the training. The verdict still needs the cloud, to tell whether a mode is near its target.
    pub fn unadapted(operator: &Operator, find: &Find) -> Self {
        let is_needed = matches!(find, Find::Near(_)) && operator.is_symmetric();
        let surveyed = is_needed.then(|| Self::new(operator, find, false, Some(false)).ok());
        Self { cloud: surveyed.flatten().and_then(|frame| frame.cloud), ..Self::default() }
    }

    /// Finds the wells, and the window around them. False if there is none.
    fn map_wells(&mut self, landscape: &Landscape, find: &Find) -> bool {
        /// A well is narrow if it is no wider than this share of an axis.
        const NARROW: f64 = 0.05;
        let region = landscape.region();
        let mut wells = wells(landscape);
        let cloud = Cloud::new(landscape, &wells);
        let Some(best) = wells.first().cloned() else {
            self.cloud = region.is_bounded().then_some(cloud);
            return false;
        };
        let tops = tops(landscape.operator, find, &cloud, &best);
        // A Gaussian along the axes fits a tilted well badly, so a well may hold a level far below its energy.
        wells.retain(|well| well.energy - 0.25 * well.gaps.iter().sum::<f64>() <= tops[0]);
        let is_narrow = |well: &Well| {
            (0..region.dim()).any(|axis| well.widths[axis] < 2.0 * NARROW * region.half_width(axis))
        };
        let (mut reach, allowed) =
            (Reach::of(landscape, &wells, &tops), cloud.places(tops[1], PLACES / 2));
        if is_narrow(&best) {
            let normals =
                normal_blocks(region.dim(), 0, (PLACES / 2 / BLOCK).div_ceil(wells.len()));
            let blocks = wells
                .iter()
                .flat_map(|well| normals.iter().map(|normals| well.spread(normals, 1.5)));
            let around = blocks.flat_map(|rows| {
                (0..BLOCK).map(move |p| {
                    (0..rows.len()).map(|axis| region.wrap(axis, rows[axis][p])).collect()
                })
            });
            let window = reach.window(region, 1.0);
            let is_inside = |place: &Vec<f64>| {
                region.contains(place)
                    && (0..place.len()).all(|axis| window.wrap(axis, place[axis]) == place[axis])
            };
            self.places = around.chain(allowed).filter(is_inside).collect();
        }
        // A face that gains binds modes of its own.
        for (axis, faces) in region.faces.iter().enumerate() {
            for side in (0..2).filter(|side| faces[*side].robin().is_some_and(|a| a < 0.0)) {
                reach.bounds[axis][side] = <[f64; 2]>::from(region.bounds(axis))[side];
            }
        }
        let floor = Field::number(best.energy - best.gaps.iter().sum::<f64>());
        self.softened = Some(landscape.potential.max(floor));
        (self.reach, self.wells, self.cloud) = (Some(reach), wells, Some(cloud));
        true
    }

    fn typical_places(&self, region: &Region) -> Vec<Vec<f64>> {
        if self.places.is_empty() {
            even_places(&self.window(region, 0))
        } else {
            self.places.clone()
        }
    }

    /// For an operator with a drift that some weight balances.
    fn balanced(operator: &Operator, find: &Find, for_densities: bool) -> Option<Self> {
        let region = &operator.region;
        let is_periodic = (0..region.dim()).any(|axis| region.is_periodic_along(axis));
        let slopes =
            log_slopes(operator).filter(|_| !is_periodic && operator.imaginary.is_none())?;
        // A density is handed over with its weight, and a closure cannot be saved.
        if for_densities && slopes.iter().any(Field::is_closure) {
            return None;
        }
        let mut frame = Self::default();
        (frame.map_wells(&Landscape::new(operator, &slopes), find) || region.is_bounded())
            .then_some(())?;
        let start = frame.wells.first().map_or(home(region), |well| well.centre.clone());
        let places: Vec<Vec<f64>> = frame.typical_places(region).into_iter().step_by(8).collect();
        Some(Self { weight: Weight::Balancing(potential_of(&slopes, &start, &places)?), ..frame })
    }

    /// For any other drift. It needs a weight only if it holds its paths in a small part of the domain.
    fn around_paths(operator: &Operator) -> Option<Self> {
        /// Excited modes lie further out than the paths.
        const SPREAD: f64 = 1.5;
        let region = &operator.region;
        let walkers =
            (region.is_box() && !region.is_periodic()).then(|| Walkers::follow(operator))??;
        let mut reach = Reach::nothing(region.dim());
        for side in [-DEVIATIONS, DEVIATIONS] {
            reach.cover(
                &(0..region.dim())
                    .map(|axis| walkers.mean[axis] + side * walkers.deviation(axis))
                    .collect::<Vec<_>>(),
            );
        }
        let is_held = |axis: &usize| {
            !region.is_periodic_along(*axis)
                && walkers.deviation(*axis) < 0.25 * region.half_width(*axis)
        };
        let held: Vec<usize> = (0..region.dim()).filter(is_held).collect();
        let weight = Weight::Gaussian(walkers.log_gaussian(&held).filter(|_| !held.is_empty())?);
        let spread = |place: &Vec<f64>| {
            let along = |axis: usize| {
                if held.contains(&axis) {
                    walkers.mean[axis] + SPREAD * (place[axis] - walkers.mean[axis])
                } else {
                    place[axis]
                }
            };
            (0..place.len()).map(along).collect()
        };
        let places = walkers
            .places
            .iter()
            .map(spread)
            .filter(|place: &Vec<f64>| region.contains(place))
            .collect();
        Some(Self { weight, reach: Some(reach), places, ..Self::default() })
    }

    /// Looks at the coefficients. A drift that `changes` during training gets no weight. `gaussian` demands a
    /// basin or forbids one, and without it one is taken where it does better.
    pub fn new(
        stated: &Operator,
        find: &Find,
        changes: bool,
        gaussian: Option<bool>,
    ) -> Result<Self, Invalid> {
        /// Up to this many dimensions, the search along the axes is cheap, and sees wells that are too narrow
        /// for a descent.
        const FEW_AXES: usize = 12;
        /// From these on, a basin does better than histograms for one well, and for several.
        const BASIN_FROM: (usize, usize) = (3, 4);
        let dim = stated.region.dim();
        // At the origin of a polar angle the drift has a pole, which the search along the axes takes for a well.
        let is_polar = stated.log_weight.iter().any(|log| !log.angle_centres().is_empty());
        let is_demanded = gaussian == Some(true) || is_polar;
        let plain = || Self::along_axes(stated, find, changes);
        let count = match find {
            Find::Lowest(count) | Find::Index(count) if !changes && gaussian != Some(false) => {
                *count
            }
            _ => return plain(),
        };
        let basin = |known: &[Vec<f64>]| {
            Basin::find(stated, count, known, dim < BASIN_FROM.1 && !is_demanded)
        };
        match (dim > FEW_AXES || is_polar || !stated.region.is_bounded())
            .then(|| basin(&[]))
            .flatten()
        {
            Some(basin) if basin.meets_barrier || is_polar || dim > FEW_AXES => {
                return Ok(Self::default().around(basin, stated));
            }
            _ if dim > FEW_AXES || (dim < BASIN_FROM.0 && !is_demanded) => return plain(),
            _ => {}
        }
        let plain = plain();
        let wells = plain.iter().flat_map(|frame| &frame.wells);
        match basin(&wells.map(|well| well.centre.clone()).collect::<Vec<_>>()) {
            Some(basin) => Ok(plain.unwrap_or_default().around(basin, stated)),
            None => plain,
        }
    }

    fn around(self, basin: Basin, stated: &Operator) -> Self {
        let log_peak = stated.log_weight.as_ref().map_or(0.0, |log| log.at(&basin.gaussian.centre));
        let rough = Rough::of_angles(stated, basin.gaussian.deviation(0));
        let felt = log_slopes(stated).filter(|_| stated.log_weight.is_some());
        let felt = felt.map(|slopes| Landscape::new(stated, &slopes).potential);
        Self { basin: Some(basin), log_peak, places: Vec::new(), rough, felt, ..self }
    }

    fn along_axes(stated: &Operator, find: &Find, changes: bool) -> Result<Self, Invalid> {
        let (operator, region) = (stated.backward.as_deref().unwrap_or(stated), &stated.region);
        let has_drift = operator.log_weight.is_none()
            && force(operator).iter().any(|force| force.constant() != Some(0.0));
        let mut frame = Self::default();
        if !has_drift {
            let slopes =
                operator.log_weight.as_ref().and_then(|_| log_slopes(operator)).unwrap_or_default();
            // A weight that vanishes on an axis of symmetry makes a pole there, into which the search would fall.
            let is_natural = region.faces.as_flattened().contains(&Condition::Natural);
            if !frame.map_wells(&Landscape::new(operator, &slopes), find) && is_natural {
                frame.map_wells(&Landscape::new(operator, &[]), find);
            }
        } else if let Some(balanced) =
            (!changes).then(|| Self::balanced(operator, find, stated.backward.is_some())).flatten()
        {
            frame = balanced;
        } else if !(changes && region.is_bounded()) {
            frame = Self::around_paths(operator).unwrap_or_default();
        }
        // The wells move with the constant, and may leave a window that was cut around them.
        if changes && region.is_bounded() {
            frame = Self { cloud: frame.cloud, ..Self::default() };
        }
        if frame.reach.is_none() && !region.is_bounded() {
            return Err(if stated.stationary {
                Invalid::new("find", NOT_NORMALISABLE)
            } else {
                Invalid::new("find", NO_WELL)
            });
        }
        let (window, places) = (frame.window(region, 0), frame.typical_places(region));
        let posed = frame.pose(stated)?;
        if let Some(log_weight) = &posed.log_weight {
            frame.log_peak = places
                .iter()
                .map(|place| log_weight.at(place))
                .filter(|log| log.is_finite())
                .fold(f64::MIN, f64::max);
        }
        frame.check_normalisable(stated, &window)?;
        if !changes {
            frame.rough = Rough::of(operator, &window, &places, &posed.surfaces.interfaces);
        }
        Ok(frame)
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
        Invalid::unless(
            !stated.stationary || (0..2 * window.dim()).all(falls),
            "find",
            NOT_NORMALISABLE,
        )
    }

    /// The part of the domain that is trained on, after so many widenings.
    pub fn window(&self, region: &Region, widenings: u32) -> Region {
        if let Some(basin) = &self.basin {
            return basin.window(region, widenings);
        }
        self.reach
            .as_ref()
            .map_or(region.clone(), |reach| reach.window(region, WIDENING.powi(widenings as i32)))
    }

    pub fn is_barely_bound(&self) -> bool {
        self.wells.iter().any(|well| well.is_barely_bound)
    }

    pub fn meets_barrier(&self) -> bool {
        match &self.basin {
            Some(basin) => basin.meets_barrier,
            None => self.reach.as_ref().is_some_and(|reach| reach.meets_barrier),
        }
    }

    /// The operator as it is trained.
    ///
    /// A density p is written as ρq. With the weight that balances the drift, q obeys the backward equation. With
    /// another, it obeys the forward one with 2Q∇ln ρ added to the drift and (Lρ)/ρ to the reaction.
    pub fn pose(&self, stated: &Operator) -> Result<Posed, Invalid> {
        if let Some(posed) = self.basin.as_ref().and_then(|basin| basin.pose(stated)) {
            return Ok(posed);
        }
        let dim = stated.region.dim();
        let log_weight = match &self.weight {
            Weight::Stated => stated.log_weight.clone(),
            Weight::Balancing(log) | Weight::Gaussian(log) => Some(log.clone()),
        };
        let mut posed = Posed::plain(stated.clone());
        posed.log_weight = log_weight.map(|log| log - Field::number(self.log_peak));
        posed.symmetric |= matches!(self.weight, Weight::Balancing(_));
        if stated.log_weight.is_some() && self.basin.is_none() {
            posed.surfaces.interfaces = jumps(stated.diffusion.iter().chain(&stated.log_weight));
        }
        let Some(backward) = stated.backward.as_deref() else { return Ok(posed) };
        posed.factor = Factor::Weight;
        let slopes: Vec<Field> = posed
            .log_weight
            .iter()
            .flat_map(|log| (0..dim).map(|axis| log.derivative(axis)))
            .collect();
        let tilt = |i: usize| {
            Field::sum(
                slopes
                    .iter()
                    .enumerate()
                    .map(|(j, slope)| stated.diffusion_field(i, j) * slope.clone()),
            )
        };
        if let Weight::Balancing(_) = self.weight {
            posed.surfaces.tilt = force(backward);
            posed.operator = Operator { region: stated.region.clone(), ..backward.clone() };
            return Ok(posed);
        }
        let cause = "makes the density itself jump, which is solved only for a sum over the axes. Smooth it, with tanh for one";
        Invalid::unless(jumps(backward.diffusion.iter()).is_empty(), "diffusion", cause)?;
        posed.surfaces.tilt = (0..dim).map(tilt).collect();
        posed.surfaces.current = force(backward)
            .into_iter()
            .enumerate()
            .map(|(axis, force)| tilt(axis) - force)
            .collect();
        posed.surfaces.interfaces = jumps(backward.drift.iter());
        let divergence = stated.diffusion_divergence();
        let gain = |axis: usize| {
            tilt(axis).derivative(axis)
                + (tilt(axis) + stated.drift[axis].clone() - divergence[axis].clone())
                    * slopes[axis].clone()
        };
        posed.operator.multiplier =
            stated.multiplier.clone() + Field::sum((0..slopes.len()).map(gain));
        posed.operator.drift = (0..dim)
            .map(|axis| stated.drift[axis].clone() + Field::number(2.0) * tilt(axis))
            .collect();
        posed.symmetric = posed.operator.is_symmetric() && slopes.is_empty();
        Ok(posed)
    }
}
