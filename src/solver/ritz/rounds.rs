//! More neurons and fresh points, until the levels settle.

use super::forms::{Forms, Sampled, lowest_modes};
use super::neurons;
use super::quadrature;
use super::setting::Setting;
use super::survey::Survey;
use crate::math::mixture::Mixture;
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Row, dot};
use crate::network::{Activation, Model, Network, Shape};
use crate::solver::analysis::density::fitted_density;
use crate::solver::analysis::ensemble::Ensemble;
use crate::solver::evidence::accuracy::{RATE_ALLOWANCE, RIM_TO_ERROR};
use crate::solver::evidence::inspection::in_rim;
use crate::solver::modes::{Estimate, STANDARD_ERRORS, Spacing};
use crate::solver::sampling::{Block, Sampler, Sequence};
use faer::Mat;

const NEURONS: [usize; 8] = [64, 96, 144, 216, 324, 486, 729, 1093];
/// Points for each neuron: to fit, and in each of the sets that measure the levels.
const POINTS: (usize, usize) = (32, 16);
/// While the sampling error is in the way, the points double, until they would do for so many neurons.
const MOST_EFFORT: usize = 4096;
const SETS: usize = 8;
/// Room for so many candidates that fit only their own points.
const SPURIOUS: usize = 12;
const FEWEST_POINTS: usize = 8192;
/// How often the sampler moves before the first round, and before each other.
const ADAPTATIONS: (usize, usize) = (8, 2);
/// How often the Gaussians do.
const FITS: usize = 4;
/// A level is within this multiple of its fall in the last two rounds, if its error falls as the root of the neurons or faster.
const OF_CHANGE: f64 = 2.0;
/// Sampling is in the way if it takes this share of the allowed error, and a level has fallen by less than this multiple of it.
const NOISY: (f64, f64) = (0.3, 10.0);
/// A rate under this share of the usual gap may be given as a bound.
const TOO_SLOW: f64 = 3e-8;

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
    gaussians: Option<Mixture>,
    /// The factor on the points.
    effort: usize,
    random: Random,
    /// The modes that are wanted, or lie below those.
    count: usize,
}

impl<'a> Rounds<'a> {
    /// With so many points for each neuron.
    fn blocks(&mut self, each: usize) -> Vec<Block> {
        let blocks = (each * (self.effort * self.neurons.len()).min(MOST_EFFORT))
            .max(FEWEST_POINTS)
            .next_power_of_two()
            / BLOCK;
        quadrature::draw(
            self.setting,
            &self.sampler,
            self.gaussians.as_ref(),
            &mut self.random,
            blocks,
        )
    }

    fn measured(&mut self, sums: &Mat<f64>) -> Forms {
        let blocks = self.blocks(POINTS.1);
        Forms::new(&blocks, sums.ncols(), |own| {
            Sampled::new(self.setting, &self.neurons, Some(sums), own)
        })
    }

