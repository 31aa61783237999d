//! The choice of the amplitudes.

use super::point::BranchPoint;
use super::source::Source;
use crate::math::significant;
use crate::problem::Amplitudes;

/// A branch is begun no higher than this, where the boundary factor is a fair guess.
const LOWEST_AMPLITUDE: f64 = 0.25;
/// The planned step divides the range from 0 into no fewer and no more parts than these.
const FEWEST_STEPS: f64 = 7.5;
const MOST_STEPS: f64 = 400.0;
/// The longest step, in amplitudes reached.
const MOST_GROWTH: f64 = 5.0;
/// How often a step is halved for a detail of f. A kink stays one however short the step is.
const DETAIL_HALVINGS: usize = 7;
/// Amplitudes closer than this share of a step are one.
const SAME_AMPLITUDE: f64 = 0.01;
/// Lets a step that rounding has left just under a round number count as that number.
const ROUNDING_SLACK: f64 = 1.001;
/// So that 3 × 0.1 is the 0.3 that a user would type.
const AMPLITUDE_DIGITS: usize = 13;

/// Each failure starts lower. Below a zero of f lies another branch, so the start stays above that.
pub fn first_amplitude(source: &Source, place: &[f64], range: &Amplitudes, failures: u32) -> f64 {
    let low = range.from.min(LOWEST_AMPLITUDE) / f64::from(1 << failures);
    if source.zero(place, low, range.from).is_some() { range.from } else { low }
}

/// The largest of 1, 2 and 5 times a power of ten that is not above `step`.
fn round_step(step: f64) -> f64 {
    let most = step * ROUNDING_SLACK;
    let unit = 10f64.powf(most.log10().floor());
    [5.0, 2.0, 1.0]
        .map(|digit| digit * unit)
        .into_iter()
        .find(|round| *round <= most)
        .unwrap_or(unit)
}

/// The way on from the last point.
pub struct Stride<'a> {
    pub last: &'a BranchPoint,
    pub source: &'a Source,
    pub range: &'a Amplitudes,
    /// The planned step, in units of f/f′: the change of u over which f changes by its own size.
    pub amplitude_step: f64,
}

impl Stride<'_> {
    /// The amplitude after a step that shows all details of f, and is then halved so many times.
    pub fn next_amplitude(&self, halvings: u32) -> f64 {
        let BranchPoint { peak, amplitude, .. } = self.last;
        let mut step = self.planned_step();
        for _ in 0..DETAIL_HALVINGS {
            if self.source.is_plain(peak, *amplitude, self.landing(step)) {
                break;
            }
            step /= 2.0;
        }
        self.landing(step / f64::from(1 << halvings))
    }

    fn planned_step(&self) -> f64 {
        let (f, slope) = self.source.at(&self.last.peak, self.last.amplitude);
        let natural = (self.amplitude_step * (f / slope).abs())
            .min(self.range.to / FEWEST_STEPS)
            .max(self.range.to / MOST_STEPS);
        round_step(natural.min(MOST_GROWTH * self.last.amplitude))
    }

    /// The next multiple of the step, or the next amplitude that must be landed on.
    fn landing(&self, step: f64) -> f64 {
        let Amplitudes { from, to, at } = self.range;
        let multiple = ((self.last.amplitude / step + SAME_AMPLITUDE).floor() + 1.0) * step;
        let multiple = significant(multiple, AMPLITUDE_DIGITS);
        let stops = at.iter().chain([from, to]).filter(|stop| **stop > self.last.amplitude);
        let stop = stops.copied().fold(f64::INFINITY, f64::min);
        if stop < multiple + SAME_AMPLITUDE * step { stop } else { multiple }
    }
}
