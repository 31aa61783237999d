//! More waves and fresh points, until the level's error bar is small enough.

use super::fit::Sample;
use super::series::{Wave, combined, model};
use super::walk::{BLOCKS, Walk, mean_and_error};
use crate::expression::Field;
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, dot};
use crate::network::Ansatz;
use crate::problem::{Find, Operator, Task};
use crate::solver::analysis::couplings::{Wavenumbers, couplings};
use crate::solver::job::{Ending, Job, Status};
use crate::solver::modes::{Estimate, Modes, STANDARD_ERRORS, Spacing};
use crate::solver::sampling::{Sampler, Vegas};
use rayon::prelude::*;
use std::collections::BTreeSet;

/// Up to so many axes, a network's points cover a mode, and the products of waves are too many to choose from.
const FEW_AXES: usize = 6;
const MOST_WAVES: usize = 1600;
const GROWTH: f64 = 1.7;
const POINTS_PER_WAVE: usize = 8;
/// Of each walker in one round.
const LEAST_PLACES: usize = 4;
/// The basis is the limit once a step leaves less than this multiple of the residual that it expected.
const AS_EXPECTED: f64 = 2.0;
/// So many rounds that do not lower the error bar by this factor end the attempt.
const PATIENCE: (usize, f64) = (4, 0.8);
/// The gap is taken to be at least this share of its estimate, which comes from above.
const OF_GAP: f64 = 0.5;

type Answer = Ending<Box<Modes>>;

/// D and the waves of the axes and of the potential, if the task asks for the ground state of such an operator.
fn parts(task: &Task, operator: &Operator) -> Option<(f64, Vec<Wave>)> {
    let (region, potential) = (&operator.region, &operator.multiplier);
    let is_plain = operator.sign < 0.0
        && operator.is_real()
        && !operator.has_drift()
        && operator.interaction.is_none()
        && operator.magnetic.is_none()
        && operator.log_weight.iter().all(|own| own.constant().is_some())
        && potential.switches().is_empty();
    let is_asked = matches!(task.find(), Some(Find::Lowest(1))) && task.anneal.is_none();
    (is_plain && is_asked && region.is_periodic() && region.dim() > FEW_AXES).then_some(())?;
    let turns = (0..region.dim()).map(|axis| vec![(axis, 1)]).chain(couplings(operator));
    let waves: Vec<Wave> = turns.map(|own| Wave::new(own, region)).collect();
    operator
        .scalar_diffusion()
        .and_then(Field::constant)
        .zip((waves.len() <= MOST_WAVES / 2).then_some(waves))
}

pub fn applies(task: &Task) -> bool {
    Operator::new(task, 0.0).is_ok_and(|operator| parts(task, &operator).is_some())
}

struct Rounds<'a> {
    operator: &'a Operator,
    diffusion: f64,
    /// Those of the first round, by whose products the others come.
    first: Vec<Wave>,
    waves: Vec<Wave>,
    walk: Walk<'a>,
    random: Random,
    /// Those so far.
    count: usize,
}

