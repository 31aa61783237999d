//! s = Σ a cos k·x + b sin k·x, where each k has few axes.

use crate::math::Row;
use crate::network::{Activation, Feature, Model, Network, Shape};
use crate::problem::Region;
use crate::solver::analysis::couplings::Wavenumbers;
use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, PI};

#[derive(Clone)]
pub struct Wave {
    pub turns: Wavenumbers,
    /// The entries of k that are not zero.
    pub vector: Vec<(usize, f64)>,
    /// a and b.
    pub factors: [f64; 2],
}

/// The wave that the product of two gives, with its first entry positive. None if that is constant.
pub fn combined(a: &Wavenumbers, b: &Wavenumbers, sign: i32) -> Option<Wavenumbers> {
    let mut sum: BTreeMap<usize, i32> = a.iter().copied().collect();
    b.iter().for_each(|(axis, turns)| *sum.entry(*axis).or_default() += sign * turns);
    sum.retain(|_, turns| *turns != 0);
    let first = sum.values().next()?.signum();
    Some(sum.into_iter().map(|(axis, turns)| (axis, first * turns)).collect())
}

impl Wave {
    pub fn new(turns: Wavenumbers, region: &Region) -> Self {
        let entry =
            |&(axis, own): &(usize, i32)| (axis, f64::from(own) * PI / region.half_width(axis));
        Self { vector: turns.iter().map(entry).collect(), turns, factors: [0.0; 2] }
    }

    /// k·v.
    pub fn along(&self, vector: &[Row]) -> Row {
        self.vector.iter().fold(Row::default(), |sum, (axis, k)| sum + vector[*axis] * *k)
    }

    /// k·k′.
    pub fn overlap(&self, other: &Self) -> f64 {
        let shared =
            |(axis, k): &(usize, f64)| Some(k * other.vector.iter().find(|own| own.0 == *axis)?.1);
        self.vector.iter().filter_map(shared).sum()
    }

    /// cos k·x and sin k·x.
    pub fn parts(&self, points: &[Row]) -> [Row; 2] {
        let (sin, cos) = self.along(points).sin_cos();
        [cos, sin]
    }

    pub fn value(&self, points: &[Row]) -> Row {
        let [cos, sin] = self.parts(points);
        cos * self.factors[0] + sin * self.factors[1]
    }
}

pub fn sum<'a>(waves: impl IntoIterator<Item = &'a Wave>, points: &[Row]) -> Row {
    waves.into_iter().fold(Row::default(), |sum, wave| sum + wave.value(points))
}

/// ∇s, and Δs + |∇s|², which is Δψ/ψ.
pub fn slopes(waves: &[Wave], points: &[Row]) -> (Vec<Row>, Row) {
    let (mut gradient, mut laplacian) = (vec![Row::default(); points.len()], Row::default());
    for wave in waves {
        let ([cos, sin], [a, b]) = (wave.parts(points), wave.factors);
        let tangent = cos * b - sin * a;
        wave.vector.iter().for_each(|(axis, k)| gradient[*axis] += tangent * *k);
        laplacian += (cos * a + sin * b) * -wave.overlap(wave);
    }
    let quotient = gradient.iter().fold(laplacian, |sum, own| sum + *own * *own);
    (gradient, quotient)
}

/// exp(s + `offset`), as the envelope of a network with one layer of sines.
pub fn model(waves: &[Wave], region: &Region, offset: f64) -> Model {
    let (dim, width) = (region.dim(), waves.len());
    let neuron = |wave: &Wave| {
        let mut weights = vec![0.0; dim + 1];
        wave.vector.iter().for_each(|(axis, k)| weights[*axis] = *k);
        weights[dim] = FRAC_PI_2 - wave.factors[1].atan2(wave.factors[0]);
        weights
    };
    let sizes = waves.iter().map(|wave| wave.factors[0].hypot(wave.factors[1]));
    let outputs = vec![0.0; width].into_iter().chain([1.0]).chain(sizes).chain([offset]);
    let network = Network {
        shape: Shape { inputs: dim, width, depth: 1, outputs: 2, activation: Activation::Sine },
        weights: waves.iter().flat_map(neuron).chain(outputs).collect(),
    };
    let inputs = (0..dim).map(|axis| Feature::Coordinate { axis, centre: 0.0, width: 1.0 });
    Model { envelope: true, ..Model::new(region.clone(), inputs.collect(), network) }
}
