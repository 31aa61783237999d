//! Where the weight and the modes are, and where the modes are steep.

use super::forms::{Neurons, Sampled};
use super::setting::Setting;
use crate::math::mixture::Mixture;
use crate::math::random::{Lottery, Random};
use crate::math::{BLOCK, Jet, Row, dot, norm};
use crate::solver::analysis::density::fitted_density;
use crate::solver::sampling::{Block, Sampler};
use faer::Mat;
use rayon::prelude::*;
use std::convert::identity;

/// The powers of the weight in which a mode's slopes are followed. The lower one reaches further up a barrier.
pub const POWERS: [f64; 2] = [1.0, 0.7];

/// The neurons so far, and the coefficients of the modes as columns.
pub type Fit<'a> = Option<(&'a Neurons, &'a Mat<f64>)>;

fn normalised(shares: impl Iterator<Item = Row>) -> Vec<f64> {
    let shares: Vec<f64> = shares.flat_map(|row| row.map(|own| own.max(0.0)).0).collect();
    let total = shares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    shares.into_iter().map(|own| own / total).collect()
}

/// The highest power of some shares that rests on enough points, by Kish's effective size. Gaussians that are fitted to a
/// few heavy points would miss the rest for good, whereas this moves them part of the way.
fn flattened(shares: Vec<f64>) -> Vec<f64> {
    const TRIED: [f64; 6] = [1.0, 0.8, 0.6, 0.45, 0.3, 0.15];
    const ENOUGH: f64 = 0.02;
    let enough = ENOUGH * shares.len() as f64;
    let raised = |power: f64| {
        normalised(shares.as_chunks().0.iter().map(|own| Row(*own).map(|x| x.powf(power))))
    };
    raised(
        TRIED
            .into_iter()
            .find(|power| norm(&raised(*power)).powi(2) * enough < 1.0)
            .unwrap_or(TRIED[5]),
    )
}

/// Points, and what the modes do there.
pub struct Survey<'a> {
    pub setting: &'a Setting<'a>,
    blocks: Vec<Block>,
    pub modes: Vec<Sampled>,
    /// The numbers of the modes that are not constant.
    pub varying: std::ops::Range<usize>,
}

impl<'a> Survey<'a> {
    pub fn new(setting: &'a Setting, fit: Fit, blocks: Vec<Block>) -> Self {
        let sampled = |(neurons, sums)| {
            blocks.par_iter().map(|own| Sampled::new(setting, neurons, Some(sums), own)).collect()
        };
        let first = setting.plan.problem.first_rate.map_or(0, |number| number - 1);
        let varying = first..fit.map_or(first, |own| own.1.ncols());
        Self { setting, modes: fit.map_or(Vec::new(), sampled), blocks, varying }
    }

    /// The modes that are wanted and vary, if they are those of wells.
    pub fn slow(&self) -> impl Iterator<Item = usize> {
        self.varying.clone().rev().skip(1).filter(|_| self.setting.spots.is_empty())
    }

    /// Each point's share of a power of the weight.
    fn tempered(&self, power: f64) -> Vec<f64> {
        let of =
            |own: &Block| own.weights * self.setting.weight(&own.points).map(|x| x.powf(power));
        normalised(self.blocks.iter().map(of))
    }

    /// The same for a power so low that barriers are seen. In many dimensions that would spread the points too thinly.
    pub fn hot(&self) -> Vec<f64> {
        const AXES: f64 = 5.0;
        self.tempered(1.0 / (1.0 + (AXES / self.setting.window.dim() as f64).powi(2)))
    }

    fn squares(&self, mode: usize) -> Vec<f64> {
        normalised(self.modes.iter().map(|own| own.value(mode) * own.value(mode)))
    }

    /// Each point's share of a mode's squared slope, in a power of the weight.
    fn slopes(&self, mode: usize, power: f64) -> Vec<f64> {
        let of = |(own, block): (&Sampled, &Block)| {
            own.squared_slope(mode)
                * self.setting.weight(&block.points).map(|x| x.powf(power - 1.0))
        };
        normalised(self.modes.iter().zip(&self.blocks).map(of))
    }

    /// The mean of a sampled square at the points, without their weights in it.
    fn mean(&self, shares: &[f64], square: impl Fn(&Sampled) -> Row) -> f64 {
        let bare = |(own, block): (&Sampled, &Block)| {
            (square(own) / (block.weights * self.setting.weight(&block.points))).0
        };
        let values = self.modes.iter().zip(&self.blocks).flat_map(bare);
        values.zip(shares).filter(|own| *own.1 > 0.0).map(|(value, share)| value * share).sum()
    }

