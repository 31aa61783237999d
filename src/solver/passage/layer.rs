//! Neurons tanh(w·y + b) of the inputs y, which are drawn and never trained. Each is centred on a place.

use crate::math::dense::symmetric_eigen;
use crate::math::random::{Lottery, Random};
use crate::math::{dot, median, norm};
use faer::Mat;
use serde::{Deserialize, Serialize};

/// The median size of w, and the deviation of its logarithm.
const STEEPNESS: (f64, f64) = (2.0, 0.7);
/// The share of the neurons that take a logarithm among their inputs, and the deviation of its weight.
const WITH_LEVEL: (f64, f64) = (0.4, 0.75);
/// So many take each logarithm alone.
const LEVEL_ALONE: usize = 24;
/// For a neuron that follows the slope: the share of a random direction in it, and the most that it is steeper.
const FOLLOWING: (f64, f64) = (0.6, 4.0);
/// The deviation of a neuron's argument at its place.
const OFF_CENTRE: f64 = 0.5;

/// For each neuron w, and then b.
#[derive(Clone, Serialize, Deserialize)]
pub struct Layer(pub Vec<Vec<f64>>);

/// A place, and what the last fit does there.
pub struct Site {
    pub inputs: Vec<f64>,
    pub weight: f64,
    /// The gradient per deviation, over the size of u.
    pub slope: Vec<f64>,
    pub residual: f64,
}

/// A matrix that turns normal numbers into directions of about unit length, distributed as the slopes are.
fn usual_directions(sites: &[Site]) -> Mat<f64> {
    let (dim, usual) = (sites[0].slope.len(), median(sites.iter().map(|site| norm(&site.slope))));
    let factors: Vec<f64> =
        sites.iter().map(|site| site.weight.sqrt() / norm(&site.slope).max(usual)).collect();
    let slopes = Mat::from_fn(sites.len(), dim, |at, axis| sites[at].slope[axis] * factors[at]);
    let products = slopes.transpose() * &slopes * slopes.squared_norm_l2().recip();
    match products.is_all_finite().then(|| symmetric_eigen(products.as_ref())).flatten() {
        Some((squares, axes)) => {
            Mat::from_fn(dim, dim, |i, j| axes[(i, j)] * squares[j].max(0.0).sqrt())
        }
        None => Mat::<f64>::identity(dim, dim) * (dim as f64).sqrt().recip(),
    }
}

/// Turns a direction towards the slope, and steepens it with that.
fn follow(direction: &mut [f64], slope: &[f64], random: &mut Random) {
    let (size, along) = (norm(slope), random.normal());
    for (own, slope) in direction.iter_mut().zip(slope).filter(|_| size.is_normal()) {
        *own = (FOLLOWING.0 * *own + along * slope / size) * size.clamp(1.0, FOLLOWING.1);
    }
}

impl Layer {
    /// A quarter of the neurons lie where the last fit is steep, and a quarter where it is wrong.
    pub fn draw(sites: &[Site], count: usize, random: &mut Random) -> Self {
        let (dim, inputs) = (sites[0].slope.len(), sites[0].inputs.len());
        let (levels, directions) = (inputs - dim, usual_directions(sites));
        let anywhere = Lottery::new(sites.iter().map(|site| site.weight.sqrt()));
        let following = [
            Lottery::new(sites.iter().map(|site| site.weight.sqrt() * norm(&site.slope))),
            Lottery::new(sites.iter().map(|site| site.weight * site.residual.abs())),
        ];
        let neuron = |at: usize| {
            let normals: Vec<f64> = (0..dim).map(|_| random.normal()).collect();
            let along = |axis: usize| (0..dim).map(|j| directions[(axis, j)] * normals[j]).sum();
            let mut weights: Vec<f64> = (0..dim).map(along).collect();
            let followed = following.get(at % 4).and_then(|own| own.draw(random));
            let site = &sites[followed.or_else(|| anywhere.draw(random)).unwrap_or(0)];
            if followed.is_some() {
                follow(&mut weights, &site.slope, random);
            }
            let of_level = |_| match random.uniform() * (levels as f64) < WITH_LEVEL.0 {
                true => WITH_LEVEL.1 * random.normal(),
                false => 0.0,
            };
            weights.extend((0..levels).map(of_level));
            if at < LEVEL_ALONE * levels {
                weights.fill(0.0);
                weights[dim + at / LEVEL_ALONE] = WITH_LEVEL.1 / STEEPNESS.0;
            }
            let steepness = STEEPNESS.0 * (STEEPNESS.1 * random.normal()).exp();
            weights.iter_mut().for_each(|weight| *weight *= steepness);
            weights.push(OFF_CENTRE * random.normal() - dot(&weights, &site.inputs));
            weights
        };
        let constant = [vec![0.0; inputs], vec![1.0]].concat();
        Self((1..count).map(|at| at - 1).map(neuron).chain([constant]).collect())
    }
}
