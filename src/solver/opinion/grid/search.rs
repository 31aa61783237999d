//! Where modes can live, by halving boxes. Interval arithmetic rules out the rest, so no well is too far or too narrow.

use super::part::Part;
use crate::solver::opinion::evidence::Obstacle;
use std::collections::{BTreeMap, VecDeque};

/// An infinite axis is searched up to so many spreads of the answer.
const HORIZON: f64 = 1e6;
/// No box is narrower than this share of that spread.
const NARROWEST: f64 = 1e-9;
const MOST_BOXES: usize = 40_000;
/// A search that has decided every box within so many spreads counts as complete.
const FAR_ENOUGH: f64 = 30.0;
/// Beyond this a coefficient is about to overflow, and nothing lives there.
pub const LARGEST: f64 = 1e100;

/// The ends of each axis.
pub type Bounds = Vec<(f64, f64)>;

pub enum Step {
    Drop,
    Keep,
    /// Along the widest of these axes.
    Halve(Vec<usize>),
}

pub struct Found {
    pub boxes: Vec<Bounds>,
    /// Every box within so many spreads of the answer was decided.
    pub searched: f64,
}

impl Found {
    pub fn is_complete(&self) -> bool {
        self.searched > FAR_ENOUGH
    }
}

/// How many spreads of the answer a box lies from its middle, along the axis where that is most.
pub fn distance(part: &Part, bounds: &Bounds) -> f64 {
    let along = |(axis, (from, to)): (usize, &(f64, f64))| {
        (part.middle(axis).clamp(*from, *to) - part.middle(axis)).abs() / part.spread(axis)
    };
    bounds.iter().enumerate().map(along).fold(0.0, f64::max)
}

pub fn centre(bounds: &[(f64, f64)]) -> Vec<f64> {
    bounds.iter().map(|(from, to)| 0.5 * (from + to)).collect()
}

pub fn domain(part: &Part) -> Bounds {
    let along = |(axis, (from, to)): (usize, &(f64, f64))| {
        let horizon = HORIZON * part.spread(axis);
        let finite = |end: f64| {
            if end.is_finite() { end } else { part.middle(axis) + horizon.copysign(end) }
        };
        (finite(*from), finite(*to))
    };
    part.bounds.iter().enumerate().map(along).collect()
}

/// A box far wider than its distance from the answer is cut near the answer, so that each octave costs the same.
fn halves(part: &Part, bounds: Bounds, axes: Vec<usize>) -> Option<[Bounds; 2]> {
    let width = |axis: &usize| (bounds[*axis].1 - bounds[*axis].0) / part.spread(*axis);
    let axes = axes.into_iter().filter(|axis| width(axis) > NARROWEST);
    let axis = axes.max_by(|a, b| width(a).total_cmp(&width(b)))?;
    let (middle, spread, (from, to)) = (part.middle(axis), part.spread(axis), bounds[axis]);
    let [low, high] = [from, to].map(|x| ((x - middle) / spread).asinh());
    let cut = middle + spread * (0.5 * (low + high)).sinh();
    (from < cut && cut < to).then(|| {
        [(from, cut), (cut, to)]
            .map(|half| [&bounds[..axis], &[half], &bounds[axis + 1..]].concat())
    })
}

/// The boxes that `decide` keeps, the nearer octaves first. Each hands a `T` to its halves.
pub fn search<T: Clone>(
    part: &Part,
    first: T,
    mut decide: impl FnMut(&Bounds, &mut T) -> Step,
) -> Found {
    let (mut waiting, mut boxes) =
        (BTreeMap::from([(0, VecDeque::from([(domain(part), first)]))]), Vec::new());
    for _ in 0..MOST_BOXES {
        let Some((bounds, mut inherited)) = waiting.values_mut().find_map(VecDeque::pop_front)
        else {
            break;
        };
        if part.walls.iter().any(|wall| wall.interval(&bounds).1 < 0.0) {
            continue;
        }
        match decide(&bounds, &mut inherited) {
            Step::Drop => {}
            Step::Keep => boxes.push(bounds),
            Step::Halve(axes) => {
                for half in halves(part, bounds, axes).into_iter().flatten() {
                    let octave = distance(part, &half).log2() as u32;
                    waiting.entry(octave).or_default().push_back((half, inherited.clone()));
                }
            }
        }
    }
    let left = waiting.values().flatten().map(|(bounds, _)| distance(part, bounds));
    Found { boxes, searched: left.fold(HORIZON, f64::min) }
}

