//! A coordinate that runs from 0 to 1 over a piece of an axis, fastest where the modes vary fastest.

use crate::math::{Jet, Row};
use serde::{Deserialize, Serialize};

/// Adds height × asinh((x − centre)/width) to a chart: linear near the centre, and logarithmic far from it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Knot {
    pub centre: f64,
    pub width: f64,
    pub height: f64,
}

/// It is constant outside its piece, so a network fed with several may have kinks where the pieces meet.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Chart {
    pub from: f64,
    pub to: f64,
    /// The slope of its linear part.
    pub base: f64,
    pub knots: Vec<Knot>,
}

impl Chart {
    /// The coordinate before it is scaled to end at 1.
    pub fn phase(&self, x: f64) -> f64 {
        let rise = |knot: &Knot| {
            let at = |x: f64| ((x - knot.centre) / knot.width).asinh();
            knot.height * (at(x) - at(self.from))
        };
        self.base * (x - self.from) + self.knots.iter().map(rise).sum::<f64>()
    }

    /// The slope of the phase.
    pub fn rate(&self, x: f64) -> f64 {
        self.base
            + self
                .knots
                .iter()
                .map(|knot| knot.height / knot.width.hypot(x - knot.centre))
                .sum::<f64>()
    }

    fn bend(&self, x: f64) -> f64 {
        let bend = |knot: &Knot| {
            knot.height * (knot.centre - x) / knot.width.hypot(x - knot.centre).powi(3)
        };
        self.knots.iter().map(bend).sum()
    }

    pub fn jet(&self, x: &Jet) -> Jet {
        let total = self.phase(self.to);
        let value = x.value().map(|x| self.phase(x.max(self.from).min(self.to)) / total);
        if x.channels() == 1 {
            return Jet(vec![value]);
        }
        let inside = |of: fn(&Self, f64) -> f64| -> Row {
            x.value()
                .map(|x| if (self.from..self.to).contains(&x) { of(self, x) / total } else { 0.0 })
        };
        x.compose(value, inside(Self::rate), inside(Self::bend))
    }
}
