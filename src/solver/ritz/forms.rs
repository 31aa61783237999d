//! Sums of neurons at points, and the integrals of their products.

use super::setting::Setting;
use crate::math::dense::generalised_eigen;
use crate::math::product::{add_lower_gram, add_product, product};
use crate::math::{BLOCK, Jet, Row};
use crate::network::tanh_of;
use crate::solver::sampling::Block;
use faer::Mat;
use rayon::prelude::*;

/// Blocks in memory at a time.
const CHUNK: usize = 8;
/// A sum of neurons may be large only where there is no point. So the square of each coefficient is added to the energy,
/// times the first of these shares of a neuron's own that rounding allows.
const RIDGES: [f64; 3] = [1e-13, 1e-11, 1e-9];
/// A neuron counts as having at least this share of the usual energy.
const FAINT: f64 = 1e-4;

/// For each neuron its weights, and then its bias.
pub type Neurons = [Vec<f64>];

/// Functions on a block, times the root of each point's weight in the norm.
pub struct Sampled {
    /// A column for each function. Its rows hold the values, the slopes along each direction, and then Tr(Q D²) + F·∇.
    jets: Mat<f64>,
    pub potential: Row,
}

/// A column for each neuron, with every channel of its weights times the inputs.
fn weighted_sums(neurons: &Neurons, inputs: &[Jet]) -> Mat<f64> {
    let stacked = Mat::from_fn(inputs[0].channels() * BLOCK, inputs.len(), |row, at| {
        inputs[at].0[row / BLOCK][row % BLOCK]
    });
    product(
        stacked.as_ref(),
        Mat::from_fn(inputs.len(), neurons.len(), |input, at| neurons[at][input]).as_ref(),
    )
}

impl Sampled {
    /// The neurons themselves, or the `sums` whose coefficients are the columns of a matrix.
    pub fn new(
        setting: &Setting,
        neurons: &Neurons,
        sums: Option<&Mat<f64>>,
        block: &Block,
    ) -> Self {
        let coordinates = setting.coordinates(&block.points);
        let (inputs, lift) =
            (setting.inputs(&coordinates), setting.window.boundary_factor(&coordinates));
        let root = (block.weights * setting.weight(&block.points)).map(f64::sqrt);
        // Where a point has no weight, the coefficients need not be finite.
        let kept = |row: Row| Row::from_fn(|p| if root[p] > 0.0 { row[p] } else { 0.0 });
        let mut jets = weighted_sums(neurons, &inputs);
        for (at, neuron) in neurons.iter().enumerate() {
            let column = jets.col_as_slice_mut(at).as_chunks_mut().0;
            let mut sum = Jet(column.iter().copied().map(Row).collect());
            sum.0[0] = sum.0[0] + neuron[inputs.len()];
            let own = lift.iter().fold(tanh_of(&sum), |own, lift| own.times(lift));
            column.iter_mut().zip(&own.0).for_each(|(to, row)| *to = kept(*row * root).0);
        }
        let jets = sums.into_iter().fold(jets, |jets, sums| jets * sums);
        Self { jets, potential: kept(setting.potential(&block.points)) }
    }

    fn channels(&self) -> usize {
        self.jets.nrows() / BLOCK
    }

    fn row(&self, function: usize, channel: usize) -> Row {
        Row::from_fn(|p| self.jets[(channel * BLOCK + p, function)])
    }

    pub fn value(&self, function: usize) -> Row {
        self.row(function, 0)
    }

    pub fn slopes(&self, function: usize) -> Vec<Row> {
        (1..self.channels() - 1).map(|channel| self.row(function, channel)).collect()
    }

    pub fn squared_slope(&self, function: usize) -> Row {
        self.slopes(function).into_iter().fold(Row::default(), |sum, own| sum + own * own)
    }

    pub fn residual(&self, function: usize, level: f64) -> Row {
        (self.potential - level) * self.value(function) - self.row(function, self.channels() - 1)
    }
}

/// ∫∇f·Q∇g + Vfg and ∫fg, in the weight.
#[derive(Clone)]
pub struct Forms {
    pub energy: Mat<f64>,
    pub mass: Mat<f64>,
    /// The least V at the points.
    floor: f64,
}

