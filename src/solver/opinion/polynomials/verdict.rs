//! What the polynomials say of an answer. A basis may lack a level, but hardly invents one that stays as it grows. So
//! only a better level refutes an answer.

use super::basis;
use super::frame::Basis;
use super::levels::{Levels, Pair};
use super::reversible;
use super::setting::{Setting, Source};
use crate::math::worst;
use crate::problem::{Find, Operator};
use crate::solver::opinion::comparison::{Level, Verdict, paired};
use crate::solver::opinion::evidence::{Claim, Evidence, Finding, Lesson, Obstacle, place};
use crate::solver::opinion::question::Question;
use num_complex::Complex64;

const TEST: &str = "polynomials";
const MOST_AXES: usize = 32;
const MOST_LEVELS: usize = 24;
/// The levels that are followed beyond the wanted ones.
const SPARE: usize = 2;
/// Each round adds this share of the functions, and at least so many, up to the most.
const GROWTH: (f64, usize) = (0.6, 16);
const MOST_FUNCTIONS: usize = 360;
/// The first basis holds the products up to this multiple of the answer's height above the lowest level.
const HEADROOM: f64 = 1.5;
/// No level is taken to be more exact than this share of the levels' span.
const LEAST_ERROR: f64 = 0.005;
/// The basis grows no further if it is half as large as it may be, and errors still exceed this share of the span.
const HOPELESS: f64 = 0.5;

struct Trial<'a> {
    setting: Setting<'a>,
    question: &'a Question<'a>,
    /// How many levels bear on the question.
    count: usize,
    /// Whether the first basis reached the answer's highest level.
    is_complete: bool,
}

impl Trial<'_> {
    fn is_among_paths(&self) -> bool {
        matches!(self.setting.source, Source::Paths(_))
    }

    /// Whether each level lies above the true one of its number, as Rayleigh and Ritz's do.
    fn bounds_from_above(&self) -> bool {
        let operator = self.setting.operator;
        self.question.targets.is_empty() && operator.is_symmetric() && !operator.has_drift()
    }

    fn levels(&self, basis: &Basis, round: usize) -> Result<Levels, Obstacle> {
        /// Where paths are few, polynomials have levels that the operator lacks. Their residuals exceed this multiple of
        /// the largest level and rate.
        const SPURIOUS: f64 = 2.0;
        let question = self.question;
        let rank = |level: Complex64| {
            let beyond = |at: usize| question.rank(at, level) - question.disc(at).1;
            (0..question.claims.len()).map(beyond).fold(f64::INFINITY, f64::min)
        };
        let rates = self.setting.frames[0].rates.iter().copied();
        let size = worst(question.claims.iter().map(|claim| claim.0.norm()).chain(rates));
        let is_real = |own: &Pair| !self.is_among_paths() || own.residual < SPURIOUS * size;
        Levels::new(&self.setting, basis, round, self.count + SPARE, rank, is_real)
            .ok_or("their linear algebra failed")
    }

    /// How far the followed levels reach from the first.
    fn span(&self, pairs: &[Pair]) -> f64 {
        let slowest = self.setting.frames[0].rates.iter().copied().fold(f64::INFINITY, f64::min);
        worst(pairs.iter().map(|own| (own.level - pairs[0].level).norm()).chain([slowest]))
    }

    fn with_errors(&self, levels: &Levels, before: &[Pair]) -> Vec<Level> {
        let scale = self.span(&levels.pairs);
        let level = |(at, own): (usize, &Pair)| {
            let distances = before.iter().map(|other| (other.level - own.level).norm());
            let change = match self.bounds_from_above() {
                true => distances.clone().nth(at).unwrap_or(f64::INFINITY),
                false => distances.fold(f64::INFINITY, f64::min),
            };
            let sampling = 3.0 * own.residual / (levels.residuals.nrows() as f64).sqrt();
            let doubt = if self.bounds_from_above() { 0.0 } else { own.residual };
            Level { value: own.level, error: change + sampling + LEAST_ERROR * scale, doubt, scale }
        };
        levels.pairs.iter().enumerate().map(level).collect()
    }

    fn verdict(&self, levels: &[Level]) -> Verdict {
        let question = self.question;
        let verdict = match question.find {
            Find::Index(index) => {
                paired(&question.claims, levels.get(index - 1..).unwrap_or(&[]), 0.0)
            }
            _ if self.bounds_from_above() => paired(&question.claims, levels, 0.0),
            _ => question.by_rank(levels, 0.0, |_| true),
        };
        match verdict {
            Verdict::Differs(at, level) if !question.is_better(at, &level) => Verdict::TooCoarse,
            Verdict::Agrees(_) if !self.is_complete => Verdict::TooCoarse,
            verdict => verdict,
        }
    }

    /// With the number of functions that gave it.
    fn run(&self, mut basis: Basis) -> Result<(Verdict, usize), Obstacle> {
        let size = |basis: &Basis| basis.iter().map(Vec::len).sum::<usize>();
        if matches!(self.question.find, Find::Lowest(_))
            && let Some(verdict) =
                reversible::refutation(&self.setting, &basis, &self.question.claims)
        {
            return Ok((verdict, size(&basis)));
        }
        let mut last = self.levels(&basis, 0)?;
        for round in 1.. {
            let room = MOST_FUNCTIONS.saturating_sub(size(&basis));
            let wanted = ((GROWTH.0 * size(&basis) as f64) as usize).max(GROWTH.1);
            let before = size(&basis);
            basis::grow(&self.setting, &mut basis, &last, wanted.min(room));
            let next = self.levels(&basis, round)?;
            let levels = self.with_errors(&next, &last.pairs);
            let is_rough = |own: &Level| own.error + own.doubt > HOPELESS * own.scale;
            let is_hopeless = 2 * size(&basis) > MOST_FUNCTIONS && levels.iter().all(is_rough);
            // A last round that adds little would change little, and so seem exact.
            let is_last =
                is_hopeless || size(&basis) == before || 4 * size(&basis) > 3 * MOST_FUNCTIONS;
            match self.verdict(&levels) {
                Verdict::TooCoarse if !is_last => last = next,
                verdict => return Ok((verdict, size(&basis))),
            }
        }
        unreachable!("the basis grows until it is the last")
    }
}

