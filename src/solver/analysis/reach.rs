//! The box in which the modes below an energy live, found by following rays from each well to a set depth.

use super::agmon;
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Row, norm};
use crate::problem::Region;
use crate::solver::analysis::effective_potential::EffectivePotential;
use crate::solver::analysis::wells::Well;

/// At this depth a mode's square is 4e-11 of its peak.
const DEPTH: f64 = 12.0;
/// A ray's first and last place, in widths of its well.
const RAY: (f64, f64) = (0.5, 400.0);
/// Where no depth is reached, an infinite axis is followed for this many widths.
const UNCLOSED_WIDTHS: f64 = 40.0;
/// A ray may run down a valley that is too narrow to hold a mode, so none goes further than this multiple of the
/// median one, or than so many widths.
const LONGEST: (f64, f64) = (4.0, 20.0);
const TURNS_PER_FACE: usize = 40;
/// A face is kept unless this share of its axis can be cut off with it.
const WORTH_CUTTING: f64 = 0.15;

/// For each axis, the least and the largest coordinate that the modes reach.
pub struct Reach {
    pub bounds: Vec<[f64; 2]>,
    /// Whether a ray ended on a barrier, behind which the potential falls below every well.
    pub meets_barrier: bool,
    /// Whether some ray never ends, even at the lowest energy that was tried.
    pub meets_continuum: bool,
}

enum Stop {
    Deep,
    Barrier,
    Never,
}

struct Rays<'a> {
    effective: &'a EffectivePotential<'a>,
    well: &'a Well,
    energy: f64,
    unbounded_below: f64,
    /// In widths.
    longest: f64,
}

impl Rays<'_> {
    /// After how many widths the ray in a direction becomes deep enough or leaves the domain.
    fn length(&self, unit: &[f64]) -> (f64, Stop) {
        let (well, region) = (self.well, self.effective.region());
        let lengths = Row::from_fn(|p| RAY.0 * (RAY.1 / RAY.0).powf(p as f64 / (BLOCK - 1) as f64));
        let points = well.spread(&unit.iter().map(|part| lengths * *part).collect::<Vec<_>>(), 1.0);
        let place = |p: usize| points.iter().map(|row| row[p]).collect::<Vec<f64>>();
        // Q along the ray, per squared width.
        let diffusion =
            unit.iter().zip(&well.gaps).map(|(part, gap)| part * part / gap).sum::<f64>().recip();
        let potential = self.effective.on(&points);
        let cell = |p: usize| {
            let rise = potential[p].min(potential[p - 1]) - self.energy;
            (rise / diffusion, lengths[p] - lengths[p - 1])
        };
        let mut top = 0;
        for (p, depth) in (1..).zip(agmon::depths(0.0, (1..BLOCK).map(cell))) {
            top = if potential[p] > potential[top] { p } else { top };
            if depth >= DEPTH || !region.contains(&place(p)) {
                return (lengths[p], Stop::Deep);
            }
            if potential[p] < self.unbounded_below
                && potential[top] > self.energy
                && !region.is_bounded()
            {
                return (lengths[top], Stop::Barrier);
            }
        }
        (UNCLOSED_WIDTHS, Stop::Never)
    }

    /// Where the ray in a direction, given in widths, ends.
    fn end(&self, direction: &[f64]) -> (Vec<f64>, Stop) {
        let unit: Vec<f64> = direction.iter().map(|part| part / norm(direction)).collect();
        let ((length, stop), Well { centre, widths, .. }) = (self.length(&unit), self.well);
        let along =
            |axis: usize| centre[axis] + length.min(self.longest) * unit[axis] * widths[axis];
        ((0..unit.len()).map(along).collect(), stop)
    }

    fn limited(self) -> Self {
        let mut random = Random::new(0, Purpose::Probing, 0);
        let mut length = || {
            let direction: Vec<f64> = self.well.centre.iter().map(|_| random.normal()).collect();
            match self
                .length(&direction.iter().map(|part| part / norm(&direction)).collect::<Vec<_>>())
            {
                (_, Stop::Never) => 0.0,
                (length, _) => length,
            }
        };
        let mut lengths: Vec<f64> = (0..TURNS_PER_FACE).map(|_| length()).collect();
        lengths.sort_by(f64::total_cmp);
        let longest = (LONGEST.0 * lengths[lengths.len() / 2]).max(LONGEST.1);
        if self.well.centre.len() == 1 { self } else { Self { longest, ..self } }
    }

    /// Turns a ray until it ends as far as it can towards a face. False if one never ends.
    fn towards(&self, axis: usize, sign: f64, reach: &mut Reach) -> bool {
        let dim = self.well.centre.len();
        let mut random = Random::new(0, Purpose::Probing, axis as u64);
        let mut direction: Vec<f64> =
            (0..dim).map(|other| sign * f64::from(other == axis)).collect();
        let (mut furthest, mut closes) = (f64::NEG_INFINITY, true);
        for turn in 0..if dim == 1 { 1 } else { TURNS_PER_FACE } {
            let size = if turn == 0 { 0.0 } else { 0.5 / (dim as f64).sqrt() };
            let tried: Vec<f64> = direction
                .iter()
                .map(|part| part / norm(&direction) + size * random.normal())
                .collect();
            let (end, stop) = self.end(&tried);
            closes &= !matches!(stop, Stop::Never);
            reach.meets_barrier |= matches!(stop, Stop::Barrier);
            reach.cover(&end);
            if sign * end[axis] > furthest {
                (furthest, direction) = (sign * end[axis], tried);
            }
        }
        closes
    }
}

