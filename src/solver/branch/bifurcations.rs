//! Solves for the points between two steps at which a level of the stability passes 0, and λ does not turn.

use super::corrector::Corrector;
use super::halt::{Failure, Halt};
use super::point::{Branch, BranchPoint, Role};
use super::spectrum::{DRIVEN, Level, Stability};
use super::stability::closely;
use std::ops::RangeInclusive;

/// The most solves spent on one bifurcation.
const REFINEMENTS: usize = 4;
/// As shares of the step: the correction that is the secant method's last, and how far before the step a bifurcation may
/// lie whose level was not yet told from 0.
const TOLERANCE: f64 = 1e-3;
const BEFORE: f64 = 0.25;
/// So is one that moves the level by under this share of its error.
const WITHIN_ERROR: f64 = 0.2;
/// Levels that pass 0 within this share of max u belong to one bifurcation.
const TOGETHER: f64 = 2e-3;
/// The last functions of the basis may move a level by this share of its change in the step.
const RESOLVED: f64 = 3e-4;

/// Two points, and their levels but for those that stay at 0, as a symmetry's do.
struct Step<'a> {
    ends: [&'a BranchPoint; 2],
    levels: [Vec<Level>; 2],
    neutral: usize,
    sizes: [usize; 2],
}

impl Step<'_> {
    fn span(&self) -> f64 {
        self.ends[1].amplitude - self.ends[0].amplitude
    }

    fn rise(&self, at: usize) -> f64 {
        self.levels[1][at].value - self.levels[0][at].value
    }

    /// How far apart in max u the zeros of this level and another may seem, and be the same.
    fn doubt(&self, at: usize, level: Level) -> f64 {
        TOGETHER * self.ends[1].amplitude + 2.0 * level.error * self.span() / self.rise(at).abs()
    }

    /// The places of the levels that are unstable at one end only, and change by more than their errors.
    fn changed(&self) -> Vec<usize> {
        let differs = |(at, (a, b)): &(usize, (&Level, &Level))| {
            a.is_unstable() != b.is_unstable() && self.rise(*at).abs() > 2.0 * (a.error + b.error)
        };
        self.levels[0]
            .iter()
            .zip(&self.levels[1])
            .enumerate()
            .filter(differs)
            .map(|own| own.0)
            .collect()
    }

    /// The point at which the level of this place is 0, unless that is a fold.
    fn locate(
        &self,
        corrector: &mut Corrector,
        at: usize,
    ) -> Result<Option<(BranchPoint, Stability)>, Halt> {
        let [a, b] = self.ends;
        let mut known = [0, 1].map(|end| (self.ends[end].amplitude, self.levels[end][at].value));
        let (mut from, mut found, mut sizes) = (a.clone(), None, self.sizes);
        let mut tolerance = 0.0;
        for _ in 0..REFINEMENTS {
            // The last is the nearer to 0.
            known.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
            let [(far, of_far), (near, of_near)] = known;
            let zero = near - of_near * (near - far) / (of_near - of_far);
            if !zero.is_finite() {
                break;
            }
            let is_last = (zero - from.amplitude).abs() < tolerance * self.span();
            let earliest = (a.amplitude - BEFORE * self.span()).max(0.5 * a.amplitude);
            from = corrector
                .next(&from, zero.clamp(earliest, b.amplitude - TOLERANCE * self.span()))?;
            if is_last {
                break;
            }
            let directions =
                closely(&from, &corrector.source, sizes, RESOLVED * self.rise(at).abs())?;
            let stability = directions.ok_or(Failure::LandmarkMissed)?.stability;
            let level =
                *stability.without_neutral(self.neutral).get(at).ok_or(Failure::LandmarkMissed)?;
            (known[0], sizes) = ((from.amplitude, level.value), stability.sizes);
            found = Some(stability);
            tolerance = TOLERANCE.max(WITHIN_ERROR * level.error / self.rise(at).abs());
        }
        Ok(found
            .filter(|own| self.is_a_bifurcation(&own.without_neutral(self.neutral), at))
            .map(|own| (from, own)))
    }

    /// Among the `levels` of a point at which one is 0, the places of all that pass 0 there.
    /// Each is within doubt of its neighbour.
    fn passing_with(&self, levels: &[Level], at: usize) -> RangeInclusive<usize> {
        let joins = |other: usize, neighbour: usize| {
            let (own, rise) = (levels[other], self.rise(other).abs());
            let is_near = (own.value - levels[neighbour].value).abs()
                < self.doubt(other, own) * rise / self.span();
            is_near && own.drive < DRIVEN && rise > 2.0 * own.error
        };
        let first = (0..at).rev().take_while(|other| joins(*other, other + 1)).last();
        let last = (at + 1..self.kept().min(levels.len()))
            .take_while(|other| joins(*other, other - 1))
            .last();
        first.unwrap_or(at)..=last.unwrap_or(at)
    }

    /// The place of the level that belongs to a fold, if λ turns in the step.
    fn of_the_fold(&self) -> Option<usize> {
        let drive = |at: &usize| self.levels[0][*at].drive.max(self.levels[1][*at].drive);
        let driven = self.changed().into_iter().filter(|at| drive(at) > DRIVEN);
        driven
            .max_by(|a, b| drive(a).total_cmp(&drive(b)))
            .filter(|_| self.ends[0].slope * self.ends[1].slope < 0.0)
    }

    /// Whether the level that is 0 among these is no fold's. Next to a fold the two modes mix, and both are driven.
    fn is_a_bifurcation(&self, levels: &[Level], at: usize) -> bool {
        let is_folding = |other: usize| {
            let own = levels[other];
            other != at && own.drive > DRIVEN && own.value.abs() < BEFORE * self.rise(other).abs()
        };
        levels[at].drive < DRIVEN || (0..self.kept().min(levels.len())).any(is_folding)
    }

    /// The number of levels that are known at both ends.
    fn kept(&self) -> usize {
        self.levels[0].len().min(self.levels[1].len())
    }
}

