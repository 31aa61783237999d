//! What the neurons are fed: the coordinates in the paths' deviations, and the logarithm of the level of each end.
//! The latter resolve thin layers, and the surroundings of a small set.

use super::places::{Cover, quantile};
use crate::expression::formula;
use crate::math::Jet;
use crate::network::Feature;
use crate::problem::{Condition, Region};

/// A logarithm levels off at this share of the median level.
const THINNEST: f64 = 3e-3;
/// The functions are defined in a box so many times as wide as the cover.
const WIDER: f64 = 1e3;

pub struct Inputs {
    /// It has no faces.
    pub region: Region,
    pub features: Vec<Feature>,
}

impl Inputs {
    pub fn new(cover: &Cover) -> Self {
        let logarithms = cover.met.iter().map(|(end, _)| {
            let median = quantile(cover.usual.iter().map(|point| end.smooth.at(point)), 0.5);
            let level = end.smooth.clone();
            Feature::Formula(formula!("log(level/median + THINNEST)", level, median, THINNEST))
        });
        let wider = |(from, to): (f64, f64)| {
            let margin = WIDER * (to - from);
            ((from - margin, to + margin), [Condition::Open { end: None, held: false }; 2])
        };
        Self {
            region: Region::axes(cover.bounds().into_iter().map(wider)),
            features: [Feature::Normal(cover.spread.clone())]
                .into_iter()
                .chain(logarithms)
                .collect(),
        }
    }

    pub fn count(&self) -> usize {
        self.features.iter().map(Feature::count).sum()
    }

    pub fn jets(&self, coordinates: &[Jet]) -> Vec<Jet> {
        let mut jets = Vec::new();
        for feature in &self.features {
            feature.evaluate(&self.region, coordinates, &mut |jet| jets.push(jet));
        }
        jets
    }
}