    fn survey(&self, last: Option<&Round>, blocks: Vec<Block>) -> Survey<'a> {
        Survey::new(self.setting, last.map(|own| (&self.neurons[..], &own.modes)), blocks)
    }

    /// Moves the sampler so many times towards the weight and the `last` modes.
    fn adapt(&mut self, last: Option<&Round>, times: usize) {
        for _ in 0..times {
            let (key, count) = (self.random.bits(), FEWEST_POINTS / BLOCK);
            let blocks = self.sampler.draw(&self.setting.window, &[], Sequence::Sobol, key, count);
            self.survey(last, blocks).adapt(&mut self.sampler);
        }
    }

    /// Moves the points after the last modes, and adds neurons up to a `size`.
    fn grow(&mut self, last: Option<&Round>, size: usize) {
        self.adapt(last, if last.is_some() { ADAPTATIONS.1 } else { ADAPTATIONS.0 });
        if self.setting.needs_gaussians() {
            for _ in 0..FITS {
                let blocks = self.blocks(POINTS.1);
                self.gaussians = self.survey(last, blocks).gaussians(&mut self.random);
            }
        }
        let blocks = self.blocks(0);
        let survey = self.survey(last, blocks);
        self.neurons.extend(neurons::draw(&survey, size - self.neurons.len(), &mut self.random));
    }

    /// Some candidates fit only their own points, so Rayleigh–Ritz among them is done again on others. The last round's
    /// modes are measured there too, which keeps the sampling error out of the change.
    fn after(&mut self, last: Option<&Round>) -> Option<Round> {
        let (kept, tried) = (self.count + 1, 2 * (self.count + 1) + SPURIOUS);
        (self.neurons.len() > tried).then_some(())?;
        let blocks = self.blocks(POINTS.0);
        let candidates = lowest_modes(self.setting, &self.neurons, &blocks, tried)?;
        let mut sums = Mat::zeros(self.neurons.len(), tried + kept);
        sums.subcols_mut(0, tried).copy_from(&candidates);
        if let Some(Round { modes, .. }) = last {
            sums.submatrix_mut(0, tried, modes.nrows(), kept).copy_from(modes);
        }
        let sets: Vec<Forms> = (0..SETS).map(|_| self.measured(&sums)).collect();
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
        let blocks = self.blocks(0);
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
    fn allowed(&self, Round { levels, .. }: &Round, mode: usize) -> f64 {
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

    fn is_noisy(&self, round: &Round, mode: usize) -> bool {
        let noise = STANDARD_ERRORS * round.sampling_errors[mode];
        noise > NOISY.0 * self.allowed(round, mode) && NOISY.1 * noise > round.changes[0][mode]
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

/// Whether a rate is too slow to resolve. Its bar then reaches down to 0, since a Ritz value lies above the true one.
fn as_a_bound(setting: &Setting, rate: &mut Estimate) -> bool {
    rate.error_bar = rate.error_bar.max(rate.value.norm());
    setting.plan.problem.first_rate.is_some() && rate.error_bar < TOO_SLOW * setting.plan.scale
}

/// Gaussians over all wells and the barriers between them. Among many axes, the sampler would keep to one well.
fn of_warm_paths(setting: &Setting, seed: u64) -> Option<Mixture> {
    let places = Ensemble::settled(&setting.weighted.operator, seed).ok()?.1;
    Some(fitted_density(&places, seed).ok()?.1)
}

/// The lowest modes, their levels, and a sampler that covers them.
pub type Fitted = (Model, Vec<Estimate>, Sampler);

/// None unless the modes reach the plan's accuracy. Those of each earlier round go to `on_the_way`, which says whether to stop.
pub fn solve(
    setting: &Setting,
    sampler: Sampler,
    seed: u64,
    on_the_way: &mut dyn FnMut(Fitted) -> bool,
) -> Option<Fitted> {
    let inputs = setting.features.iter().map(|own| own.count()).sum();
    let mut rounds = Rounds {
        setting,
        neurons: vec![[vec![0.0; inputs], vec![1.0]].concat()],
        sampler,
        gaussians: setting.needs_gaussians().then(|| of_warm_paths(setting, seed)).flatten(),
        effort: 1,
        random: Random::new(seed, Purpose::Initialisation, 0),
        count: setting.plan.lowest().filter(|count| 4 * (count + 1) <= NEURONS[0])?,
    };
    let mut last = None;
    for size in NEURONS {
        rounds.grow(last.as_ref(), size);
        // One point may make several candidates so large that they seem dependent. The next round has other points.
        let Some(round) = rounds.after(last.as_ref()) else { continue };
        let mut estimates = rounds.estimates(&round);
        let is_last = Some(&size) == NEURONS.last();
        let is_settled = |(mode, own): (usize, &mut Estimate)| {
            own.error_bar <= rounds.allowed(&round, mode) || (is_last && as_a_bound(setting, own))
        };
        if estimates.iter_mut().enumerate().all(is_settled) {
            return Some((rounds.model(&round.modes), estimates, rounds.sampler));
        }
        (!on_the_way((rounds.model(&round.modes), estimates, rounds.sampler.clone())))
            .then_some(())?;
        rounds.effort <<= usize::from((0..rounds.count).any(|mode| rounds.is_noisy(&round, mode)));
        last = Some(round);
    }
    None
}
