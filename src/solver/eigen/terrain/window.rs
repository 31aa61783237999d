//! The box in which the modes below an energy live. Along rays from each well they fall like exp(−depth), with
//! depth = ∫√((V − E)/Q).

use super::landscape::Landscape;
use super::wells::Well;
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Row, norm};
use crate::problem::{Condition, Region};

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
}

enum Stop {
    Deep,
    Barrier,
    Never,
}

struct Rays<'a> {
    landscape: &'a Landscape<'a>,
    well: &'a Well,
    energy: f64,
    abyss: f64,
    /// In widths.
    longest: f64,
}

impl Rays<'_> {
    /// After how many widths the ray in a direction becomes deep enough or leaves the domain.
    fn length(&self, unit: &[f64]) -> (f64, Stop) {
        let (well, region) = (self.well, self.landscape.region());
        let lengths = Row::from_fn(|p| RAY.0 * (RAY.1 / RAY.0).powf(p as f64 / (BLOCK - 1) as f64));
        let points = well.spread(&unit.iter().map(|part| lengths * *part).collect::<Vec<_>>(), 1.0);
        let place = |p: usize| points.iter().map(|row| row[p]).collect::<Vec<f64>>();
        // Q along the ray, per squared width.
        let diffusion =
            unit.iter().zip(&well.gaps).map(|(part, gap)| part * part / gap).sum::<f64>().recip();
        let potential = self.landscape.on(&points);
        let (mut depth, mut top) = (0.0, 0);
        for p in 1..BLOCK {
            let rise = potential[p].min(potential[p - 1]) - self.energy;
            depth = if rise > 0.0 {
                depth + (rise / diffusion).sqrt() * (lengths[p] - lengths[p - 1])
            } else {
                0.0
            };
            top = if potential[p] > potential[top] { p } else { top };
            if depth >= DEPTH || !region.contains(&place(p)) {
                return (lengths[p], Stop::Deep);
            }
            if potential[p] < self.abyss && potential[top] > self.energy && !region.is_bounded() {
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
        Self { bounds: vec![[f64::INFINITY, f64::NEG_INFINITY]; dim], meets_barrier: false }
    }

    pub fn cover(&mut self, point: &[f64]) {
        self.bounds
            .iter_mut()
            .zip(point)
            .for_each(|([from, to], x)| (*from, *to) = (from.min(*x), to.max(*x)));
    }

    /// Rays would follow the particle that leaves, and in so wide a window training finds only the continuum.
    fn around(well: &Well) -> Self {
        const WIDTHS: f64 = 22.0;
        let ends =
            |(centre, width): (&f64, &f64)| [-WIDTHS, WIDTHS].map(|far| centre + far * width);
        Self {
            bounds: well.centre.iter().zip(&well.widths).map(ends).collect(),
            meets_barrier: false,
        }
    }

    /// `energies` are tried in turn, until the modes below one of them are confined.
    pub fn of(landscape: &Landscape, wells: &[Well], energies: &[f64]) -> Self {
        /// The potential has left every well behind once it is this many of their kinetic energies lower.
        const ABYSS: f64 = 50.0;
        if let [well] = wells
            && well.is_barely_bound
        {
            return Self::around(well);
        }
        let region = landscape.region();
        let abyss = wells
            .iter()
            .map(|well| well.energy - ABYSS * well.gaps.iter().sum::<f64>())
            .fold(f64::INFINITY, f64::min);
        let mut reach = Self::nothing(region.dim());
        for &energy in energies {
            let mut closes = true;
            for well in wells {
                let rays =
                    Rays { landscape, well, energy, abyss, longest: f64::INFINITY }.limited();
                for face in 0..2 * region.dim() {
                    closes &= rays.towards(face / 2, [-1.0, 1.0][face % 2], &mut reach);
                }
            }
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

    /// The part of a box that is reached, made `factor` times as wide. Where that ends short of the box, its
    /// face is open.
    pub fn window(&self, region: &Region, factor: f64) -> Region {
        let axis = |axis: usize| {
            let (stated, [low, high]): ([f64; 2], _) =
                (region.bounds(axis).into(), self.bounds[axis]);
            let [low, high] = [low.max(stated[0]), high.min(stated[1])];
            let margin = 0.5 * (factor - 1.0) * (high - low);
            let wanted = [low - margin, high + margin];
            let is_cut = |side: usize| {
                let saved = [1.0, -1.0][side] * (wanted[side] - stated[side]);
                !region.is_periodic_along(axis) && saved > WORTH_CUTTING * (high - low)
            };
            let open = |side: usize| Condition::Open {
                end: Some(stated[side]).filter(|end| end.is_finite()),
                held: true,
            };
            let ends = [0, 1].map(|side| if is_cut(side) { wanted[side] } else { stated[side] });
            (
                ends.into(),
                [0, 1].map(|side| if is_cut(side) { open(side) } else { region.faces[axis][side] }),
            )
        };
        if region.is_box() { Region::axes((0..region.dim()).map(axis)) } else { region.clone() }
    }
}