/// Those between the last of the `earlier` points and the `next`.
pub fn between(
    corrector: &mut Corrector,
    earlier: &[BranchPoint],
    next: &BranchPoint,
) -> Result<Branch, Halt> {
    let ends = [earlier.last().unwrap_or(next), next];
    let [Some(a), Some(b)] = ends.map(|end| end.stability.as_ref()) else {
        return Ok(Branch::new());
    };
    let neutral = a.neutral().min(b.neutral());
    let step = Step {
        ends,
        levels: [a, b].map(|own| own.without_neutral(neutral)),
        neutral,
        sizes: b.sizes,
    };
    let (mut waiting, mut found) = (step.changed(), Branch::new());
    // A level beyond those that were kept at one end would pass unseen.
    if a.unstable().max(b.unstable()) > step.kept() {
        return Err(Failure::LandmarkMissed.into());
    }
    waiting.retain(|at| Some(*at) != step.of_the_fold());
    while let Some(at) = waiting.pop() {
        let Some((point, mut stability)) = step.locate(corrector, at)? else { continue };
        let levels = stability.without_neutral(neutral);
        let together = step.passing_with(&levels, at);
        waiting.retain(|other| !together.contains(other));
        // The levels of one bifurcation may be told from 0 in different steps.
        let spread = levels[*together.end()].value - levels[*together.start()].value;
        let doubt = step.doubt(at, levels[at]) + spread * step.span() / step.rise(at).abs();
        let is_same = |own: &BranchPoint| {
            matches!(own.role, Role::Bifurcation(_))
                && (own.amplitude - point.amplitude).abs() < doubt
        };
        if earlier.iter().chain(&found).any(is_same) {
            continue;
        }
        let multiplicity = together.count();
        for place in stability.nearest_to_zero().into_iter().take(neutral + multiplicity) {
            stability.levels[place].value = 0.0;
        }
        // The next point's basis starts from the size of this one's.
        stability.sizes = b.sizes;
        found.push(BranchPoint {
            role: Role::Bifurcation(multiplicity),
            stability: Some(stability),
            ..point
        });
    }
    found.sort_by(|a, b| a.amplitude.total_cmp(&b.amplitude));
    Ok(found)
}
