//! All that has been measured of a run's modes. Each test of the verdict reads it.

use super::accuracy::Assessed;
use super::annealing::Path;
use super::selection::{Mode, Selection};
use crate::network::Model;
use crate::problem::{Target, Task};
use crate::solver::modes::Estimate;
use crate::solver::objective::moments::Moments;
use crate::solver::plan::settings::NetworkSettings;
use crate::solver::transform::operator::WeightedOperator;
use num_complex::Complex64;

pub struct Findings<'a> {
    pub task: &'a Task,
    pub seed: u64,
    pub plan: &'a NetworkSettings,
    pub weighted: &'a WeightedOperator,
    /// The trained functions, and what has been measured of them.
    pub model: &'a Model,
    pub moments: &'a Moments,
    /// A model that has the wanted modes as its own.
    pub own: &'a Model,
    pub selection: &'a Selection,
    /// Every eigenvalue that was found, with the residual that can move it.
    pub levels: &'a [Estimate],
    pub assessed: &'a [Assessed<'a>],
    /// Each wanted mode's squared slopes along the axes, relative to its own square.
    pub slopes: &'a [Vec<f64>],
    /// The targets that the modes must be nearest to. None if they were random.
    pub targets: &'a [Target],
    pub annealing: &'a Path,
}

impl Findings<'_> {
    pub(super) fn is_counted(&self) -> bool {
        !self.selection.ladder.is_empty()
    }

    /// The counted modes up to the highest that is wanted.
    pub(super) fn rungs(&self) -> &[Mode] {
        &self.selection.ladder[..self
            .selection
            .wanted
            .iter()
            .filter_map(|mode| mode.estimate.index)
            .max()
            .unwrap_or(0)]
    }

    /// The eigenvalues before an annealing moved them. It is those that the targets are for.
    pub(super) fn before_annealing(&self) -> Option<&[Complex64]> {
        self.annealing.waypoints.first().map(|first| &first.eigenvalues[..])
    }
}
