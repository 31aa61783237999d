//! Where a fitted solution misses its equation, on points that it was not fitted to.
//!
//! Beside a corner a network can hide a thin layer between fixed points. Points that are drawn by the misses find it.

use super::equations::Equations;
use super::inspection::BLOCKS_AT_ONCE;
use super::point::BranchPoint;
use crate::engine::{Engine, EngineError};
use crate::math::{BLOCK, norm};
use crate::solver::sampling::Block;

pub struct Misses {
    pub fresh: Vec<Block>,
    /// The squared residual at each of those points.
    squares: Vec<f64>,
    /// ‖w(Δu + λf(u))‖/‖wΔu‖.
    pub residual: f64,
}

impl Misses {
    pub fn of<'a>(
        point: &BranchPoint,
        fresh: Vec<Block>,
        equations_on: impl Fn(Vec<Block>) -> Equations<'a>,
        engine: &mut dyn Engine<f64>,
    ) -> Result<Self, EngineError> {
        let (mut squares, mut residual, mut size) = (Vec::new(), 0.0, 0.0);
        for chunk in fresh.chunks(BLOCKS_AT_ONCE) {
            let terms = equations_on(chunk.to_vec()).terms(point, engine)?;
            let (own, count) = (terms.residuals(point.lambda), chunk.len() as f64);
            squares.extend(own[..chunk.len() * BLOCK].iter().map(|miss| miss * miss * count));
            residual += norm(&own).powi(2) * count;
            size += norm(&terms.laplacian).powi(2) * count;
        }
        Ok(Self { fresh, squares, residual: (residual / size).sqrt() })
    }

    /// About `count` of the points: half evenly, and half in proportion to their squares. Their weights keep the mean square.
    pub fn draw(&self, count: usize) -> Vec<Block> {
        let inside: Vec<usize> = (0..self.squares.len())
            .filter(|at| self.fresh[at / BLOCK].weights[at % BLOCK] > 0.0)
            .collect();
        let sum: f64 = inside.iter().map(|at| self.squares[*at]).sum();
        let (mut due, mut places, mut chances) = (0.0, Vec::new(), Vec::new());
        for at in &inside {
            let chance = (count as f64
                * (self.squares[*at] / sum).midpoint((inside.len() as f64).recip()))
            .min(1.0);
            due += chance;
            if due >= 1.0 {
                due -= 1.0;
                places.push(self.fresh[at / BLOCK].point(at % BLOCK));
                chances.push(chance);
            }
        }
        let mut blocks = Block::pack(&places);
        let share = blocks.len() as f64 / self.fresh.len() as f64;
        for (at, chance) in chances.into_iter().enumerate() {
            blocks[at / BLOCK].weights[at % BLOCK] = (share / chance).sqrt();
        }
        blocks
    }
}