/// Some channels of all blocks, one above the other.
fn stacked(all: &[Sampled], first: usize, channels: usize) -> Mat<f64> {
    let rows = channels * BLOCK;
    let mut stack = Mat::zeros(all.len() * rows, all[0].jets.ncols());
    for (at, own) in all.iter().enumerate() {
        stack.subrows_mut(at * rows, rows).copy_from(own.jets.subrows(first * BLOCK, rows));
    }
    stack
}

impl Forms {
    /// Of the functions that `sampled` gives on each block.
    pub fn new(blocks: &[Block], size: usize, sampled: impl Fn(&Block) -> Sampled + Sync) -> Self {
        let (mut energy, mut mass, mut floor) =
            (Mat::zeros(size, size), Mat::zeros(size, size), 0.0);
        for chunk in blocks.chunks(CHUNK) {
            let all: Vec<Sampled> = chunk.par_iter().map(&sampled).collect();
            let (values, potential) = (
                stacked(&all, 0, 1),
                all.iter().flat_map(|own| own.potential.0).collect::<Vec<_>>(),
            );
            add_lower_gram(&mut mass, values.as_ref());
            add_lower_gram(&mut energy, stacked(&all, 1, all[0].channels() - 2).as_ref());
            if potential.iter().any(|own| *own != 0.0) {
                let raised =
                    Mat::from_fn(potential.len(), size, |p, j| potential[p] * values[(p, j)]);
                add_product(&mut energy, values.transpose(), raised.as_ref());
            }
            floor = potential.into_iter().fold(floor, f64::min);
        }
        let mirrored =
            |lower: Mat<f64>| Mat::from_fn(size, size, |i, j| lower[(i.max(j), i.min(j))]);
        Self { energy: mirrored(energy), mass: mirrored(mass), floor }
    }

    pub fn plus(self, other: Self) -> Self {
        let floor = self.floor.min(other.floor);
        Self { energy: self.energy + other.energy, mass: self.mass + other.mass, floor }
    }

    /// The Ritz values and vectors of a run of the functions.
    pub fn pairs(&self, first: usize, count: usize) -> Option<(Vec<f64>, Mat<f64>)> {
        let [energy, mass] =
            [&self.energy, &self.mass].map(|form| form.submatrix(first, first, count, count));
        generalised_eigen(energy, mass)
    }
}

/// So many of the lowest modes of neurons, which are nearly dependent.
///
/// The first neuron is constant, and each other loses its part along that. One that is flat in a heavy well then has only
/// the small mass of a light one, and rounding is as small. The energy is counted from a gap below its floor, so it is
/// positive, and the largest masses against it are found.
pub fn lowest_modes(
    setting: &Setting,
    neurons: &Neurons,
    blocks: &[Block],
    count: usize,
) -> Option<Mat<f64>> {
    let (size, plain) =
        (neurons.len(), |block: &Block| Sampled::new(setting, neurons, None, block));
    let some: Vec<Sampled> = blocks.par_iter().step_by(blocks.len() / CHUNK).map(plain).collect();
    let values = stacked(&some, 0, 1);
    let mut parts = values.col(0).transpose() * &values / values.col(0).squared_norm_l2();
    parts[0] = 0.0;
    let Forms { energy, mass, floor } = Forms::new(blocks, size, |block| {
        let mut own = plain(block);
        own.jets -= own.jets.col(0) * &parts;
        own
    });
    let shifted = energy + &mass * (setting.plan.scale - floor);
    let least = FAINT * shifted.diagonal().column_vector().sum() / size as f64;
    let with_ridge = |ridge: f64| {
        let mut raised = shifted.clone();
        (1..size).for_each(|at| raised[(at, at)] += ridge * (shifted[(at, at)] + least));
        generalised_eigen(mass.as_ref(), raised.as_ref())
    };
    let mut modes =
        RIDGES.into_iter().find_map(with_ridge)?.1.subcols(size - count, count).to_owned();
    let first = modes.row(0) - parts * &modes;
    modes.row_mut(0).copy_from(first);
    Some(modes)
}
