//! What the question asks of each axis: how many of its levels can be part of the answer.

use super::line::{Line, OUTWARD, Sum};
use super::ritz::Band;
use super::sums::{Pick, lowest, nearest};
use super::survey::{End, Survey};
use crate::problem::{Find, Invalid};
use crate::solver::modes::{NOT_NORMALISABLE, too_few_bound};
use num_complex::Complex64;

const FIRST_COUNT: usize = 3;
const MAX_COUNT: usize = 1536;
/// Two sums are one repeated eigenvalue if they differ by less than this share of their distance from the ground.
const TIED: f64 = 1e-8;
/// A density is stationary if it leaks this much more slowly than it relaxes.
const SLOW_LEAK: f64 = 1e-4;

/// One line, with what is needed of it.
pub struct Axis {
    pub survey: Survey,
    pub band: Band,
    /// The modes up to this energy are to be resolved.
    pub energy: f64,
}

impl Axis {
    pub fn is_symmetric(&self, line: &Line) -> bool {
        !(self.survey.likeness.driven || line.is_complex())
    }
}

/// For a target, its nearest sum. Where that has been `taken` and is repeated, another that gives it.
fn nearest_free(axes: &[&[Complex64]], target: Complex64, taken: &[Pick]) -> Option<Pick> {
    let near = nearest(axes, target, taken.len() + 1)?;
    let best = near.first()?;
    let ground: Complex64 = axes.iter().map(|levels| levels[0]).sum();
    let size = (best.sum - ground).norm() + ground.norm();
    let is_free =
        |pick: &&Pick| (pick.sum - best.sum).norm() <= TIED * size && !taken.contains(pick);
    Some(near.iter().find(is_free).unwrap_or(best).clone())
}

/// The sums that answer the question, given each line's levels. With `Index`, those below it come first.
/// `None` if there are too many to try.
pub fn picks(sum: &Sum, find: &Find, levels: &[Vec<Complex64>]) -> Option<Vec<Pick>> {
    let axes: Vec<&[Complex64]> = sum.line_of_axis.iter().map(|line| &levels[*line][..]).collect();
    match find {
        Find::Lowest(count) | Find::Index(count) => Some(lowest(&axes, *count)),
        Find::Near(targets) => targets.iter().try_fold(Vec::new(), |mut taken, target| {
            taken.push(nearest_free(&axes, sum.levels((*target).into()), &taken)?);
            Some(taken)
        }),
        _ => Some(lowest(&axes, 1)),
    }
}

fn targets(sum: &Sum, find: &Find) -> Vec<Complex64> {
    let Find::Near(targets) = find else { return Vec::new() };
    targets.iter().map(|target| sum.levels((*target).into())).collect()
}

/// The surveys of all lines, each as far up as it has been taken.
struct Surveys<'a> {
    sum: &'a Sum,
    find: &'a Find,
    all: Vec<Survey>,
}

