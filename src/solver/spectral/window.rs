//! Where an axis's modes below an energy live. A drift adds b²/4 + b′/2 to the κ² of their depth.

use super::line::OUTWARD;
use super::sturm::{Cell, SturmCount};
use crate::problem::Condition;
use crate::solver::analysis::agmon;

/// The depth at each cell's edges.
pub struct Depths {
    edges: Vec<f64>,
    depths: Vec<f64>,
    rates: Vec<f64>,
}

fn squared_rate(cells: &[Cell], at: usize, energy: f64) -> f64 {
    let (cell, before, after) =
        (&cells[at], &cells[at.saturating_sub(1)], &cells[(at + 1).min(cells.len() - 1)]);
    let centre = |cell: &Cell| cell.from + 0.5 * cell.length;
    let bend = (after.growth - before.growth) / (centre(after) - centre(before));
    // Next to a singular end, b²/4 and b′/2 may cancel, and their errors must not look like a barrier.
    let margin = 0.1 * bend.abs();
    (cell.potential - energy) / cell.diffusion + 0.25 * cell.growth * cell.growth + 0.5 * bend
        - margin
}

impl Depths {
    pub fn new(sturm: &SturmCount, energy: f64) -> Self {
        let cells = &sturm.cells;
        let squares: Vec<f64> =
            (0..cells.len()).map(|at| squared_rate(cells, at, energy)).collect();
        let least = squares.iter().copied().fold(f64::INFINITY, f64::min);
        let rates: Vec<f64> = squares.iter().map(|square| square.max(0.0).sqrt()).collect();
        // The least forbidden cell counts as allowed. A ring has no ends to cut, and a negative Robin coefficient
        // or a drift into a face creates surface states.
        let start = |side: usize, cell: usize| {
            let binds = |a: f64| 0.5 * OUTWARD[side] * cells[cell].growth > a;
            let face = sturm.faces[side];
            if face.robin().is_some_and(binds) || face == Condition::Periodic {
                0.0
            } else {
                f64::INFINITY
            }
        };
        let cell =
            |at: usize| (if squares[at] <= least { 0.0 } else { squares[at] }, cells[at].length);
        let [lower, upper] = [start(0, 0), start(1, cells.len() - 1)];
        let mut depths: Vec<f64> =
            [lower].into_iter().chain(agmon::depths(lower, (0..cells.len()).map(cell))).collect();
        let from_above =
            [upper].into_iter().chain(agmon::depths(upper, (0..cells.len()).rev().map(cell)));
        depths
            .iter_mut()
            .rev()
            .zip(from_above)
            .for_each(|(depth, other)| *depth = depth.min(other));
        let last = cells.last().map(|cell| cell.from + cell.length);
        Self { edges: cells.iter().map(|cell| cell.from).chain(last).collect(), depths, rates }
    }

    /// The depth at each end of the axis.
    pub fn at_ends(&self) -> [f64; 2] {
        [self.depths[0], self.depths[self.depths.len() - 1]]
    }

    /// The least depth on the cell that holds a place.
    pub fn near(&self, place: f64) -> f64 {
        let above =
            self.edges.partition_point(|edge| *edge <= place).clamp(1, self.edges.len() - 1);
        self.depths[above - 1].min(self.depths[above])
    }

    /// The ends of each run of cells that reach above this depth.
    pub fn stretches(&self, depth: f64) -> Vec<[f64; 2]> {
        let is_shallow = |cell: &usize| self.depths[*cell].min(self.depths[cell + 1]) < depth;
        let cells: Vec<usize> = (0..self.rates.len()).filter(is_shallow).collect();
        let ends = |run: &[usize]| [self.edges[run[0]], self.edges[run[run.len() - 1] + 1]];
        cells.chunk_by(|a, b| a + 1 == *b).map(ends).collect()
    }

    /// On each side, the outermost place at this depth. `None` where the axis ends before it.
    pub fn window(&self, depth: f64) -> [Option<f64>; 2] {
        let shallow = |own: &f64| *own < depth;
        let first = self.depths.iter().position(shallow).filter(|at| *at > 0);
        let last = self.depths.iter().rposition(shallow).filter(|at| *at < self.rates.len());
        [
            first.map(|at| self.edges[at] - (depth - self.depths[at]) / self.rates[at - 1]),
            last.map(|at| self.edges[at] + (depth - self.depths[at]) / self.rates[at]),
        ]
    }
}
