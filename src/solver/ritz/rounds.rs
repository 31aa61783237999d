//! More neurons and fresh points, until the levels settle.

use super::forms::{Forms, Sampled};
use super::setting::Setting;
use super::{neurons, quadrature};
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Row, dot};
use crate::network::{Activation, Model, Network, Shape};
use crate::solver::evidence::accuracy::{RATE_ALLOWANCE, RIM_TO_ERROR, STANDARD_ERRORS};
use crate::solver::evidence::inspection::in_rim;
use crate::solver::modes::{Estimate, Spacing};
use crate::solver::sampling::Sampler;
use faer::Mat;

const NEURONS: [usize; 8] = [64, 96, 144, 216, 324, 486, 729, 1093];
/// Points for each neuron, and the fewest. The levels are measured on so many sets of that size.
const POINTS: (usize, usize) = (24, 8192);
const SETS: usize = 8;
/// How often the sampler moves before the first round, and before each.
const ADAPTATIONS: (usize, usize) = (6, 2);
/// A level is within this multiple of its fall in the last two rounds, if its error falls as the root of the neurons or faster.
const OF_CHANGE: f64 = 2.0;
/// A rate under this share of the usual gap may be given as a bound.
const TOO_SLOW: f64 = 1e-7;

/// The lowest modes and one more, measured on points that they were not fitted to.
struct Round {
    /// The coefficients of the neurons, as columns.
    modes: Mat<f64>,
    levels: Vec<f64>,
    sampling_errors: Vec<f64>,
    /// By how much each level has fallen in this round, and in the one before.
    changes: [Vec<f64>; 2],
}

fn standard_error(values: &[f64]) -> f64 {
    let (count, mean) = (values.len() as f64, values.iter().sum::<f64>() / values.len() as f64);
    (values.iter().map(|own| (own - mean).powi(2)).sum::<f64>() / (count * (count - 1.0))).sqrt()
}

struct Rounds<'a> {
    setting: &'a Setting<'a>,
    neurons: Vec<Vec<f64>>,
    sampler: Sampler,
    random: Random,
    /// The modes that are wanted, or lie below those.
    count: usize,
}