impl Rounds<'_> {
    fn next_size(&self) -> usize {
        ((GROWTH * self.waves.len() as f64) as usize).min(MOST_WAVES)
    }

    fn sample(&mut self) -> Sample {
        self.count += 1;
        let each = (POINTS_PER_WAVE * self.next_size()).div_ceil(BLOCKS * BLOCK).max(LEAST_PLACES);
        let places = self.walk.draw(&self.waves, 1.0, each, self.random.bits());
        Sample::new(self.diffusion, &self.operator.multiplier, &self.waves, places)
    }

    /// By Temple's bound, a level lies at most the residual's square over the gap below the mean of the local energy.
    /// Also gives the gap.
    fn estimate(&self, sample: &Sample) -> Option<(Estimate, f64)> {
        let (level, sampling_error) = mean_and_error(&sample.energies);
        let (residual, gap) = (sample.residual(level), OF_GAP * sample.gap(&self.first)?);
        let estimate = Estimate {
            value: level.into(),
            index: Some(1),
            error_bar: residual * residual / gap
                + STANDARD_ERRORS * sampling_error
                + 1e2 * f64::EPSILON * level.abs(),
            mode_error: residual / gap,
            residual,
            sampling_error,
            condition: 1.0,
        };
        Some((estimate, gap))
    }

    /// A lower well that the walkers have left would show at even points.
    fn holds_everywhere(&mut self, level: f64, gap: f64) -> bool {
        let even = Walk::new(&self.operator.region, &mut self.random).places();
        Sample::new(self.diffusion, &self.operator.multiplier, &self.waves, even).residual(level)
            < gap
    }

    /// The residual holds the products of waves that share an axis. Those that it holds most of are added.
    fn grow(&mut self, sample: &Sample, level: f64) {
        let mut candidates: BTreeSet<Wavenumbers> = BTreeSet::new();
        for wave in &self.waves {
            let meets = |other: &&Wave| {
                other.turns.iter().any(|own| wave.turns.iter().any(|(axis, _)| *axis == own.0))
            };
            for other in self.first.iter().filter(meets) {
                candidates.extend(
                    [-1, 1]
                        .into_iter()
                        .filter_map(|sign| combined(&wave.turns, &other.turns, sign)),
                );
            }
        }
        self.waves.iter().for_each(|wave| _ = candidates.remove(&wave.turns));
        let weighed = |turns: Wavenumbers| {
            let wave = Wave::new(turns, &self.operator.region);
            (sample.share(&wave, level), wave)
        };
        let mut ranked: Vec<(f64, Wave)> = candidates.into_par_iter().map(weighed).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let room = self.next_size() - self.waves.len();
        self.waves.extend(ranked.into_iter().take(room).map(|own| own.1));
    }

    /// The mode is exp(s + `offset`).
    fn answer(&self, sample: &Sample, estimate: Estimate, offset: f64, status: Status) -> Answer {
        let region = &self.operator.region;
        let squares =
            |axis: usize| sample.gradients.iter().map(|own| dot(&own[axis].0, &own[axis].0)).sum();
        let squares: Vec<f64> = (0..region.dim()).map(squares).collect();
        let along = |axis: usize| sample.places.iter().flat_map(|own| own[axis].0).collect();
        let modes = Modes {
            model: Ansatz::Whole(model(&self.waves, region, offset)),
            complex: false,
            eigenvalues: vec![estimate],
            spectrum: Vec::new(),
            axis_shares: squares.iter().map(|own| own / squares.iter().sum::<f64>()).collect(),
            path: Vec::new(),
            before_annealing: None,
            sampler: Sampler::Vegas(Vegas::following(region, (0..region.dim()).map(along))),
            resonances: None,
        };
        Ending { status, notes: Vec::new(), steps: 0, found: Box::new(modes) }
    }

    fn normalised(
        &mut self,
        sample: &Sample,
        estimate: Estimate,
        status: Status,
    ) -> (Answer, usize) {
        let (logarithm, error) = self.walk.log_mean_square(&self.waves, &mut self.random);
        let note = format!(
            "the mode is the exponential of {} waves, fitted by least squares, so no network was trained. Its scale is known to {:.1} %",
            self.waves.len(),
            50.0 * error
        );
        let fault = (status != Status::Converged).then(|| {
            format!("more waves do not lower its error bar of {:.1e}, and a network did no better. Ask for less `accuracy`", estimate.error_bar)
        });
        let answer = self.answer(sample, estimate, -0.5 * logarithm, status);
        let notes = [note].into_iter().chain(fault).collect();
        (Ending { notes, steps: self.count, ..answer }, 2 * self.waves.len())
    }
}

/// The answer to the `accuracy` that is the job's plan, or the best that was reached, and the number of its factors.
/// Each answer on the way goes to `on_the_way`, at any scale, which says whether to stop.
pub fn solve(job: Job<f64>, on_the_way: &mut dyn FnMut(Answer) -> bool) -> Option<(Answer, usize)> {
    let operator = &Operator::new(job.task, 0.0).ok()?;
    let ((diffusion, first), mut random) =
        (parts(job.task, operator)?, Random::new(job.seed, Purpose::Training, 0));
    let walk = Walk::new(&operator.region, &mut random);
    let mut rounds =
        Rounds { operator, diffusion, waves: first.clone(), first, walk, random, count: 0 };
    let (mut expected, mut least, mut idle) = (0.0, f64::INFINITY, 0);
    loop {
        let sample = rounds.sample();
        let (estimate, gap) = rounds.estimate(&sample)?;
        let (level, is_settled) = (estimate.value.re, estimate.residual <= AS_EXPECTED * expected);
        let allowed = job.plan * Spacing { nearest: gap, typical: gap }.yardstick(estimate.value);
        if estimate.error_bar <= allowed && rounds.holds_everywhere(level, gap) {
            return Some(rounds.normalised(&sample, estimate, Status::Converged));
        }
        (least, idle) = if estimate.error_bar < PATIENCE.1 * least {
            (estimate.error_bar, 0)
        } else {
            (least, idle + 1)
        };
        if idle == PATIENCE.0 || (is_settled && rounds.waves.len() == MOST_WAVES) {
            let is_meaningful = rounds.holds_everywhere(level, gap);
            return is_meaningful
                .then(|| rounds.normalised(&sample, estimate, Status::NotConverged));
        }
        if is_settled {
            (!on_the_way(rounds.answer(&sample, estimate, 0.0, Status::Stopped))).then_some(())?;
            rounds.grow(&sample, level);
        }
        expected = sample.improve(&mut rounds.waves, level)?;
    }
}
