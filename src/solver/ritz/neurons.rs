//! New neurons, and a sampler that follows the modes. A step between wells needs neurons that lie along it and are as
//! steep as it is.

use super::forms::{Neurons, Sampled};
use super::quadrature;
use super::setting::Setting;
use crate::math::dense::positive_inverse;
use crate::math::random::{Lottery, Random};
use crate::math::{BLOCK, Jet, Row, dot, norm};
use crate::solver::sampling::{Block, Sampler, Sequence};
use faer::{Col, Mat};
use rayon::prelude::*;

/// The blocks among which places are chosen.
const BLOCKS: usize = 128;
/// The powers of the weight in which a mode's slopes are followed. The lower one reaches further up a barrier.
const POWERS: [f64; 2] = [1.0, 0.7];
/// One neuron in so many follows no mode, and has this slope per deviation of the inputs.
const UNGUIDED: (usize, f64) = (4, 2.0);
/// For the others: their slope over the mode's own, and the usual share of a random direction in it.
const GUIDED: (f64, f64) = (3.0, 0.25);
/// The deviations of the logarithm of a neuron's slope, and of its argument at its place.
const SPREADS: (f64, f64) = (0.6, 0.7);
/// The usual weight of the distance from a spot, and of each other input there.
const NEAR: (f64, f64) = (3.0, 0.3);

/// The neurons so far, and the coefficients of the modes as columns.
pub type Fit<'a> = Option<(&'a Neurons, &'a Mat<f64>)>;

fn normalised(shares: impl Iterator<Item = Row>) -> Vec<f64> {
    let shares: Vec<f64> = shares.flat_map(|row| row.map(|own| own.max(0.0)).0).collect();
    let total = shares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    shares.into_iter().map(|own| own / total).collect()
}

/// Points, and what the modes do there.
struct Survey<'a> {
    setting: &'a Setting<'a>,
    blocks: Vec<Block>,
    modes: Vec<Sampled>,
    /// The numbers of the modes that are not constant.
    varying: std::ops::Range<usize>,
}

impl<'a> Survey<'a> {
    fn new(setting: &'a Setting, fit: Fit, blocks: Vec<Block>) -> Self {
        let sampled = |(neurons, sums)| {
            blocks.par_iter().map(|own| Sampled::new(setting, neurons, Some(sums), own)).collect()
        };
        let first = setting.plan.problem.first_rate.map_or(0, |number| number - 1);
        let varying = first..fit.map_or(first, |own| own.1.ncols());
        Self { setting, modes: fit.map_or(Vec::new(), sampled), blocks, varying }
    }

    /// Each point's share of a power of the weight.
    fn tempered(&self, power: f64) -> Vec<f64> {
        let of =
            |own: &Block| own.weights * self.setting.weight(&own.points).map(|x| x.powf(power));
        normalised(self.blocks.iter().map(of))
    }

