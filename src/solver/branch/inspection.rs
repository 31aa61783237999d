//! What fresh points say about a fitted solution.

use super::collocation::offset;
use super::halt::{Doubt, Failure};
use super::peak::{Peak, climb, highest};
use super::point::BranchPoint;
use super::source::Source;
use crate::engine::{Engine, EngineError};
use crate::math::{BLOCK, norm};
use crate::solver::ansatz::trial::{Trial, values};
use crate::solver::sampling::Block;

/// Bounds the memory of a large sample.
pub const BLOCKS_AT_ONCE: usize = 32;
/// In peak widths, how far from the peak the search for another one starts…
const RIVAL_START: f64 = 0.5;
/// …and how far from it that search must end, to have found another.
const RIVAL_APART: f64 = 0.05;
/// Another peak of this height, as a share of the amplitude, is worth naming when a step fails.
const CLOSE_RIVAL: f64 = 0.9;
/// A maximum less round than this is a ridge.
const RIDGE_ROUNDNESS: f64 = 0.02;
/// Another peak takes over when it is higher by this share of the accuracy, or of the next constant.
const TAKEOVER_SHARE: f64 = 0.1;
const COARSEST_HEIGHT: f64 = 1e-3;
/// The imbalance is about the error of λ, and may be this share of the accuracy.
const IMBALANCE_SHARE: f64 = 1.0 / 3.0;

pub struct Inspection {
    /// What [`BranchPoint::residual`] holds.
    pub residual: f64,
    /// The least value of u/A.
    least: f64,
    /// The maximum that the equations held at 1.
    own: Peak,
    /// The maximum that is reached from the highest point away from that one. It may be the same.
    rival: Peak,
    rival_is_apart: bool,
}

impl Inspection {
    pub fn of(
        point: &BranchPoint,
        equation_residual: f64,
        fresh: &[Block],
        engine: &mut dyn Engine<f64>,
    ) -> Result<Self, EngineError> {
        let own = climb(&point.profile, &point.peak, point.width, engine)?;
        let widths_away = |place: &[f64]| {
            let along = |axis| offset(&point.profile.region, axis, place[axis], point.peak[axis]);
            norm(&(0..place.len()).map(along).collect::<Vec<_>>()) / point.width
        };
        let heights = &values(&point.profile, fresh)?[0];
        let start = highest(heights, fresh, |place| widths_away(place) > RIVAL_START);
        let rival =
            climb(&point.profile, start.as_ref().unwrap_or(&point.peak), point.width, engine)?;
        let inside = (0..heights.len()).filter(|at| fresh[at / BLOCK].weights[at % BLOCK] > 0.0);
        Ok(Self {
            least: inside.map(|at| heights[at]).fold(f64::INFINITY, f64::min),
            residual: equation_residual.hypot(own.height - 1.0),
            rival_is_apart: widths_away(&rival.place) > RIVAL_APART,
            own,
            rival,
        })
    }

    /// The place of a maximum that is higher than the one that was held.
    pub fn higher_peak(&self, accuracy: f64) -> Option<&[f64]> {
        let margin = TAKEOVER_SHARE * accuracy.min(COARSEST_HEIGHT);
        let holds = self.rival.height <= self.own.height + margin;
        (!holds).then_some(&self.rival.place)
    }

    /// The place of another peak whose height cannot be told from the held one's. A ridge has none.
    pub fn twin(&self) -> Option<Vec<f64>> {
        let is_level = (self.rival.height - self.own.height).abs() < self.residual;
        (is_level && self.doubt() == Doubt::SeveralPeaks).then(|| self.rival.place.clone())
    }

    pub fn doubt(&self) -> Doubt {
        if self.own.roundness < RIDGE_ROUNDNESS {
            Doubt::Ridge
        } else if self.rival_is_apart && self.rival.height > CLOSE_RIVAL {
            Doubt::SeveralPeaks
        } else {
            Doubt::None
        }
    }

    /// The first test that a point with this slope and [`imbalance`] fails.
    pub fn failure(&self, slope: f64, imbalance: f64, accuracy: f64) -> Option<Failure> {
        let allowed = IMBALANCE_SHARE * accuracy;
        let is_solved = self.residual <= accuracy && slope.is_finite();
        let is_balanced = imbalance <= allowed;
        if !is_solved {
            Some(Failure::Residual { found: self.residual, allowed: accuracy, doubt: self.doubt() })
        } else if self.least < -accuracy {
            Some(Failure::Negative(self.least))
        } else {
            (!is_balanced).then(|| Failure::Imbalance {
                found: imbalance,
                allowed,
                doubt: self.doubt(),
            })
        }
    }
}

/// |∫u(Δu − Vu + λf(u))| / ∫|λuf(u)|, from blocks whose weights integrate. For a linear f it is the error of λ.
/// It has no weight w, so it also sees what that lets fade.
pub fn imbalance(
    point: &BranchPoint,
    source: &Source,
    blocks: &[Block],
    engine: &mut dyn Engine<f64>,
) -> Result<f64, EngineError> {
    let model = &point.profile;
    let mut miss = 0.0;
    let mut size = 0.0;
    for chunk in blocks.chunks(BLOCKS_AT_ONCE) {
        for (block, functions) in
            chunk.iter().zip(Trial::laplacian(model, chunk).evaluate(model, engine)?)
        {
            let v = &functions.jets[0];
            let f = source.value(&block.points, v.value() * point.amplitude);
            let driving = f * (point.lambda / point.amplitude);
            let weights = v.value() * block.weights;
            let loss = source.potential.on(&block.points) * v.value();
            miss += ((v.operator() - loss + driving) * weights).iter().sum::<f64>();
            size += (driving * weights).iter().map(|term| term.abs()).sum::<f64>();
        }
    }
    Ok(miss.abs() / size)
}