impl Rounds<'_> {
    fn forms(&mut self, sums: Option<&Mat<f64>>) -> Forms {
        let points = (POINTS.0 * self.neurons.len()).max(POINTS.1).next_power_of_two();
        let blocks =
            quadrature::draw(self.setting, &self.sampler, &mut self.random, points / BLOCK);
        Forms::new(self.setting, &self.neurons, sums, &blocks)
    }

    fn grow(&mut self, last: Option<&Round>, size: usize) {
        let fit = last.map(|own| (&self.neurons[..], &own.modes));
        for _ in 0..if last.is_some() { ADAPTATIONS.1 } else { ADAPTATIONS.0 } {
            neurons::adapt(self.setting, &mut self.sampler, fit, &mut self.random);
        }
        let more = size - self.neurons.len();
        let new = neurons::draw(self.setting, &self.sampler, fit, more, &mut self.random);
        self.neurons.extend(new);
    }

    /// Some candidates fit only their own points, so Rayleigh–Ritz among them is done again on others. The last round's
    /// modes are measured there too, which keeps the sampling error out of the change.
    fn after(&mut self, last: Option<&Round>) -> Option<Round> {
        let (kept, tried) = (self.count + 1, 2 * (self.count + 1));
        let candidates = self.forms(None).lowest_modes(tried, self.setting.plan.scale)?;
        let mut sums = Mat::zeros(self.neurons.len(), tried + kept);
        sums.subcols_mut(0, tried).copy_from(&candidates);
        if let Some(Round { modes, .. }) = last {
            sums.submatrix_mut(0, tried, modes.nrows(), kept).copy_from(modes);
        }
        let sets: Vec<Forms> = (0..SETS).map(|_| self.forms(Some(&sums))).collect();
        let all = sets.iter().cloned().reduce(Forms::plus)?;
        let (levels, vectors) = all.pairs(0, tried)?;
        let earlier = all.pairs(tried, kept).map_or(vec![f64::INFINITY; kept], |own| own.0);
        let sampling_error = |mode: usize| {
            let vector = vectors.col(mode);
            let of =
                |form: &Mat<f64>| vector.transpose() * form.submatrix(0, 0, tried, tried) * vector;
            standard_error(
                &sets.iter().map(|own| of(&own.energy) / of(&own.mass)).collect::<Vec<_>>(),
            )
        };
        Some(Round {
            modes: candidates * vectors.subcols(0, kept),
            sampling_errors: (0..kept).map(sampling_error).collect(),
            changes: [
                earlier.iter().zip(&levels).map(|(a, b)| (a - b).abs()).collect(),
                last.map_or(vec![f64::INFINITY; kept], |own| own.changes[0].clone()),
            ],
            levels: levels[..kept].to_vec(),
        })
    }

    fn estimates(&mut self, round: &Round) -> Vec<Estimate> {
        let setting = self.setting;
        let blocks = quadrature::draw(setting, &self.sampler, &mut self.random, POINTS.1 / BLOCK);
        let sampled = |block| Sampled::new(setting, &self.neurons, Some(&round.modes), block);
        let all: Vec<(Sampled, Row)> = blocks
            .iter()
            .map(|own| (sampled(own), in_rim(&setting.window, setting.weighted, own)))
            .collect();
        let sum = |of: &dyn Fn(&Sampled, Row) -> [Row; 2]| -> f64 {
            all.iter().map(|(own, rim)| of(own, *rim)).map(|[a, b]| dot(&a.0, &b.0)).sum()
        };
        let estimate = |mode: usize| {
            let (level, mass) = (round.levels[mode], sum(&|own, _| [own.value(mode); 2]));
            let in_rim = sum(&|own, rim| [own.squared_slope(mode), rim]) / mass;
            let error_bar = OF_CHANGE * (round.changes[0][mode] + round.changes[1][mode])
                + STANDARD_ERRORS * round.sampling_errors[mode]
                + RIM_TO_ERROR * in_rim;
            Estimate {
                value: level.into(),
                index: Some(mode + 1),
                error_bar,
                mode_error: (error_bar / (round.levels[self.count] - level)).sqrt(),
                residual: (sum(&|own, _| [own.residual(mode, level); 2]) / mass).sqrt(),
                sampling_error: round.sampling_errors[mode],
                condition: 1.0,
            }
        };
        (0..self.count).map(estimate).collect()
    }

    /// The largest error bar that the mode of this place may have. A rate is judged against itself.
    fn allowed(&self, levels: &[f64], mode: usize) -> f64 {
        let (plan, level) = (self.setting.plan, levels[mode]);
        let spacing =
            Spacing { nearest: levels[mode + 1] - level, typical: levels[self.count] - levels[0] };
        plan.accuracy
            * match plan.problem.first_rate {
                Some(first) if mode + 1 < first => plan.scale,
                Some(_) => spacing.yardstick(level.into()).min(RATE_ALLOWANCE * level.abs()),
                None => spacing.yardstick(level.into()),
            }
    }

    fn model(&self, modes: &Mat<f64>) -> Model {
        let (inputs, width) = (self.neurons[0].len() - 1, self.neurons.len());
        let shape =
            Shape { inputs, width, depth: 1, outputs: self.count, activation: Activation::Tanh };
        let sums = (0..self.count).flat_map(|mode| modes.col(mode).iter().copied().chain([0.0]));
        let weights = self.neurons.concat().into_iter().chain(sums).collect();
        Model::new(
            self.setting.window.clone(),
            self.setting.features.clone(),
            Network { shape, weights },
        )
    }
}

/// The lowest modes, their levels, and a sampler that covers them. None unless they reach the plan's accuracy.
pub fn solve(
    setting: &Setting,
    sampler: Sampler,
    seed: u64,
    stop: &dyn Fn() -> bool,
) -> Option<(Model, Vec<Estimate>, Sampler)> {
    let inputs = setting.features.iter().map(|own| own.count()).sum();
    let mut rounds = Rounds {
        setting,
        neurons: vec![[vec![0.0; inputs], vec![1.0]].concat()],
        sampler,
        random: Random::new(seed, Purpose::Initialisation, 0),
        count: setting.plan.lowest().filter(|count| 4 * (count + 1) <= NEURONS[0])?,
    };
    let mut last = None;
    for size in NEURONS.into_iter().take_while(|_| !stop()) {
        rounds.grow(last.as_ref(), size);
        let round = rounds.after(last.as_ref())?;
        let mut estimates = rounds.estimates(&round);
        let mut is_settled = true;
        for (mode, own) in estimates.iter_mut().enumerate() {
            let is_too_slow = setting.plan.problem.first_rate.is_some()
                && own.value.norm() < TOO_SLOW * setting.plan.scale;
            match own.error_bar <= rounds.allowed(&round.levels, mode) {
                true => {}
                // A Ritz value lies above the true rate, and that above 0.
                false if is_too_slow && Some(&size) == NEURONS.last() => {
                    own.error_bar = own.error_bar.max(own.value.norm());
                }
                false => is_settled = false,
            }
        }
        if is_settled {
            return Some((rounds.model(&round.modes), estimates, rounds.sampler));
        }
        last = Some(round);
    }
    None
}