/// Where the potential is at most the `energy`, in boxes of up to a wavelength along its edge.
fn allowed(part: &Part, energy: f64) -> Found {
    search(part, (), |bounds, ()| {
        let ((low, high), centre) = (part.potential.interval(bounds), centre(bounds));
        let is_wide = |axis: &usize| {
            let width = bounds[*axis].1 - bounds[*axis].0;
            width * width * (energy - low) > part.diffusion[*axis].at(&centre)
        };
        let wide: Vec<usize> = part.potential.variables().into_iter().filter(is_wide).collect();
        match part.potential.at(&centre) {
            _ if low > energy => Step::Drop,
            _ if high <= energy => Step::Keep,
            value if wide.is_empty() && value <= energy => Step::Keep,
            _ => Step::Halve(wide),
        }
    })
}

/// Where the drift may vanish, in boxes across which noise outweighs it.
fn at_rest(part: &Part) -> Found {
    /// Without noise, a box is small enough at this share of the answer's spread.
    const SMALL: f64 = 0.1;
    search(part, (), |bounds, ()| {
        let ranges: Vec<(f64, f64)> = part.drift.iter().map(|own| own.interval(bounds)).collect();
        let centre = centre(bounds);
        let is_wide = |axis: &usize| {
            let (width, (low, high)) = (bounds[*axis].1 - bounds[*axis].0, ranges[*axis]);
            width * high.max(-low) > part.diffusion[*axis].at(&centre)
                && width > SMALL * part.spread(*axis)
        };
        let is_finite = part.drift.iter().all(|own| own.at(&centre).abs() < LARGEST);
        let is_far = |axis: usize| {
            bounds[axis].1 - bounds[axis].0 < (centre[axis] - part.middle(axis)).abs()
        };
        if ranges.iter().any(|(low, high)| *low > 0.0 || *high < 0.0)
            || (!is_finite && (0..part.dim()).any(is_far))
        {
            return Step::Drop;
        }
        match (0..part.dim()).any(|axis| is_wide(&axis)) {
            true => Step::Halve(part.drift.iter().flat_map(|own| own.variables()).collect()),
            false => Step::Keep,
        }
    })
}

/// The boxes around which the modes up to an `energy` can live: the wells of the potential, and the rests of the drift.
pub fn wells(part: &Part, energy: f64) -> Result<Found, Obstacle> {
    if part.has_function() {
        return Ok(Found { boxes: Vec::new(), searched: 0.0 });
    }
    let is_held = |found: &Found| {
        let is_near = |bounds: &Bounds, axis: usize| {
            let ends =
                [(bounds[axis].0, part.bounds[axis].0), (bounds[axis].1, part.bounds[axis].1)];
            ends.into_iter().all(|(own, end)| {
                end.is_finite()
                    || (own - part.middle(axis)).abs() < 0.25 * found.searched * part.spread(axis)
            })
        };
        found.boxes.iter().all(|bounds| (0..part.dim()).all(|axis| is_near(bounds, axis)))
    };
    let has_wells = !part.has_drift() || part.potential.constant().is_none();
    let searches =
        [has_wells.then(|| allowed(part, energy)), part.has_drift().then(|| at_rest(part))];
    let both = |a: Found, b: Found| Found {
        boxes: [a.boxes, b.boxes].concat(),
        searched: a.searched.min(b.searched),
    };
    let held = searches.into_iter().flatten().filter(is_held);
    held.reduce(both).ok_or("nothing is seen to hold the modes far out")
}
