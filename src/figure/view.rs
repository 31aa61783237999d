//! The part of a domain that a picture shows, and the names of its axes.

use super::PlotAxis;
use crate::math::{BLOCK, worst};
use crate::problem::{Region, Task};
use crate::solver::sampling::Block;

/// A mode below this share of its largest size cannot be seen in a picture.
const INVISIBLE: f64 = 1e-3;
/// The margin around what can be seen, as a share of its length.
const MARGIN: f64 = 0.1;
/// An axis between walls is shown whole unless a mode fills less than this share of it.
const SPARSE: f64 = 0.25;

#[derive(Clone)]
pub struct View {
    pub names: Vec<String>,
    pub ranges: Vec<(f64, f64)>,
}

impl View {
    /// All of a region, which is finite even where the task's domain is not.
    pub fn whole(task: &Task, region: &Region) -> Self {
        let ranges = (0..region.dim()).map(|axis| region.bounds(axis)).collect();
        Self { names: task.problem.domain().axis_names(), ranges }
    }

    /// Closer to a mode that has these `sizes` at the points of the blocks.
    pub fn around(task: &Task, region: &Region, blocks: &[Block], sizes: &[f64]) -> Self {
        let least = INVISIBLE * worst(sizes.iter().copied());
        let seen: Vec<usize> = (0..sizes.len()).filter(|at| sizes[*at] > least).collect();
        let mut view = Self::whole(task, region);
        for (axis, (from, to)) in view.ranges.iter_mut().enumerate() {
            let places = || seen.iter().map(|at| blocks[at / BLOCK].points[axis][at % BLOCK]);
            let (low, high) = (-worst(places().map(|x| -x)), worst(places()));
            let is_window = region.faces[axis].iter().any(|face| face.is_open());
            let is_sparse = high - low < SPARSE * (*to - *from) && !region.is_periodic_along(axis);
            if high > low && (is_window || is_sparse) {
                let margin = MARGIN * (high - low);
                (*from, *to) = (from.max(low - margin), to.min(high + margin));
            }
        }
        view
    }

    pub fn axis(&self, axis: usize) -> PlotAxis {
        PlotAxis::coordinate(&self.names[axis], self.ranges[axis])
    }
}