impl Reach {
    pub fn nothing(dim: usize) -> Self {
        Self {
            bounds: vec![[f64::INFINITY, f64::NEG_INFINITY]; dim],
            meets_barrier: false,
            meets_continuum: false,
        }
    }

    pub fn cover(&mut self, point: &[f64]) {
        self.bounds
            .iter_mut()
            .zip(point)
            .for_each(|([from, to], x)| (*from, *to) = (from.min(*x), to.max(*x)));
    }

    /// `energies` are tried in turn, until the modes below one of them are confined.
    pub fn of(effective: &EffectivePotential, wells: &[Well], energies: &[f64]) -> Self {
        /// The potential has left every well behind once it is this many of their kinetic energies lower.
        const UNBOUNDED_DROP: f64 = 50.0;
        let region = effective.region();
        let unbounded_below = wells
            .iter()
            .map(|well| well.energy - UNBOUNDED_DROP * well.gaps.iter().sum::<f64>())
            .fold(f64::INFINITY, f64::min);
        let mut reach = Self::nothing(region.dim());
        for &energy in energies {
            let mut closes = true;
            for well in wells {
                let rays =
                    Rays { effective, well, energy, unbounded_below, longest: f64::INFINITY }
                        .limited();
                for face in 0..2 * region.dim() {
                    closes &= rays.towards(face / 2, [-1.0, 1.0][face % 2], &mut reach);
                }
            }
            reach.meets_continuum = !closes && !region.is_bounded();
            if closes {
                break;
            }
            // The modes may fill whatever part of the domain is bounded.
            for axis in (0..region.dim()).filter(|axis| region.half_width(*axis).is_finite()) {
                reach.bounds[axis] = region.bounds(axis).into();
            }
        }
        reach
    }

    /// The bounds along an axis, made `factor` times as wide. `None` on a side where the domain's own face is near.
    pub fn cuts(&self, region: &Region, axis: usize, factor: f64) -> [Option<f64>; 2] {
        let (stated, [low, high]): ([f64; 2], _) = (region.bounds(axis).into(), self.bounds[axis]);
        let [low, high] = [low.max(stated[0]), high.min(stated[1])];
        let margin = 0.5 * (factor - 1.0) * (high - low);
        let wanted = [low - margin, high + margin];
        [0, 1].map(|side| {
            let saved = [1.0, -1.0][side] * (wanted[side] - stated[side]);
            let may_cut = region.is_box() && !region.is_periodic_along(axis);
            (may_cut && saved > WORTH_CUTTING * (high - low)).then_some(wanted[side])
        })
    }

    /// Whether a place lies within the cuts.
    pub fn holds(&self, region: &Region, place: &[f64]) -> bool {
        place.iter().enumerate().all(|(axis, x)| {
            let [low, high] = self.cuts(region, axis, 1.0);
            low.is_none_or(|low| *x >= low) && high.is_none_or(|high| *x <= high)
        })
    }
}
