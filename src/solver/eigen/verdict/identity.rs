//! Whether each eigenvalue is the one that was asked for: the k-th, or the nearest to its target. A small residual
//! says only that it is some eigenvalue.

use super::accuracy::Assessed;
use super::fault::{Cure, Fault};
use crate::engine::EngineError;
use crate::math::{BLOCK, Row};
use crate::network::Model;
use crate::problem::{Find, Target};
use crate::solver::eigen::moments::{Moments, adopt};
use crate::solver::eigen::posed::Posed;
use crate::solver::eigen::selection::{Mode, SAME_MODE, Selection};
use crate::solver::eigen::settings::Settings;
use crate::solver::eigen::terrain::{Well, normal_blocks};
use crate::solver::modes::{Estimate, found_twice};
use crate::solver::sampling::Block;
use crate::solver::trial::values;
use num_complex::Complex64;
use std::f64::consts::PI;

/// A mode is constant if its squared slopes add up to less than this.
const CONSTANT: f64 = 1e-2;
const WELL_BLOCKS: usize = 64;
/// A Gaussian's energy is trusted to this share of the kinetic energy and the levels' range.
const WELL_MARGIN: f64 = 0.03;
/// More levels than this, by Weyl's law, between an answer and the far side of its target mean a miss.
const MANY_LEVELS: f64 = 6.0;

pub struct Evidence<'a> {
    pub plan: &'a Settings,
    pub posed: &'a Posed,
    /// The trained functions, and what has been measured of them.
    pub model: &'a Model,
    pub moments: &'a Moments,
    pub selection: &'a Selection,
    /// Every eigenvalue that was found, with the residual that can move it.
    pub levels: &'a [Estimate],
    pub assessed: &'a [Assessed<'a>],
    /// Each wanted mode's squared slopes along the axes, relative to its own square.
    pub slopes: &'a [Vec<f64>],
    /// The targets that the modes must be nearest to. None if they were random.
    pub targets: &'a [Target],
    /// The eigenvalues before an annealing moved them. It is those that the targets are for.
    pub before_annealing: Option<&'a [Complex64]>,
}

