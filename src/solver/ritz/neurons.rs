//! New neurons. A step between wells needs some that lie along it and are as steep as it is.

use super::quadrature;
use super::setting::Setting;
use super::survey::{POWERS, Survey};
use crate::math::dense::positive_inverse;
use crate::math::random::{Lottery, Random};
use crate::math::{BLOCK, Jet, dot, norm};
use faer::{Col, Mat};

/// One neuron in so many follows no mode, and has this slope per deviation of the inputs.
const UNGUIDED: (usize, f64) = (4, 2.0);
/// For the others: their slope over the mode's own, and the usual share of a random direction in it.
const GUIDED: (f64, f64) = (3.0, 0.25);
/// The deviations of the logarithm of a neuron's slope, and of its argument at its place.
const SPREADS: (f64, f64) = (0.6, 0.7);
/// The usual weight of the distance from a spot, and of each other input there.
const NEAR: (f64, f64) = (3.0, 0.3);

/// How far neurons may stray from a mode's own slope, from 0 to 1. Among many axes they are too few to make up for each other.
fn variety(setting: &Setting) -> f64 {
    (2.0 / setting.window.dim() as f64).min(1.0)
}

/// The weights of a neuron whose argument has about the direction of a mode's slope at a point, and this `size` of slope.
fn along_slope(
    survey: &Survey,
    mode: usize,
    at: usize,
    size: f64,
    random: &mut Random,
) -> Option<Vec<f64>> {
    let (p, inputs) = (at % BLOCK, &survey.inputs(at)[survey.setting.across.clone()]);
    let slope: Vec<f64> = survey.modes[at / BLOCK].slopes(mode).iter().map(|own| own[p]).collect();
    let noise =
        GUIDED.1 * variety(survey.setting) * random.normal().exp() / (slope.len() as f64).sqrt();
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

/// A neuron with these weights from the input `first` on, which turns near one point of a block. The logarithm of a factor
/// on them has the deviation `spread`.
fn placed(
    (first, spread): (usize, f64),
    weights: &[f64],
    (inputs, p): (&[Jet], usize),
    random: &mut Random,
) -> Vec<f64> {
    let (mut neuron, factor) = (vec![0.0; inputs.len()], (spread * random.normal()).exp());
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
    placed((group.start, SPREADS.0), &weights, (&inputs, 0), random)
}

/// So many more. If there are spots, half are theirs.
pub fn draw(survey: &Survey, count: usize, random: &mut Random) -> Vec<Vec<f64>> {
    let setting = survey.setting;
    let hot = survey.hot();
    let (deviations, anywhere) = (survey.deviations(&hot), Lottery::new(hot));
    let steep: Vec<_> = survey
        .slow()
        .flat_map(|mode| POWERS.map(|power| survey.steep_places(mode, power)))
        .chain(survey.slow().map(|mode| survey.crossing_places(mode)))
        .collect();
    let unguided = (UNGUIDED.0 as f64 / variety(setting).sqrt()) as usize;
    let neuron = |turn: usize| {
        if !setting.near.is_empty() && turn % 2 == 1 {
            return Some(near_a_spot(setting, turn / 2, random));
        }
        let (at, weights) = if steep.is_empty() || turn.is_multiple_of(unguided) {
            let size = UNGUIDED.1 / (deviations.len() as f64).sqrt();
            let weights = deviations.iter().map(|own| size * random.normal() / own).collect();
            (anywhere.draw(random)?, weights)
        } else {
            let (mode, lottery, slope) = &steep[random.bits() as usize % steep.len()];
            let at = lottery.draw(random)?;
            (
                at,
                along_slope(
                    survey,
                    *mode,
                    at,
                    (1.0 + (GUIDED.0 - 1.0) * variety(setting)) * slope,
                    random,
                )?,
            )
        };
        Some(placed(
            (0, SPREADS.0 * variety(setting).sqrt()),
            &weights,
            (&survey.inputs(at), at % BLOCK),
            random,
        ))
    };
    (0..count).filter_map(neuron).filter(|own| own.iter().all(|x| x.is_finite())).collect()
}
