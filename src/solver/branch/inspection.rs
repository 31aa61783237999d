//! What fresh points say about a fitted solution.

use super::equations::Equations;
use super::peak::{Peak, climb, highest};
use super::point::BranchPoint;
use crate::engine::{Engine, EngineError};
use crate::math::{distance, norm};
use crate::solver::sampling::Block;
use crate::solver::trial::values;

/// Bounds the memory of a large sample.
const BLOCKS_AT_ONCE: usize = 32;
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

pub struct Inspection {
    /// What [`BranchPoint::residual`] holds.
    pub residual: f64,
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
        let widths_away = |place: &[f64]| distance(place, &point.peak) / point.width;
        let heights = &values(&point.profile, fresh)?[0];
        let start = highest(heights, fresh, |place| widths_away(place) > RIVAL_START);
        let rival =
            climb(&point.profile, start.as_ref().unwrap_or(&point.peak), point.width, engine)?;
        Ok(Self {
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

    /// A sentence to append to the cause of a failure, if max u is a doubtful parameter here.
    pub fn doubt(&self) -> &'static str {
        if self.own.roundness < RIDGE_ROUNDNESS {
            ". The maximum is not one point but a ridge"
        } else if self.rival_is_apart && self.rival.height > CLOSE_RIVAL {
            ". The maximum is not one point: there are several peaks"
        } else {
            ""
        }
    }
}

/// ‖w(Δu + λf(u))‖/‖wΔu‖.
pub fn relative_residual<'a>(
    point: &BranchPoint,
    fresh: &[Block],
    equations_on: impl Fn(Vec<Block>) -> Equations<'a>,
    engine: &mut dyn Engine<f64>,
) -> Result<f64, EngineError> {
    let (mut residual, mut size) = (0.0, 0.0);
    for chunk in fresh.chunks(BLOCKS_AT_ONCE) {
        let terms = equations_on(chunk.to_vec()).terms(point, engine)?;
        residual += norm(&terms.residuals(point.lambda)).powi(2) * chunk.len() as f64;
        size += norm(&terms.laplacian).powi(2) * chunk.len() as f64;
    }
    Ok((residual / size).sqrt())
}
