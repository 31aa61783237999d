//! One round: a basis, the generator's projection on it, and the leading levels there.

use super::directions::Directions;
use super::galerkin::{Projected, bandwidth};
use super::levels::{self, Level, parts, residual};
use super::missed::excess_memory;
use super::observables::observe;
use super::points::Points;
use super::sampled::{Action, Basis, Equation};
use super::selection::Selection;
use super::settings::{ProjectionJob, Question};
use super::slopes::Slopes;
use super::verdict;
use super::waves::{Waves, shares};
use super::weight::Weight;
use crate::expression::Field;
use crate::math::random::{Purpose, Random};
use crate::math::worst;
use crate::problem::Operator;
use crate::solver::resonances::Observed;
use crate::solver::sampling::Block;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// The waves of the first round: so many for each of the first three dimensions, and at least so many for each of all.
const FIRST_WAVES: (usize, usize) = (32, 4);
const GROWTH: f64 = 1.4;
/// The matrices of so many functions take about 1 GB, and their eigenvalues a few minutes.
const MOST_FUNCTIONS: usize = 4000;
/// Points for each function: to find the bandwidth, and to measure.
const POINTS: (usize, usize) = (4, 6);
/// The levels that are measured: so many for each that is wanted, and so many more.
const CANDIDATES: (usize, usize) = (3, 40);

/// How a basis is made and projected on.
pub struct Care {
    /// The share of the waves that should be independent.
    independent: f64,
    /// For each function.
    pub points: usize,
}

impl Care {
    /// Faster waves would leave gaps among the slow functions, and slower ones would be wasted.
    pub const USUAL: Self = Self { independent: 0.68, points: 12 };
    /// The noise of the points enters an eigenvalue in proportion to its residual, and nearly dependent waves magnify it.
    const FOR_ROUGH_MODES: Self = Self { independent: 0.9, points: 96 };