impl Evidence<'_> {
    fn is_counted(&self) -> bool {
        !self.selection.ladder.is_empty()
    }

    /// The counted modes up to the highest that is wanted.
    fn rungs(&self) -> &[Mode] {
        &self.selection.ladder[..self
            .selection
            .wanted
            .iter()
            .filter_map(|mode| mode.estimate.index)
            .max()
            .unwrap_or(0)]
    }

    fn collapse(&self, index: usize) -> Option<Fault> {
        let Assessed { estimate, number, .. } = &self.assessed[index];
        let target = Complex64::from(*self.targets.get(index).filter(|_| !self.is_counted())?);
        let value = self.before_annealing.and_then(|values| values.get(index));
        let miss = (target - value.unwrap_or(&estimate.value)).norm();
        let gap = self.assessed[index].gaps.nearest;
        // The nearest other level is at least as far from the constant as the slowest mode of the domain.
        let strayed = miss > 0.25 * gap.unwrap_or(self.plan.survey.least_gap);
        let is_nearest = gap.is_some_and(|gap| miss < 0.5 * gap);
        let remedy = match self.plan.raw {
            true => {
                "Raise the `norm` weight while it is held at its target, so that it cannot shrink away from the `boundary` penalty"
            }
            false => {
                "Hold it at its target for longer: raise the `target` weight to ten times `residual`, lengthen that stage, or try another seed"
            }
        };
        let is_constant = self.slopes[index].iter().sum::<f64>() < CONSTANT;
        (is_constant && strayed && !is_nearest).then(|| {
            Fault::new(
                Cure::NewStart,
                format!("mode {number} collapsed to the constant mode. {remedy}"),
            )
        })
    }

    fn repetition(&self, index: usize) -> Option<Fault> {
        let wanted = &self.selection.wanted;
        let earlier = wanted[..index].iter().position(|other| {
            self.moments.overlap(&other.combination, &wanted[index].combination) > SAME_MODE
        })?;
        // Counting finds the same nearest mode every time.
        let cure = if self.is_counted() { Cure::None } else { Cure::NewStart };
        Some(Fault::new(
            cure,
            found_twice(earlier + 1, index + 1, self.plan.sign() * wanted[index].estimate.value),
        ))
    }

    /// Counted modes give the nearest once a level has been found above the target, and that cannot be nearer.
    fn unbracketed(&self, index: usize, target: f64) -> Option<Fault> {
        let Assessed { estimate: own, number, .. } = &self.assessed[index];
        let is_above = |other: &&Estimate| other.value.re >= target;
        let Some(above) =
            self.levels.iter().filter(is_above).min_by(|a, b| a.value.re.total_cmp(&b.value.re))
        else {
            let text = format!(
                "no level was found beyond the target of mode {number}, so a nearer one may exist. Raise `counted` in the recipe"
            );
            return Some(Fault::new(Cure::MoreModes, text));
        };
        let error = above.residual * (above.residual / (above.value.re - own.value.re)).min(1.0);
        let is_clear = above.index == own.index
            || above.value.re - error - target
                >= target - own.value.re - self.assessed[index].allowed();
        let text = format!(
            "the level beyond the target of mode {number} is known too roughly to tell that it is not nearer. Raise `counted` in the recipe, or move the target"
        );
        (!is_clear).then(|| Fault::new(Cure::MoreSteps, text))
    }

    /// Weyl's law says how many levels are nearer to the target than an aimed mode is.
    fn crowded(&self, index: usize, target: f64) -> Option<Fault> {
        let (survey, Assessed { estimate, number, .. }) =
            (&self.plan.survey, &self.assessed[index]);
        let cloud = survey.frame.cloud.as_ref().filter(|_| survey.is_symmetric)?;
        let (energy, distance) = (-survey.sign * target, (estimate.value.re - target).abs());
        let between = cloud.levels_below(energy + distance) - cloud.levels_below(energy - distance);
        // A level on the far side, or a repeated one, explains a wide gap.
        let is_flanked = self.selection.others.iter().any(|other| {
            (other.value.re - target) * (estimate.value.re - target) < 0.0
                && other.residual < 0.25 * distance
        });
        let text = format!(
            "mode {number} may not be the nearest to its target: about {between:.0} levels should lie nearer. Move the target, or count up to it with `counted` in the recipe"
        );
        (between > MANY_LEVELS && !is_flanked).then(|| Fault::new(Cure::NewStart, text))
    }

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
        let Some(potential) = self.plan.survey.frame.softened.as_ref().filter(|_| fits) else {
            return Ok(false);
        };
        let count = (WELL_BLOCKS * BLOCK) as f64;
        let kinetic = 0.25 * well.gaps.iter().sum::<f64>();
        let energy = kinetic
            + squared.iter().flat_map(|block| potential.on(&block.points).0).sum::<f64>() / count;
        let root = |block: &Block| {
            self.posed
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

    fn missed_well(&self) -> Result<Option<Fault>, EngineError> {
        let survey = &self.plan.survey;
        let is_plain = !survey.is_condensate
            && self.posed.operator.diffusion.iter().all(|entry| entry.constant().is_some());
        if !(self.is_counted() && is_plain && self.posed.surfaces.interfaces.is_empty()) {
            return Ok(None);
        }
        let (mut ladder, combinations) =
            (self.model.clone(), self.rungs().iter().map(|mode| mode.combination.clone()));
        adopt(&mut ladder, &combinations.collect::<Vec<_>>(), false, self.moments, 1.0);
        for well in &survey.frame.wells {
            if self.is_missed(well, &ladder)? {
                let centre: Vec<String> = well.centre.iter().map(|x| format!("{x:.3e}")).collect();
                let text = format!(
                    "a level was missed: the well at ({}) holds one below those found. Raise `spare` in the recipe, or narrow the domain",
                    centre.join(", ")
                );
                return Ok(Some(Fault::new(Cure::NewStart, text)));
            }
        }
        Ok(None)
    }

    /// The directions that were left out have levels too.
    fn passed_over(&self) -> Option<Fault> {
        let rate = self.plan.survey.reduction.as_ref()?.least_rate;
        let top = self.rungs().last()?.estimate.value.re;
        let text = format!(
            "a level was missed: a direction that was left out as fast has one at {rate:.5e}. Set `reduce: false` in the recipe"
        );
        (top > rate).then(|| Fault::new(Cure::None, text))
    }

    fn not_nearest(&self, index: usize) -> Option<Fault> {
        let target = self.targets.get(index).filter(|_| self.before_annealing.is_none())?.re;
        if self.is_counted() {
            self.unbracketed(index, target)
        } else {
            self.crowded(index, target)
        }
    }

    /// For each mode its gravest fault, and then any of the modes together.
    pub fn faults(&self) -> Result<Vec<Fault>, EngineError> {
        let of_mode = |index: usize| {
            let astray = self.collapse(index).or_else(|| self.repetition(index));
            astray.or_else(|| self.assessed[index].fault()).or_else(|| self.not_nearest(index))
        };
        let mut faults: Vec<Fault> = (0..self.assessed.len()).filter_map(of_mode).collect();
        if faults.is_empty() {
            faults.extend(self.missed_well()?.or_else(|| self.passed_over()));
        }
        Ok(faults)
    }

    /// What could not be checked.
    pub fn remark(&self) -> Option<String> {
        let survey = &self.plan.survey;
        let why = if survey.is_symmetric {
            "the levels below the targets were not counted"
        } else {
            "the operator is not symmetric, so its levels cannot be counted"
        };
        let is_open =
            !self.is_counted() && !survey.is_stationary && matches!(survey.find, Find::Near(_));
        is_open.then(|| {
            format!(
                "{why}: each eigenvalue is the nearest to its target among those that were found"
            )
        })
    }
}