impl Surveys<'_> {
    fn ground(&self) -> f64 {
        self.sum.line_of_axis.iter().map(|line| self.all[*line].levels[0]).sum()
    }

    fn is_symmetric(&self) -> bool {
        self.sum
            .lines
            .iter()
            .zip(&self.all)
            .all(|(line, survey)| !(line.is_complex() || survey.likeness.driven))
    }

    fn bound_levels(&self) -> Vec<Vec<Complex64>> {
        self.all
            .iter()
            .map(|survey| survey.levels[..survey.bound].iter().map(Complex64::from).collect())
            .collect()
    }

    /// How far above the ground a sum may lie and still matter to the answer.
    fn reach(&self) -> Option<f64> {
        /// Without symmetry the census is only a likeness, and is followed this much further.
        const UNSURE: f64 = 1.5;
        let (ground, targets) = (self.ground(), targets(self.sum, self.find));
        if !self.is_symmetric() {
            return Some(
                UNSURE * targets.iter().map(|target| (target - ground).norm()).fold(0.0, f64::max),
            );
        }
        let picks = picks(self.sum, self.find, &self.bound_levels())?;
        let top = match *self.find {
            Find::Lowest(count) | Find::Index(count) => {
                picks.get(count - 1).map_or(f64::INFINITY, |pick| pick.sum.re)
            }
            _ => picks
                .iter()
                .zip(targets)
                .map(|(pick, target)| target.re + (pick.sum.re - target.re).abs())
                .fold(ground, f64::max),
        };
        Some(top - ground)
    }

    /// How many of a line's levels lie within the reach, or may.
    fn needed(&self, line: usize, reach: f64) -> usize {
        let doubt: f64 = self
            .all
            .iter()
            .map(|survey| survey.margin(survey.levels.len() - 1))
            .fold(0.0, f64::max);
        let levels = &self.all[line].levels;
        let extra = if self.is_symmetric() { 0 } else { 2 };
        levels.partition_point(|level| level - levels[0] <= reach + 4.0 * doubt) + extra
    }

    /// The least sum at which the spectrum is continuous.
    fn threshold(&self) -> f64 {
        let rise = |survey: &Survey| Some(survey.threshold()? - survey.levels[0]);
        self.ground() + self.all.iter().filter_map(rise).fold(f64::INFINITY, f64::min)
    }

    /// Refuses a question whose answer would lie in the continuous spectrum.
    fn check_bound(&self) -> Result<(), Invalid> {
        let threshold = self.threshold();
        let from = self.sum.eigenvalue(threshold.into()).re;
        if self.all.iter().any(|survey| survey.bound == 0) {
            return Err(too_few_bound(0, None));
        }
        if let Find::Lowest(count) | Find::Index(count) = *self.find {
            let picks = picks(self.sum, self.find, &self.bound_levels()).unwrap_or_default();
            let bound = picks.iter().filter(|pick| pick.sum.re < threshold).count();
            return if bound < count { Err(too_few_bound(bound, Some(from))) } else { Ok(()) };
        }
        let cause = format!(
            "a target lies in the continuous spectrum, which begins at {from:.6}. Aim short of that, or bound the domain"
        );
        Invalid::unless(
            targets(self.sum, self.find).iter().all(|target| target.re < threshold),
            "find",
            cause,
        )
    }

    /// Refuses a stationary density that does not exist.
    fn check_stationary(&self) -> Result<(), Invalid> {
        /// ρ must fall faster than this power of the distance.
        const INTEGRABLE: f64 = -1.02;
        for (line, survey) in self.sum.lines.iter().zip(&self.all) {
            let falls = |side: usize| {
                let far = [survey.span[side]];
                let spread = line.diffusion.derivative(0).at(&far) / line.diffusion.at(&far);
                (line.growth.at(&far) - spread) * OUTWARD[side] * far[0].abs() < INTEGRABLE
            };
            Invalid::unless(
                (0..2).all(|side| survey.ends[side] == End::Face || falls(side)),
                "find",
                NOT_NORMALISABLE,
            )?;
            let absorbs = line.faces.iter().any(|face| {
                !face.is_open() && (face.holds_at_zero() || face.robin().is_some_and(|a| a != 0.0))
            });
            let cause = format!(
                "no density is stationary: it leaks through a face at a rate of about {:.2e}. Make the faces `NoFlux`, or find the slowest decay with `Near([(re: 0)])`",
                survey.levels[0]
            );
            Invalid::unless(
                !absorbs || survey.levels[0].abs() < SLOW_LEAK * survey.levels[1],
                "find",
                cause,
            )?;
        }
        Ok(())
    }
}

fn axis(survey: Survey, count: usize) -> Axis {
    /// The share of the gap to the next level by which the census may have put the last one too low.
    const HEADROOM: f64 = 0.05;
    let [ground, top, next] = [0, count - 1, count].map(|place| survey.levels[place]);
    Axis {
        band: Band { ground, spread: next - ground, count },
        energy: top + HEADROOM * (next - top),
        survey,
    }
}

/// Surveys each line far enough for the question. `None` if that would take too many levels or panels.
pub fn axes(sum: &Sum, find: &Find) -> Result<Option<Vec<Axis>>, Invalid> {
    let targets = targets(sum, find);
    let alone = sum.lines.iter().filter(|line| line.is_complex()).count() == 1;
    let imaginary = if alone {
        targets.iter().map(|target| target.im / targets.len() as f64).sum()
    } else {
        0.0
    };
    let survey = |line: &Line, count: usize| {
        Survey::new(line, count, if line.is_complex() { imaginary } else { 0.0 })
    };
    let Some(all) = sum.lines.iter().map(|line| survey(line, FIRST_COUNT)).collect() else {
        return Ok(None);
    };
    let mut surveys = Surveys { sum, find, all };
    if matches!(find, Find::Stationary) {
        surveys.check_stationary()?;
        let at_rest = |survey: Survey| Axis { energy: 0.0, ..axis(survey, 1) };
        return Ok(Some(surveys.all.into_iter().map(at_rest).collect()));
    }
    if surveys.all.iter().any(|survey| survey.bound == 0) {
        surveys.check_bound()?;
    }
    loop {
        let Some(reach) = surveys.reach() else { return Ok(None) };
        let needed: Vec<usize> =
            (0..sum.lines.len()).map(|line| surveys.needed(line, reach)).collect();
        let is_short = |line: &usize| {
            surveys.all[*line].threshold().is_none()
                && needed[*line] >= surveys.all[*line].levels.len()
        };
        let Some(line) = (0..sum.lines.len())
            .filter(is_short)
            .min_by_key(|line| surveys.all[*line].levels.len())
        else {
            surveys.check_bound()?;
            let sized = |(survey, needed): (Survey, usize)| {
                let count = needed.min(survey.bound);
                axis(survey, count)
            };
            return Ok(Some(surveys.all.into_iter().zip(needed).map(sized).collect()));
        };
        let count = 2 * surveys.all[line].levels.len();
        let Some(longer) = (count <= MAX_COUNT).then(|| survey(&sum.lines[line], count)).flatten()
        else {
            return Ok(None);
        };
        surveys.all[line] = longer;
    }
}
