//! Solves for the points between two steps at which a level of the stability passes 0, and λ does not turn.

use super::corrector::Corrector;
use super::halt::{Failure, Halt};
use super::point::{Branch, BranchPoint, Role};
use super::spectrum::{Level, Stability};
use super::stability::closely;

/// The most solves spent on one bifurcation.
const REFINEMENTS: usize = 4;
/// As shares of the step: the correction at which the secant method ends, and how far before the step a bifurcation may
/// lie whose level was not yet told from 0.
const TOLERANCE: f64 = 1e-3;
const BEFORE: f64 = 0.25;
/// Levels that pass 0 within this share of max u belong to one bifurcation.
const TOGETHER: f64 = 1e-3;
/// The last functions of the basis may move a level by this share of its change in the step.
const RESOLVED: f64 = 2e-3;
/// A level with more [`Level::drive`] is that of a fold.
const DRIVEN: f64 = 0.1;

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
        for _ in 0..REFINEMENTS {
            // The last is the nearer to 0.
            known.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
            let [(far, of_far), (near, of_near)] = known;
            let zero = near - of_near * (near - far) / (of_near - of_far);
            if !zero.is_finite()
                || (found.is_some() && (zero - from.amplitude).abs() < TOLERANCE * self.span())
            {
                break;
            }
            let earliest = (a.amplitude - BEFORE * self.span()).max(0.5 * a.amplitude);
            from = corrector
                .next(&from, zero.clamp(earliest, b.amplitude - TOLERANCE * self.span()))?;
            let directions =
                closely(&from, &corrector.source, sizes, RESOLVED * self.rise(at).abs())?;
            let stability = directions.ok_or(Failure::LandmarkMissed)?.stability;
            let level =
                *stability.without_neutral(self.neutral).get(at).ok_or(Failure::LandmarkMissed)?;
            (known[0], sizes) = ((from.amplitude, level.value), stability.sizes);
            found = Some((stability, level));
        }
        Ok(found.filter(|(_, level)| level.drive < DRIVEN).map(|(stability, _)| (from, stability)))
    }

    /// Among the `levels` of a point at which one is 0, the places of all that pass 0 there.
    fn passing_with(&self, levels: &[Level], at: usize) -> Vec<usize> {
        let passes = |other: &usize| {
            let (own, rise) = (levels[*other], self.rise(*other).abs());
            let is_zero =
                (own.value - levels[at].value).abs() < self.doubt(*other, own) * rise / self.span();
            *other == at || (is_zero && own.drive < DRIVEN && rise > 2.0 * own.error)
        };
        (0..self.levels.iter().map(Vec::len).fold(levels.len(), usize::min))
            .filter(passes)
            .collect()
    }

    /// Whether the level of this place belongs to a fold, as far as the two ends tell.
    fn is_of_a_fold(&self, at: usize) -> bool {
        let is_driven = self.levels.iter().all(|own| own[at].drive > DRIVEN);
        is_driven || (self.ends[0].slope * self.ends[1].slope < 0.0 && self.changed().len() == 1)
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
    let kept = step.levels.iter().map(Vec::len).min().unwrap_or(0);
    if a.unstable().max(b.unstable()) > kept {
        return Err(Failure::LandmarkMissed.into());
    }
    while let Some(at) = waiting.pop() {
        if step.is_of_a_fold(at) {
            continue;
        }
        let Some((point, mut stability)) = step.locate(corrector, at)? else { continue };
        let levels = stability.without_neutral(neutral);
        let together = step.passing_with(&levels, at);
        waiting.retain(|other| !together.contains(other));
        // The levels of one bifurcation may be told from 0 in different steps.
        let doubt = step.doubt(at, levels[at]);
        let is_same = |own: &BranchPoint| {
            matches!(own.role, Role::Bifurcation(_))
                && (own.amplitude - point.amplitude).abs() < doubt
        };
        if earlier.iter().chain(&found).any(is_same) {
            continue;
        }
        let multiplicity = together.len();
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