fn examined(
    operator: &Operator,
    find: &Find,
    claim: &Claim,
) -> Result<(Evidence, Option<Lesson>), Obstacle> {
    let question = Question::new(find, claim, -operator.sign);
    let count = if let Find::Index(index) = find { *index } else { question.claims.len() };
    let obstacles = [
        (matches!(find, Find::Stationary), "they do not test a density"),
        (operator.region.dim() > MOST_AXES, "the axes are too many"),
        (count > MOST_LEVELS, "the levels are too many"),
    ];
    if let Some((_, obstacle)) = obstacles.into_iter().find(|(applies, _)| *applies) {
        return Err(obstacle);
    }
    let ceiling = question.ceiling();
    let setting = Setting::new(operator, &claim.places, ceiling)?;
    let floor = setting.frames[0].floor;
    let (basis, left_out) = basis::first(&setting.frames, floor + HEADROOM * (ceiling - floor));
    let trial = Trial { setting, question: &question, count, is_complete: left_out > ceiling };
    let (verdict, size) = trial.run(basis)?;
    let (finding, mut words) = question.in_words(&verdict);
    if let (Finding::Refutes, Source::Squares(_)) = (finding, &trial.setting.source) {
        let wells: Vec<String> =
            trial.setting.frames.iter().map(|own| place(&own.coordinates.centre)).collect();
        words += &format!(". Its wells are at {}", wells.join(" and "));
    }
    let detail = format!("a projection on {size} polynomials {words}");
    Ok((Evidence::new(TEST, finding, detail), question.lesson(&verdict)))
}

pub fn examine(operator: &Operator, find: &Find, claim: &Claim) -> (Evidence, Option<Lesson>) {
    let lacking = |obstacle| {
        Evidence::new(TEST, Finding::Undecided, format!("no polynomials apply: {obstacle}"))
    };
    examined(operator, find, claim).unwrap_or_else(|obstacle| (lacking(obstacle), None))
}