    /// Modes are rough, as those of a chaotic flow are, if a residual is still half of their span after three rounds.
    fn after(last: Option<&Round>) -> Self {
        let is_rough = |Round { number, selection, .. }: &Round| {
            *number >= 3
                && selection.leading.iter().any(|level| 2.0 * level.residual > selection.span())
        };
        if last.is_some_and(is_rough) { Self::FOR_ROUGH_MODES } else { Self::USUAL }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Round {
    /// Counted from 1.
    pub number: usize,
    pub waves: Waves,
    bandwidth: f64,
    /// Those that its modes vary in, which the next round takes.
    pub directions: Directions,
    /// Each axis's share of the modes' squared slopes.
    pub axis_shares: Vec<f64>,
    values: Vec<Complex64>,
    pub selection: Selection,
    pub observed: Vec<Observed>,
    /// What keeps it from being the answer.
    pub faults: Vec<String>,
}

/// By the maximum principle, no real part is above the largest reaction, unless a face feeds the solution.
fn top(generator: &Operator, projected: &Projected, blocks: &[Block]) -> f64 {
    let feeds =
        generator.region.faces.iter().flatten().any(|face| face.robin().is_some_and(|a| a < 0.0));
    let values = || projected.generator.eigenvalues().unwrap_or_default();
    match feeds {
        true => worst(values().iter().filter(|value| value.im == 0.0).map(|value| value.re)),
        false => worst(blocks.iter().flat_map(|block| generator.multiplier.on(&block.points).0)),
    }
}

/// A direction is idle if its share of the slopes could be the error of the modes.
fn negligible_share(selection: &Selection, round: usize) -> f64 {
    /// The most in the first round, and its factor from each to the next.
    const MOST: (f64, f64) = (1e-2, 0.25);
    const OF_SQUARED_ERROR: f64 = 0.1;
    let error = worst(selection.leading.iter().map(|level| level.residual)) / selection.span();
    (MOST.0 * MOST.1.powi(round as i32 - 1)).min(OF_SQUARED_ERROR * error * error)
}

/// The basis after that of the `last` round, and its bandwidth. `None` if it would be too large.
fn waves(
    weight: &Weight,
    last: Option<&Round>,
    directions: &Directions,
    points: &Points,
    random: &mut Random,
) -> Option<(Waves, f64)> {
    let (dim, done) = (weight.window.dim(), last.map_or(0, |last| last.number));
    let count =
        (FIRST_WAVES.0 * dim.min(3)).max(FIRST_WAVES.1 * dim) as f64 * GROWTH.powi(done as i32);
    let (harmonics, count) = shares(directions, count as usize);
    let own = Waves::random(dim, &directions.active, count, random.bits());
    if own.completed(dim, directions, harmonics).functions() > MOST_FUNCTIONS {
        return None;
    }
    let mut factor = last.map_or(1.0, |last| GROWTH * last.bandwidth);
    if count > 0 {
        let blocks = points.draw(random.bits(), POINTS.0 * own.functions(), None);
        factor = bandwidth(weight, &own, &blocks, Care::after(last).independent, factor);
    }
    Some((own.scaled(factor).completed(dim, directions, harmonics), factor))
}

/// The candidates for the leading levels, with their residuals on the `fresh` points.
fn candidates(
    question: &Question,
    basis: Basis,
    projected: &Projected,
    top: f64,
    earlier: &[Complex64],
    fresh: &[Block],
) -> Option<Vec<Level>> {
    let mut levels =
        levels::nearest(projected, top, CANDIDATES.0 * question.count + CANDIDATES.1, earlier)?;
    let modes = parts(levels.iter().map(|level| &level.mode));
    let sampled = basis.combined(
        Action::Inside(Equation::Backward(&question.generator)),
        fresh,
        modes.as_ref(),
    );
    for (at, level) in levels.iter_mut().enumerate() {
        level.residual = residual(&sampled, at, level.value);
    }
    Some(levels)
}

impl Round {
    /// `None` if the basis would be too large, or its numbers are not finite.
    pub fn after(last: Option<&Self>, job: ProjectionJob, weight: &Weight) -> Option<Self> {
        let (question, number) = (&*job.plan.question, last.map_or(1, |last| last.number + 1));
        let weight = &weight.for_round(number);
        let (generator, mut random) =
            (&question.generator, Random::new(job.seed, Purpose::Initialisation, number as u64));
        let directions =
            last.map_or_else(|| Directions::unknown(weight), |last| last.directions.clone());
        let points =
            Points::new(weight, generator, directions.active_waves(weight.window.dim()).as_ref());
        let (waves, bandwidth) = waves(weight, last, &directions, &points, &mut random)?;
        let basis = Basis { weight, waves: &waves };
        let [inner, fresh] = [Care::after(last).points, POINTS.1]
            .map(|each| points.draw(random.bits(), each * waves.functions(), None));
        let observables = question.observables.iter().map(|(_, field)| field.clone());
        let functions: Vec<Field> = [Field::number(1.0)].into_iter().chain(observables).collect();
        let projected = Projected::new(
            basis,
            Equation::Backward(generator),
            &functions,
            &inner,
            (&points, random.bits()),
        )?;

        let (top, slopes) =
            (top(generator, &projected, &inner), Slopes::new(generator, basis, &projected, &inner));
        let levels = candidates(
            question,
            basis,
            &projected,
            top,
            last.map_or(&[], |last| &last.values),
            &fresh,
        )?;
        let values = levels.iter().map(|level| level.value).collect();
        let selection =
            Selection::new(levels, question.count, top, weight.conserves(generator), |level| {
                slopes.dissipation(level)
            });
        if selection.leading.is_empty() {
            return None;
        }
        let mut faults =
            verdict::faults(&selection, question.count, job.plan.accuracy(), question.sign);
        if faults.is_empty() {
            faults.extend(verdict::of_paths(excess_memory(
                generator,
                basis,
                &selection.leading,
                job.seed,
            )));
        }
        let products = slopes.summed(selection.telling());
        let before = last.map_or(&[][..], |last| &last.observed);
        Some(Self {
            directions: Directions::of(
                weight,
                products.as_ref(),
                negligible_share(&selection, number),
            ),
            axis_shares: slopes.axis_shares(&products),
            observed: observe(
                question,
                basis,
                &projected,
                &selection.leading,
                [&inner, &fresh],
                before,
            ),
            number,
            waves,
            bandwidth,
            values,
            selection,
            faults,
        })
    }
}
