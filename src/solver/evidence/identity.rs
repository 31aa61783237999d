//! Whether each eigenvalue is the one that was asked for: the k-th, or the nearest to its target. A small residual
//! says only that it is some eigenvalue.

use super::accuracy::Assessed;
use super::fault::{Fault, Remedy};
use super::findings::Findings;
use super::selection::SAME_MODE;
use crate::problem::Find;
use crate::solver::modes::{Estimate, found_twice};
use num_complex::Complex64;

/// A mode is constant if its squared slopes add up to less than this.
const CONSTANT: f64 = 1e-2;
/// More levels than this, by Weyl's law, between an answer and the far side of its target mean a miss.
const MANY_LEVELS: f64 = 6.0;

impl Findings<'_> {
    pub(super) fn collapse(&self, index: usize) -> Option<Fault> {
        let Assessed { estimate, number, .. } = &self.assessed[index];
        let target = Complex64::from(*self.targets.get(index).filter(|_| !self.is_counted())?);
        let value = self.before_annealing().and_then(|values| values.get(index));
        let miss = (target - value.unwrap_or(&estimate.value)).norm();
        let gap = self.assessed[index].gaps.nearest;
        // The nearest other level is at least as far from the constant as the slowest mode of the domain.
        let strayed = miss > 0.25 * gap.unwrap_or(self.plan.problem.least_gap);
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
                Remedy::NewStart,
                format!("mode {number} collapsed to the constant mode. {remedy}"),
            )
        })
    }

    pub(super) fn repetition(&self, index: usize) -> Option<Fault> {
        let wanted = &self.selection.wanted;
        let earlier = wanted[..index].iter().position(|other| {
            self.moments.overlap(&other.combination, &wanted[index].combination) > SAME_MODE
        })?;
        // Counting finds the same nearest mode every time.
        let remedy = if self.is_counted() { Remedy::None } else { Remedy::NewStart };
        Some(Fault::new(
            remedy,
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
            return Some(Fault::new(Remedy::MoreModes, text));
        };
        let error = above.residual * (above.residual / (above.value.re - own.value.re)).min(1.0);
        let is_clear = above.index == own.index
            || above.value.re - error - target
                >= target - own.value.re - self.assessed[index].allowed();
        let text = format!(
            "the level beyond the target of mode {number} is known too roughly to tell that it is not nearer. Raise `counted` in the recipe, or move the target"
        );
        (!is_clear).then(|| Fault::new(Remedy::MoreSteps, text))
    }

    /// Weyl's law says how many levels are nearer to the target than an aimed mode is.
    fn crowded(&self, index: usize, target: f64) -> Option<Fault> {
        let (problem, Assessed { estimate, number, .. }) =
            (&self.plan.problem, &self.assessed[index]);
        let weyl = problem.adaptation.map.weyl.as_ref().filter(|_| problem.is_symmetric)?;
        let (energy, distance) = (-problem.sign * target, (estimate.value.re - target).abs());
        let between = weyl.levels_below(energy + distance) - weyl.levels_below(energy - distance);
        // A level on the far side, or a repeated one, explains a wide gap.
        let is_flanked = self.selection.others.iter().any(|other| {
            (other.value.re - target) * (estimate.value.re - target) < 0.0
                && other.residual < 0.25 * distance
        });
        let text = format!(
            "mode {number} may not be the nearest to its target: about {between:.0} levels should lie nearer. Move the target, or count up to it with `counted` in the recipe"
        );
        (between > MANY_LEVELS && !is_flanked).then(|| Fault::new(Remedy::NewStart, text))
    }

    pub(super) fn not_nearest(&self, index: usize) -> Option<Fault> {
        let target = self.targets.get(index).filter(|_| self.before_annealing().is_none())?.re;
        if self.is_counted() {
            self.unbracketed(index, target)
        } else {
            self.crowded(index, target)
        }
    }

    /// What could not be checked.
    pub fn remark(&self) -> Option<String> {
        let problem = &self.plan.problem;
        let why = if problem.is_symmetric {
            "the levels below the targets were not counted"
        } else {
            "the operator is not symmetric, so its levels cannot be counted"
        };
        let is_open =
            !self.is_counted() && !problem.is_stationary && matches!(problem.find, Find::Near(_));
        is_open.then(|| {
            format!(
                "{why}: each eigenvalue is the nearest to its target among those that were found"
            )
        })
    }
}
