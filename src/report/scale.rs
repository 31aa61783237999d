//! An axis's range, ticks and labels. Logarithms are taken here, so that plotters only ever sees a linear
//! range that is finite and not empty.

use super::notation::with_power;
use crate::figure::PlotAxis;
use crate::math::significant;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use std::ops::Range;

#[derive(Clone)]
pub struct Scale {
    pub range: Range<f64>,
    log: bool,
    /// Whether ticks belong on whole numbers only.
    whole: bool,
}

impl Scale {
    /// Where a value lies on an axis, if it can be drawn.
    pub fn place(axis: &PlotAxis, value: f64) -> Option<f64> {
        Some(if axis.log { value.log10() } else { value }).filter(|place| place.abs() < 1e100)
    }

    /// The axis's own range, or else one that holds all the `places` with a margin.
    pub fn new(axis: &PlotAxis, places: impl Iterator<Item = f64> + Clone) -> Self {
        let (low, high) =
            places.clone().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), place| {
                (low.min(place), high.max(place))
            });
        let margin =
            (0.05 * (high - low)).max(1e-3 * high.abs()).max(if axis.log { 0.05 } else { 1e-12 });
        let range = match axis.range {
            Some((from, to))
                if !axis.log && to - from > 1e-12 * from.abs() && to - from < 1e100 =>
            {
                from..to
            }
            _ if low > high => 0.0..1.0,
            _ if low == high => low - margin.max(0.5)..high + margin.max(0.5),
            _ => low - margin..high + margin,
        };
        let whole = if axis.log {
            range.end - range.start > 2.0
        } else {
            high > low && places.into_iter().all(|place| place.fract() == 0.0)
        };
        Self { range, log: axis.log, whole }
    }

    fn linear(&self) -> RangedCoordf64 {
        self.range.clone().into()
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        self.linear().map(value, limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let (most, Range { start, end }) = (hint.max_num_points(), self.range.clone());
        let span = end - start;
        if most == 0 {
            return Vec::new();
        }
        if self.log && !self.whole && span > 0.7 {
            let decades = (start.floor() as i32..=end.ceil() as i32).flat_map(|decade| {
                [1.0f64, 2.0, 5.0].map(|digit| f64::from(decade) + digit.log10())
            });
            return decades.filter(|tick| self.range.contains(tick)).collect();
        }
        let (from, to) = if self.log && !self.whole {
            (10f64.powf(start), 10f64.powf(end))
        } else {
            (start, end)
        };
        let least = ((to - from) / most as f64).max(if self.whole { 1.0 } else { 1e-300 });
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|digit| digit * 10f64.powf(least.log10().floor()))
            .into_iter()
            .find(|step| *step >= least)
            .unwrap_or(least);
        let ticks = (0..=most)
            .map(|tick| ((from / step).ceil() + tick as f64) * step)
            .filter(|tick| *tick <= to);
        ticks.map(|tick| if self.log && !self.whole { tick.log10() } else { tick }).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, place: &f64) -> String {
        let value = if self.log { 10f64.powf(*place) } else { *place };
        let value = significant(value, 7);
        let small = if self.log { 0.01 } else { 0.001 };
        let text = if value == 0.0 || (small..1e6).contains(&value.abs()) {
            format!("{}", value + 0.0)
        } else {
            format!("{value:e}")
        };
        with_power(&text)
    }
}
