//! Solves for the points between two steps at which a level of the stability passes 0, and λ does not turn.

use super::corrector::Corrector;
use super::halt::{Failure, Halt};
use super::point::{Branch, BranchPoint, Role};
use super::spectrum::{Level, Stability};
use super::stability::closely;

/// The most solves spent on one bifurcation.
const REFINEMENTS: usize = 4;
/// As shares of the step: the correction at which the secant method ends, how near another level must pass 0 to
/// belong to the same bifurcation, and how far before the step one may lie whose level was not yet told from 0.
const TOLERANCE: f64 = 2e-4;
const TOGETHER: f64 = 5e-3;
const BEFORE: f64 = 0.25;
/// A level with more [`Level::drive`] is that of a fold.
const DRIVEN: f64 = 0.1;

/// Two points, and their levels but for those that stay at 0, as a symmetry's do.
struct Step<'a> {
    ends: [&'a BranchPoint; 2],
    levels: [Vec<Level>; 2],
    neutral: usize,
    functions: usize,
}

impl Step<'_> {
    fn span(&self) -> f64 {
        self.ends[1].amplitude - self.ends[0].amplitude
    }

    fn rise(&self, at: usize) -> f64 {
        self.levels[1][at].value - self.levels[0][at].value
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
        let (mut from, mut found) = (a.clone(), None);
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
            let directions = closely(&from, &corrector.source, self.functions)?;
            let stability = directions.ok_or(Failure::LandmarkMissed)?.stability;
            let level =
                *stability.without_neutral(self.neutral).get(at).ok_or(Failure::LandmarkMissed)?;
            known[0] = (from.amplitude, level.value);
            found = Some((stability, level));
        }
        Ok(found.filter(|(_, level)| level.drive < DRIVEN).map(|(stability, _)| (from, stability)))
    }

    /// Whether the level of this place belongs to a fold, as far as the two ends tell.
    fn is_of_a_fold(&self, at: usize) -> bool {
        let is_driven = self.levels.iter().all(|own| own[at].drive > DRIVEN);
        is_driven || (self.ends[0].slope * self.ends[1].slope < 0.0 && self.changed().len() == 1)
    }
}

pub fn between(corrector: &mut Corrector, ends: [&BranchPoint; 2]) -> Result<Branch, Halt> {
    let [Some(a), Some(b)] = ends.map(|end| end.stability.as_ref()) else {
        return Ok(Branch::new());
    };
    let neutral = a.neutral().min(b.neutral());
    let step = Step {
        ends,
        levels: [a, b].map(|own| own.without_neutral(neutral)),
        neutral,
        functions: b.functions,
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
        let slack = |other: usize| levels[other].error + TOGETHER * step.rise(other).abs();
        let is_with = |other: &mut usize| {
            levels.get(*other).is_some_and(|own| {
                own.drive < DRIVEN && (own.value - levels[at].value).abs() < slack(*other)
            })
        };
        let multiplicity = 1 + waiting.extract_if(.., is_with).count();
        for place in stability.nearest_to_zero().into_iter().take(neutral + multiplicity) {
            stability.levels[place].value = 0.0;
        }
        // The next point's basis starts from the size of this one's.
        stability.functions = b.functions;
        found.push(BranchPoint {
            role: Role::Bifurcation(multiplicity),
            stability: Some(stability),
            ..point
        });
    }
    found.sort_by(|a, b| a.amplitude.total_cmp(&b.amplitude));
    Ok(found)
}
