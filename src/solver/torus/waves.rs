//! Sums of the waves exp(i(jθ₁ + kθ₂)) with |j| and |k| up to some reach, where the θ are the angles of two axes.

use crate::network::{Activation, Feature, Model, Network, Shape};
use crate::problem::Region;
use faer::Col;
use num_complex::Complex64;
use std::f64::consts::{FRAC_PI_2, PI};

pub type Turns = [isize; 2];

#[derive(Clone)]
pub struct WaveSum {
    pub reach: isize,
    pub factors: Col<Complex64>,
}

impl WaveSum {
    pub fn from_fn(reach: isize, mut factor: impl FnMut(Turns) -> Complex64) -> Self {
        let side = 2 * reach + 1;
        let turns = |at: isize| [at / side - reach, at % side - reach];
        Self {
            reach,
            factors: Col::from_fn((side * side) as usize, |at| factor(turns(at as isize))),
        }
    }

    pub fn place(&self, [j, k]: Turns) -> Option<usize> {
        let (reach, side) = (self.reach, 2 * self.reach + 1);
        (j.abs().max(k.abs()) <= reach).then(|| ((j + reach) * side + k + reach) as usize)
    }

    pub fn terms(&self) -> impl Iterator<Item = (Turns, Complex64)> {
        let along = || -self.reach..=self.reach;
        along().flat_map(move |j| along().map(move |k| [j, k])).zip(self.factors.iter().copied())
    }

    /// The same function, cut off or with room for more waves.
    pub fn with_reach(&self, reach: isize) -> Self {
        Self::from_fn(reach, |turns| {
            self.place(turns).map_or(Complex64::ZERO, |at| self.factors[at])
        })
    }

    /// The norm of the waves beyond a reach.
    pub fn beyond(&self, reach: isize) -> f64 {
        let outer = self.terms().filter(|([j, k], _)| j.abs().max(k.abs()) > reach);
        outer.map(|own| own.1.norm_sqr()).sum::<f64>().sqrt()
    }

    /// Without the smallest waves, whose norm together is at most `loss`.
    pub fn pruned(&self, loss: f64) -> Self {
        let mut squares: Vec<f64> = self.factors.iter().map(|own| own.norm_sqr()).collect();
        squares.sort_by(f64::total_cmp);
        let mut lost = 0.0;
        let is_too_much = |square: &f64| {
            lost += square;
            lost > loss * loss
        };
        let least = squares.into_iter().find(is_too_much).unwrap_or(0.0);
        let kept = |own: Complex64| if own.norm_sqr() < least { Complex64::ZERO } else { own };
        Self { factors: self.factors.iter().copied().map(kept).collect(), ..*self }
    }
}

/// The real and the imaginary part of each sum, as a network with one layer of sines. A wave shares its two neurons with its opposite.
pub fn model(sums: &[WaveSum], region: &Region, axes: [usize; 2]) -> Model {
    let reach = sums.iter().map(|own| own.reach).max().unwrap_or(0);
    let factor = |sum: &WaveSum, turns: Turns| {
        sum.place(turns).map_or(Complex64::ZERO, |at| sum.factors[at])
    };
    let both = |sum: &WaveSum, [j, k]: Turns| [factor(sum, [j, k]), factor(sum, [-j, -k])];
    let is_used = |turns: &Turns| {
        *turns > [0, 0] && sums.iter().any(|sum| both(sum, *turns) != [Complex64::ZERO; 2])
    };
    let waves: Vec<Turns> = WaveSum::from_fn(reach, |_| Complex64::ZERO)
        .terms()
        .map(|own| own.0)
        .filter(is_used)
        .collect();
    let neurons =
        waves.iter().flat_map(|&[j, k]| [FRAC_PI_2, 0.0].map(|phase| [j as f64, k as f64, phase]));
    let mut weights: Vec<f64> = neurons.flatten().collect();
    for sum in sums {
        let of_neurons = waves
            .iter()
            .map(|turns| both(sum, *turns))
            .flat_map(|[a, b]| [a + b, Complex64::I * (a - b)]);
        let row: Vec<Complex64> = of_neurons.chain([factor(sum, [0, 0])]).collect();
        weights.extend(row.iter().map(|own| own.re).chain(row.iter().map(|own| own.im)));
    }
    let shape = Shape {
        inputs: 2,
        width: 2 * waves.len(),
        depth: 1,
        outputs: 2 * sums.len(),
        activation: Activation::Sine,
    };
    let angle = |axis: usize| Feature::Coordinate {
        axis,
        centre: region.middle()[axis],
        width: region.half_width(axis) / PI,
    };
    Model::new(region.clone(), axes.map(angle).into(), Network { shape, weights })
}