    /// The same for a power so low that barriers are seen. In many dimensions that would spread the points too thinly.
    fn hot(&self) -> Vec<f64> {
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
    fn steep_places(&self, mode: usize, power: f64) -> (usize, Lottery, f64) {
        let shares = self.slopes(mode, power);
        let slope = self.mean(&shares, |own| own.squared_slope(mode));
        let height = self.mean(&self.squares(mode), |own| own.value(mode) * own.value(mode));
        (mode, Lottery::new(shares), (slope / height).sqrt())
    }

    /// The inputs on the block of a point.
    fn inputs(&self, at: usize) -> Vec<Jet> {
        self.setting.inputs(&self.setting.coordinates(&self.blocks[at / BLOCK].points))
    }

    /// The weights of a neuron whose argument has about the direction of a mode's slope at a point, and this `size` of slope.
    fn along_slope(
        &self,
        mode: usize,
        at: usize,
        size: f64,
        random: &mut Random,
    ) -> Option<Vec<f64>> {
        let (p, inputs) = (at % BLOCK, &self.inputs(at)[self.setting.across.clone()]);
        let slope: Vec<f64> =
            self.modes[at / BLOCK].slopes(mode).iter().map(|own| own[p]).collect();
        let noise = GUIDED.1 * random.normal().exp() / (slope.len() as f64).sqrt();
        let direction =
            Col::from_fn(slope.len(), |k| slope[k] / norm(&slope) + noise * random.normal());
        let jacobian = Mat::from_fn(slope.len(), inputs.len(), |k, i| inputs[i].slopes()[k][p]);
        let inverse =
            jacobian.transpose() * positive_inverse((&jacobian * jacobian.transpose()).as_ref())?;
        let least = &inverse * &direction * (size / direction.norm_l2());
        // A periodic axis has two inputs. Their other combination places the neuron's step back.
        let free = Col::from_fn(inputs.len(), |_| random.normal() * least.norm_l2());
        Some((least + &free - inverse * (jacobian * &free)).iter().copied().collect())
    }

    /// The deviation of each input, under some shares of the points.
    fn deviations(&self, shares: &[f64]) -> Vec<f64> {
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

/// Moves the sampler towards the weight, the barriers, and the modes' squares and slopes.
pub fn adapt(setting: &Setting, sampler: &mut Sampler, fit: Fit, random: &mut Random) {
    let blocks = sampler.draw(&setting.window, &[], Sequence::Sobol, random.bits(), BLOCKS);
    let survey = Survey::new(setting, fit, blocks);
    let of_modes =
        survey.varying.clone().flat_map(|mode| [survey.squares(mode), survey.slopes(mode, 1.0)]);
    let mut all: Vec<Vec<f64>> = of_modes.collect();
    if setting.weighted.log_weight.is_some() {
        all.extend([survey.tempered(1.0), survey.hot()]);
    }
    let total = |block: usize| Row::from_fn(|p| all.iter().map(|own| own[block * BLOCK + p]).sum());
    sampler.tally(&survey.blocks, || (0..BLOCKS).map(total).collect());
    sampler.adapt(&setting.window);
}

/// A neuron with these weights from the input `first` on, which turns near one point of a block.
fn placed(
    first: usize,
    weights: &[f64],
    (inputs, p): (&[Jet], usize),
    random: &mut Random,
) -> Vec<f64> {
    let (mut neuron, factor) = (vec![0.0; inputs.len()], (SPREADS.0 * random.normal()).exp());
    neuron[first..].iter_mut().zip(weights).for_each(|(to, from)| *to = factor * from);
    let values: Vec<f64> = inputs.iter().map(|own| own.value()[p]).collect();
    neuron.push(SPREADS.1 * random.normal() - dot(&neuron, &values));
    neuron
}

/// The groups of inputs around spots take turns.
fn near_a_spot(setting: &Setting, turn: usize, random: &mut Random) -> Vec<f64> {
    let (spot, group) = &setting.near[turn % setting.near.len()];
    let inputs = setting
        .inputs(&Jet::values(&quadrature::polar(setting, *spot, random.bits(), 1)[0].points));
    let others = NEAR.1 * (2.0 * random.normal()).exp().min(NEAR.0);
    let weight =
        |input: usize| random.normal() * if input + 1 == group.end { NEAR.0 } else { others };
    let weights: Vec<f64> = group.clone().map(weight).collect();
    placed(group.start, &weights, (&inputs, 0), random)
}

/// So many more. If there are spots, half are theirs.
pub fn draw(
    setting: &Setting,
    sampler: &Sampler,
    fit: Fit,
    count: usize,
    random: &mut Random,
) -> Vec<Vec<f64>> {
    let survey = Survey::new(setting, fit, quadrature::draw(setting, sampler, random, BLOCKS));
    let (hot, modes) = (survey.hot(), survey.varying.clone());
    let (deviations, anywhere) = (survey.deviations(&hot), Lottery::new(hot));
    // A spot's slopes are for its own neurons.
    let steep: Vec<_> = (modes.filter(|_| setting.spots.is_empty()))
        .flat_map(|mode| POWERS.map(|power| survey.steep_places(mode, power)))
        .collect();
    let neuron = |turn: usize| {
        if !setting.near.is_empty() && turn % 2 == 1 {
            return Some(near_a_spot(setting, turn / 2, random));
        }
        let (at, weights) = if steep.is_empty() || turn.is_multiple_of(UNGUIDED.0) {
            let size = UNGUIDED.1 / (deviations.len() as f64).sqrt();
            let weights = deviations.iter().map(|own| size * random.normal() / own).collect();
            (anywhere.draw(random)?, weights)
        } else {
            let (mode, lottery, slope) = &steep[random.bits() as usize % steep.len()];
            let at = lottery.draw(random)?;
            (at, survey.along_slope(*mode, at, GUIDED.0 * slope, random)?)
        };
        Some(placed(0, &weights, (&survey.inputs(at), at % BLOCK), random))
    };
    (0..count).filter_map(neuron).filter(|own| own.iter().all(|x| x.is_finite())).collect()
}
