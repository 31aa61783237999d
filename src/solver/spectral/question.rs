//! What the question asks of each axis: how many of its levels can be part of the answer.

use super::axis::{AxisAnalysis, End};
use super::line::{Line, OUTWARD, Sum};
use super::ritz::Band;
use super::sums::{Pick, lowest, nearest};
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
pub struct AxisQuestion {
    pub analysis: AxisAnalysis,
    pub band: Band,
    /// The modes up to this energy are to be resolved.
    pub energy: f64,
}

impl AxisQuestion {
    pub fn is_symmetric(&self, line: &Line) -> bool {
        !(self.analysis.likeness.driven || line.is_complex())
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

/// The analyses of all lines, each as far up as it has been taken.
struct AxisAnalyses<'a> {
    sum: &'a Sum,
    find: &'a Find,
    all: Vec<AxisAnalysis>,
}

impl AxisAnalyses<'_> {
    fn ground(&self) -> f64 {
        self.sum.line_of_axis.iter().map(|line| self.all[*line].levels[0]).sum()
    }

    fn is_symmetric(&self) -> bool {
        self.sum
            .lines
            .iter()
            .zip(&self.all)
            .all(|(line, analysis)| !(line.is_complex() || analysis.likeness.driven))
    }

    fn bound_levels(&self) -> Vec<Vec<Complex64>> {
        self.all
            .iter()
            .map(|analysis| analysis.levels[..analysis.bound].iter().map(Complex64::from).collect())
            .collect()
    }

    /// How far above the ground a sum may lie and still matter to the answer.
    fn reach(&self) -> Option<f64> {
        /// Without symmetry the Sturm count is only a likeness, and is followed this much further.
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
            .map(|analysis| analysis.margin(analysis.levels.len() - 1))
            .fold(0.0, f64::max);
        let levels = &self.all[line].levels;
        let extra = if self.is_symmetric() { 0 } else { 2 };
        levels.partition_point(|level| level - levels[0] <= reach + 4.0 * doubt) + extra
    }

    /// The least sum at which the spectrum is continuous.
    fn threshold(&self) -> f64 {
        let rise = |analysis: &AxisAnalysis| Some(analysis.threshold()? - analysis.levels[0]);
        self.ground() + self.all.iter().filter_map(rise).fold(f64::INFINITY, f64::min)
    }

    /// Refuses a question whose answer would lie in the continuous spectrum.
    fn check_bound(&self) -> Result<(), Invalid> {
        let threshold = self.threshold();
        let from = self.sum.eigenvalue(threshold.into()).re;
        if self.all.iter().any(|analysis| analysis.bound == 0) {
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
        for (line, analysis) in self.sum.lines.iter().zip(&self.all) {
            let falls = |side: usize| {
                let far = [analysis.span[side]];
                let spread = line.diffusion.derivative(0).at(&far) / line.diffusion.at(&far);
                (line.growth.at(&far) - spread) * OUTWARD[side] * far[0].abs() < INTEGRABLE
            };
            Invalid::unless(
                (0..2).all(|side| analysis.ends[side] == End::Face || falls(side)),
                "find",
                NOT_NORMALISABLE,
            )?;
            let absorbs = line.faces.iter().any(|face| {
                !face.is_open() && (face.holds_at_zero() || face.robin().is_some_and(|a| a != 0.0))
            });
            let cause = format!(
                "no density is stationary: it leaks through a face at a rate of about {:.2e}. Make the faces `NoFlux`, or find the slowest decay with `Near([(re: 0)])`",
                analysis.levels[0]
            );
            Invalid::unless(
                !absorbs || analysis.levels[0].abs() < SLOW_LEAK * analysis.levels[1],
                "find",
                cause,
            )?;
        }
        Ok(())
    }
}

fn axis(analysis: AxisAnalysis, count: usize) -> AxisQuestion {
    /// The share of the gap to the next level by which the Sturm count may have put the last one too low.
    const HEADROOM: f64 = 0.05;
    let [ground, top, next] = [0, count - 1, count].map(|place| analysis.levels[place]);
    AxisQuestion {
        band: Band { ground, spread: next - ground, count },
        energy: top + HEADROOM * (next - top),
        analysis,
    }
}

/// Analyses each line far enough for the question. `None` if that would take too many levels or panels.
pub fn axes(sum: &Sum, find: &Find) -> Result<Option<Vec<AxisQuestion>>, Invalid> {
    let targets = targets(sum, find);
    let alone = sum.lines.iter().filter(|line| line.is_complex()).count() == 1;
    let imaginary = if alone {
        targets.iter().map(|target| target.im / targets.len() as f64).sum()
    } else {
        0.0
    };
    let analysis = |line: &Line, count: usize| {
        AxisAnalysis::new(line, count, if line.is_complex() { imaginary } else { 0.0 })
    };
    let Some(all) = sum.lines.iter().map(|line| analysis(line, FIRST_COUNT)).collect() else {
        return Ok(None);
    };
    let mut analyses = AxisAnalyses { sum, find, all };
    if matches!(find, Find::Stationary) {
        analyses.check_stationary()?;
        let at_rest = |analysis: AxisAnalysis| AxisQuestion { energy: 0.0, ..axis(analysis, 1) };
        return Ok(Some(analyses.all.into_iter().map(at_rest).collect()));
    }
    if analyses.all.iter().any(|analysis| analysis.bound == 0) {
        analyses.check_bound()?;
    }
    loop {
        let Some(reach) = analyses.reach() else { return Ok(None) };
        let needed: Vec<usize> =
            (0..sum.lines.len()).map(|line| analyses.needed(line, reach)).collect();
        let is_short = |line: &usize| {
            analyses.all[*line].threshold().is_none()
                && needed[*line] >= analyses.all[*line].levels.len()
        };
        let Some(line) = (0..sum.lines.len())
            .filter(is_short)
            .min_by_key(|line| analyses.all[*line].levels.len())
        else {
            analyses.check_bound()?;
            let sized = |(analysis, needed): (AxisAnalysis, usize)| {
                let count = needed.min(analysis.bound);
                axis(analysis, count)
            };
            return Ok(Some(analyses.all.into_iter().zip(needed).map(sized).collect()));
        };
        let count = 2 * analyses.all[line].levels.len();
        let Some(longer) =
            (count <= MAX_COUNT).then(|| analysis(&sum.lines[line], count)).flatten()
        else {
            return Ok(None);
        };
        analyses.all[line] = longer;
    }
}
