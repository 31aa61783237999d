//! Whether a level lies below those that were counted.

use super::fault::{Fault, Remedy, Test};
use super::findings::Findings;
use crate::engine::EngineError;
use crate::math::{BLOCK, Row};
use crate::network::Model;
use crate::solver::analysis::wells::{Well, normal_blocks};
use crate::solver::ansatz::trial::values;
use crate::solver::objective::moments::adopt;
use crate::solver::sampling::Block;
use std::f64::consts::PI;

const WELL_BLOCKS: usize = 64;
/// A Gaussian's energy is trusted to this share of the kinetic energy and the levels' range.
const WELL_MARGIN: f64 = 0.03;

impl Findings<'_> {
    /// For a Gaussian g of energy E, and the modes ψⱼ up to a level λ, min–max demands Σ⟨g, ψⱼ⟩²(λ − λⱼ) ≥ λ − E.
    /// Otherwise what is left of g has less energy than λ, and a mode is missing. Training never saw g.
    fn is_missed(&self, well: &Well, ladder: &Model) -> Result<bool, EngineError> {
        let (region, dim) = (&ladder.region, ladder.region.dim());
        let normals = normal_blocks(dim, 1, WELL_BLOCKS);
        let spread = |factor: f64| -> Vec<Block> {
            let wrapped = |rows: Vec<Row>| {
                rows.iter()
                    .enumerate()
                    .map(|(axis, row)| row.map(|x| region.wrap(axis, x)))
                    .collect()
            };
            normals
                .iter()
                .map(|normals| Block {
                    points: wrapped(well.spread(normals, factor)),
                    ..Block::default()
                })
                .collect()
        };
        // The points of g², for its energy, and those of g itself, for the overlaps.
        let (squared, plain) = (spread(1.0), spread(std::f64::consts::SQRT_2));
        let fits = (0..dim).all(|axis| 6.0 * well.widths[axis] < region.half_width(axis))
            && plain.iter().all(|block| (0..BLOCK).all(|p| region.contains(&block.point(p))));
        let Some(potential) = self.plan.problem.adaptation.map.softened.as_ref().filter(|_| fits)
        else {
            return Ok(false);
        };
        let count = (WELL_BLOCKS * BLOCK) as f64;
        let kinetic = well.kinetic_energy();
        let energy = kinetic
            + squared.iter().flat_map(|block| potential.on(&block.points).0).sum::<f64>() / count;
        let root = |block: &Block| {
            self.weighted
                .weight(&block.points)
                .map_or(Row::splat(1.0), |weight| weight.map(f64::sqrt))
                .0
        };
        let roots: Vec<f64> = plain.iter().flat_map(root).collect();
        let log_size =
            well.widths.iter().map(|width| 0.5 * (8.0 * PI * width * width).ln()).sum::<f64>()
                - region.outer_volume().ln();
        let levels: Vec<f64> = self.rungs().iter().map(|mode| mode.estimate.value.re).collect();
        let top = levels[levels.len() - 1];
        let explained = |(mode, level): (&Vec<f64>, &f64)| {
            (crate::math::dot(mode, &roots) / count).powi(2) * log_size.exp() * (top - level)
        };
        let explained: f64 = values(ladder, &plain)?.iter().zip(&levels).map(explained).sum();
        Ok(top - energy - explained > WELL_MARGIN * (kinetic + top - levels[0]))
    }

    pub(super) fn missed_well(&self) -> Test {
        let problem = &self.plan.problem;
        let is_plain = !problem.is_condensate
            && !problem.is_complex()
            && self.weighted.operator.diffusion.iter().all(|entry| entry.constant().is_some());
        if !(self.is_counted() && is_plain && self.weighted.surfaces.interfaces.is_empty()) {
            return Ok(None);
        }
        let (mut ladder, combinations) =
            (self.model.clone(), self.rungs().iter().map(|mode| mode.combination.clone()));
        adopt(&mut ladder, &combinations.collect::<Vec<_>>(), false, self.moments, 1.0);
        for well in &problem.adaptation.map.wells {
            if self.is_missed(well, &ladder)? {
                let centre: Vec<String> = well.centre.iter().map(|x| format!("{x:.3e}")).collect();
                let text = format!(
                    "a level was missed: the well at ({}) holds one below those found. Raise `spare` in the recipe, or narrow the domain",
                    centre.join(", ")
                );
                return Ok(Some(Fault::new(Remedy::NewStart, text)));
            }
        }
        Ok(None)
    }

    /// The directions that were left out have levels too.
    pub(super) fn passed_over(&self) -> Option<Fault> {
        let rate = self.plan.problem.reduction.as_ref()?.least_rate;
        let top = self.rungs().last()?.estimate.value.re;
        let text = format!(
            "a level was missed: a direction that was left out as fast has one at {rate:.5e}. Set `reduce: false` in the recipe"
        );
        (top > rate).then(|| Fault::new(Remedy::None, text))
    }
}