    /// Where a mode is steep, and its slope there over its height.
    pub fn steep_places(&self, mode: usize, power: f64) -> (usize, Lottery, f64) {
        let shares = self.slopes(mode, power);
        let slope = self.mean(&shares, |own| own.squared_slope(mode));
        let height = self.mean(&self.squares(mode), |own| own.value(mode) * own.value(mode));
        (mode, Lottery::new(shares), (slope / height).sqrt())
    }

    /// A mode's values, without the weights.
    fn values(&self, mode: usize) -> Vec<f64> {
        let bare = |(own, block): (&Sampled, &Block)| {
            (own.value(mode) / (block.weights * self.setting.weight(&block.points)).map(f64::sqrt))
                .0
        };
        self.modes.iter().zip(&self.blocks).flat_map(bare).collect()
    }

    /// Each point's share of the weight where a mode is halfway between its two usual values, and half the step between those.
    /// That is on the barrier, even while the mode is so poor that most of its energy is in the wells.
    fn halfway(&self, mode: usize) -> (Vec<f64>, f64) {
        const BAND: f64 = 0.4;
        let (values, shares) = (self.values(mode), self.tempered(1.0));
        let [low, high] = [-1.0, 1.0].map(|sign: f64| {
            let own = || values.iter().zip(&shares).filter(|own| sign * own.0 > 0.0);
            own().map(|(value, share)| value * share).sum::<f64>()
                / own().map(|own| own.1).sum::<f64>()
        });
        let (middle, half) = (0.5 * (low + high), 0.5 * (high - low));
        let within = |(value, share): (&f64, &f64)| {
            if (value - middle).abs() < BAND * half { *share } else { 0.0 }
        };
        let shares: Vec<f64> = values.iter().zip(&shares).map(within).collect();
        (normalised(shares.as_chunks().0.iter().copied().map(Row)), half)
    }

    /// Where a mode is halfway, and its slope there over its step.
    pub fn crossing_places(&self, mode: usize) -> (usize, Lottery, f64) {
        let (shares, half) = self.halfway(mode);
        let slope = self.mean(&shares, |own| own.squared_slope(mode)).sqrt();
        (mode, Lottery::new(shares), 0.5 * slope / half)
    }

    /// Each point's share of the weight, of its barriers, and of the modes' squares and slopes together. `each` is applied to
    /// every one of those. The barrier that a mode crosses counts twice.
    fn importance(&self, each: fn(Vec<f64>) -> Vec<f64>) -> Vec<f64> {
        let of_modes = self.varying.clone().flat_map(|mode| {
            [self.squares(mode), self.slopes(mode, 1.0), self.slopes(mode, POWERS[1])]
        });
        let of_modes = of_modes.chain(self.slow().flat_map(|mode| vec![self.halfway(mode).0; 2]));
        let all: Vec<Vec<f64>> =
            of_modes.chain([self.tempered(1.0), self.hot()]).map(each).collect();
        (0..all[0].len()).map(|at| all.iter().map(|own| own[at]).sum()).collect()
    }

    /// Moves the sampler, from which the points came, towards their importance.
    pub fn adapt(&self, sampler: &mut Sampler) {
        sampler.tally(&self.blocks, || {
            self.importance(identity).as_chunks().0.iter().copied().map(Row).collect()
        });
        sampler.adapt(&self.setting.window);
    }

    /// Gaussians that are fitted to it.
    pub fn gaussians(&self, random: &mut Random) -> Option<Mixture> {
        const PLACES: usize = 4096;
        let lottery = Lottery::new(self.importance(flattened));
        let place = |_| lottery.draw(random).map(|at| self.blocks[at / BLOCK].point(at % BLOCK));
        let places = Block::pack(&(0..PLACES).map(place).collect::<Option<Vec<_>>>()?);
        let places: Vec<Vec<Row>> = places.into_iter().map(|own| own.points).collect();
        fitted_density(&places, random.bits()).ok().map(|own| own.1)
    }

    /// The inputs on the block of a point.
    pub fn inputs(&self, at: usize) -> Vec<Jet> {
        self.setting.inputs(&self.setting.coordinates(&self.blocks[at / BLOCK].points))
    }

    /// The deviation of each input, under some shares of the points.
    pub fn deviations(&self, shares: &[f64]) -> Vec<f64> {
        let inputs: Vec<Vec<Jet>> =
            self.blocks.iter().map(|own| self.setting.inputs(&Jet::values(&own.points))).collect();
        let deviation = |input: usize| {
            let values: Vec<f64> = inputs.iter().flat_map(|own| own[input].value().0).collect();
            let mean = dot(&values, shares);
            values
                .iter()
                .zip(shares)
                .map(|(x, share)| share * (x - mean).powi(2))
                .sum::<f64>()
                .sqrt()
        };
        self.setting.across.clone().map(deviation).collect()
    }
}
