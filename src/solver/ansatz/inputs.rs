//! What the network is fed.

use crate::network::Feature;
use crate::problem::Region;
use crate::solver::analysis::wells::Well;
use crate::solver::transform::problem::TransformedProblem;

/// A zoom is linear over this many of the modes' standard deviations.
const ZOOM_WIDTH: f64 = 1.5;
/// A well gets inputs of its own if it is narrower than this share of the modes' spread.
const NARROW_WELL: f64 = 0.3;
const MAX_PEAKS: usize = 4;

/// The recipe's settings of the same names.
#[derive(Clone, Copy)]
pub struct Inputs {
    pub raw: bool,
    pub harmonics: usize,
    pub seam: bool,
    pub zoom: bool,
    pub couplings: bool,
}

impl Inputs {
    fn along(self, problem: &TransformedProblem, region: &Region, axis: usize) -> Vec<Feature> {
        let mut features = Vec::new();
        if self.zoom && problem.is_narrow(axis) {
            let (centre, deviation) = problem.scales.spread[axis];
            features.push(Feature::Zoom { axis, centre, width: ZOOM_WIDTH * deviation });
        } else if !region.is_periodic_along(axis) {
            let (centre, width) = (region.middle()[axis], region.half_width(axis));
            features.push(Feature::Coordinate { axis, centre, width });
        }
        if region.is_periodic_along(axis) {
            features.extend((1..=self.harmonics).map(|order| Feature::Harmonic { axis, order }));
            features.extend(self.seam.then_some(Feature::Seam { axis }));
        }
        features
    }

    /// Inputs that magnify each well that the zooms are too wide for. They are not periodic.
    fn peaks(self, problem: &TransformedProblem, region: &Region) -> Vec<Feature> {
        let (wells, axes) = (&problem.adaptation.map.wells, || 0..region.dim());
        let is_wanted =
            self.zoom && wells.len() > 1 && !axes().any(|axis| region.is_periodic_along(axis));
        let is_narrow = |well: &&Well| {
            is_wanted
                && axes()
                    .any(|axis| well.widths[axis] < NARROW_WELL * problem.scales.spread[axis].1)
        };
        let peak = |well: &Well| Feature::Peak {
            centre: well.centre.clone(),
            width: 2.0 * well.widths.iter().copied().fold(0.0, f64::max),
        };
        wells.iter().filter(is_narrow).take(MAX_PEAKS).map(peak).collect()
    }

    /// For so many functions on a window of the problem's domain.
    pub fn features(
        self,
        problem: &TransformedProblem,
        region: &Region,
        functions: usize,
    ) -> Vec<Feature> {
        let singularities = problem.adaptation.singularities.features.iter().cloned();
        let couplings = problem.couplings.iter().filter(|_| self.couplings).cloned();
        if let Some(gaussian) = problem.adaptation.coordinates(functions) {
            return [Feature::Normal(gaussian)]
                .into_iter()
                .chain(couplings)
                .chain(singularities)
                .collect();
        }
        if self.raw {
            return Feature::raw(region.dim());
        }
        (0..region.dim())
            .flat_map(|axis| self.along(problem, region, axis))
            .chain(couplings)
            .chain((0..region.holes().len()).map(|index| Feature::Hole { index }))
            .chain(self.peaks(problem, region))
            .chain(singularities)
            .collect()
    }
}
