//! Follows the modes while a constant is annealed, and notices when one escapes to another.

use crate::engine::EngineError;
use crate::math::worst;
use crate::network::Model;
use crate::solver::ansatz::trial::values;
use crate::solver::modes::{Estimate, Waypoint};
use crate::solver::sampling::Block;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// The annealing is measured after each of this many equal parts.
pub const LEGS: usize = 20;
/// A mode that keeps less than this of itself over one leg has become another.
const LEAST_OVERLAP: f64 = 0.9;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Path {
    pub waypoints: Vec<Waypoint>,
    pub first: Option<Model>,
    last: Option<Model>,
}

fn least_overlap(
    a: &Model,
    b: &Model,
    complex: bool,
    blocks: &[Block],
) -> Result<f64, EngineError> {
    let weights: Vec<f64> = blocks.iter().flat_map(|block| block.weights.0).collect();
    let inner = |a: &[Vec<f64>], b: &[Vec<f64>]| -> Complex64 {
        let at = |mode: &[Vec<f64>], p: usize| {
            Complex64::new(mode[0][p], mode.get(1).map_or(0.0, |im| im[p]))
        };
        weights.iter().enumerate().map(|(p, weight)| at(a, p).conj() * at(b, p) * weight).sum()
    };
    let (a, b, parts) = (values(a, blocks)?, values(b, blocks)?, 1 + usize::from(complex));
    let cosines = a
        .chunks(parts)
        .zip(b.chunks(parts))
        .map(|(a, b)| inner(a, b).norm() / (inner(a, a).re * inner(b, b).re).sqrt());
    Ok(-worst(cosines.map(|cosine| -cosine)))
}

impl Path {
    /// `modes` has the wanted modes as its own.
    pub fn record(
        &mut self,
        constant: f64,
        modes: Model,
        complex: bool,
        estimates: &[Estimate],
        blocks: &[Block],
    ) -> Result<(), EngineError> {
        let overlap = self
            .last
            .as_ref()
            .map_or(Ok(1.0), |last| least_overlap(last, &modes, complex, blocks))?;
        let eigenvalues = estimates.iter().map(|estimate| estimate.value).collect();
        let residual = worst(estimates.iter().map(|estimate| estimate.residual));
        self.waypoints.push(Waypoint { constant, eigenvalues, residual, overlap });
        self.first.get_or_insert_with(|| modes.clone());
        self.last = Some(modes);
        Ok(())
    }

    /// A description of the first escape, if there was one.
    pub fn escape(&self, name: &str) -> Option<String> {
        let leg = self.waypoints.windows(2).find(|leg| leg[1].overlap < LEAST_OVERLAP)?;
        Some(format!(
            "a mode escaped to another between {name} = {:.3e} and {:.3e}: it kept only {:.0} % of itself. \
             Anneal over more steps, lower the rate, or stop at a nearer value",
            leg[0].constant,
            leg[1].constant,
            100.0 * leg[1].overlap
        ))
    }
}
