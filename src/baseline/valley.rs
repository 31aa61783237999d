//! The rates of a diffusion in the potential U(x₁) + Σ kᵢ (xᵢ − cᵢ(x₁))²/2, at the temperature T.
//!
//! The distances from the valley's floor are independent and normal under the Gibbs weight, so Hermite polynomials of
//! them are orthonormal. With their lowering operators aᵢ and numbers nᵢ, the rates are the eigenvalues of
//! T BᵀB + Σ kᵢnᵢ, where B = ∂₁ + U′/2T − Σ cᵢ′ √(kᵢ/T) aᵢ. Along x₁ the basis is of sines that vanish at ±`reach`.

use super::davidson;
use super::formula::agree;
use super::needs::{is_all_of_space, linear, unsuited};
use super::{Answer, Spectral};
use crate::math::dense::symmetric_eigen;
use crate::math::{linspace, worst};
use crate::problem::{Field, Find, Invalid, Problem, Region, Task};
use faer::{Mat, MatRef};
use std::collections::HashMap;
use std::f64::consts::FRAC_PI_2;

/// Bounds the memory.
const MAX_UNKNOWNS: usize = 2_000_000;
/// A slow rate is wanted to many digits of its own, so the residual must be smaller than usual.
const SETTLED: f64 = 1e-7;
/// The coarser resolution has this share of the reach, so that the error includes that of the ends.
const NEARER: f64 = 0.95;

/// A direction across the valley: its k, and c′ as a function of x₁.
type Across = (f64, Field);

struct Valley {
    temperature: f64,
    /// U′.
    slope: Field,
    across: Vec<Across>,
}

impl Valley {
    /// None unless the potential has that form all over a box.
    fn of(potential: &Field, temperature: f64, region: &Region) -> Option<Self> {
        let (x1, axes) = (Field::variable(0), 1..region.dim());
        let stiffness =
            |axis| potential.derivative(axis).derivative(axis).constant().filter(|k| *k > 0.0);
        let stiffnesses: Vec<f64> = axes.clone().map(stiffness).collect::<Option<_>>()?;
        let centre = |(axis, k): (usize, &f64)| {
            let on_line = |own| if own == 0 { x1.clone() } else { 0.0.into() };
            potential.derivative(axis).substitute(&on_line) / (-k).into()
        };
        let centres = axes.clone().zip(&stiffnesses).map(centre);
        let floor: Vec<Field> = [x1.clone()].into_iter().chain(centres).collect();
        let along = potential.substitute(&|axis| floor[axis].clone());
        let wall = |(axis, k): (usize, &f64)| {
            (Field::variable(axis) - floor[axis].clone()).pow(2.0) * (k / 2.0).into()
        };
        let whole = along.clone() + Field::sum(axes.zip(&stiffnesses).map(wall));
        (potential.switches().is_empty() && agree(potential, &whole, region)).then_some(())?;
        let across = stiffnesses.into_iter().zip(floor[1..].iter().map(|own| own.derivative(0)));
        Some(Self { temperature, slope: along.derivative(0), across: across.collect() })
    }
}

/// The products of Hermite polynomials up to a total degree. Each lists its directions in order, as often as their degrees.
fn products(directions: usize, degree: usize, most: usize) -> Option<Vec<Vec<usize>>> {
    let (mut all, mut done) = (vec![Vec::new()], 0);
    while let Some(own) = all.get(done).filter(|own| own.len() < degree).cloned() {
        all.extend(
            (own.last().copied().unwrap_or(0)..directions).map(|next| [&own[..], &[next]].concat()),
        );
        done += 1;
        (all.len() <= most).then_some(())?;
    }
    Some(all)
}

/// An entry of aᵢ.
struct Lowering {
    direction: usize,
    from: usize,
    to: usize,
    factor: f64,
}

fn lowerings(products: &[Vec<usize>]) -> Vec<Lowering> {
    let places: HashMap<&[usize], usize> = products.iter().map(Vec::as_slice).zip(0..).collect();
    let mut entries = Vec::new();
    for (from, product) in products.iter().enumerate() {
        for run in product.chunk_by(|a, b| a == b) {
            let mut lower = product.clone();
            lower.remove(product.partition_point(|own| *own < run[0]));
            let factor = (run.len() as f64).sqrt();
            entries.push(Lowering { direction: run[0], from, to: places[&lower[..]], factor });
        }
    }
    entries
}

/// The operator on matrices with a row for each function of x₁, and a column for each product.
struct Discrete {
    /// Those functions at the nodes, and √T (∂₁ + U′/2T) of them. They are the modes of U alone.
    values: Mat<f64>,
    slopes: Mat<f64>,
    /// cᵢ′ √kᵢ at the nodes.
    bends: Vec<Vec<f64>>,
    lowerings: Vec<Lowering>,
    /// Σ kᵢnᵢ of each product, and the rates of U alone.
    energies: Vec<f64>,
    rates: Vec<f64>,
}

impl Discrete {
    fn new(valley: &Valley, reach: f64, sines: usize, degree: usize) -> Option<Self> {
        let products = products(valley.across.len(), degree, MAX_UNKNOWNS / sines)?;
        let (count, root) = (3 * sines / 2, valley.temperature.sqrt());
        let end = reach * (1.0 - 1.0 / count as f64);
        let (nodes, norm) = (linspace(-end, end, count), (2.0 / count as f64).sqrt());
        let wavenumber = |j: usize| (j + 1) as f64 * FRAC_PI_2 / reach;
        let wave = |i: usize, j: usize| (wavenumber(j) * (nodes[i] + reach)).sin_cos();
        let forces: Vec<f64> =
            nodes.iter().map(|x| valley.slope.at(&[*x]) / (2.0 * root)).collect();
        let values = Mat::from_fn(count, sines, |i, j| norm * wave(i, j).0);
        let slopes = Mat::from_fn(count, sines, |i, j| {
            norm * root * wavenumber(j) * wave(i, j).1 + forces[i] * values[(i, j)]
        });
        let (rates, modes) = symmetric_eigen((slopes.transpose() * &slopes).as_ref())?;
        let bend = |(k, slope): &Across| nodes.iter().map(|x| k.sqrt() * slope.at(&[*x])).collect();
        let energy = |own: &Vec<usize>| own.iter().map(|i| valley.across[*i].0).sum();
        Some(Self {
            values: values * &modes,
            slopes: slopes * &modes,
            bends: valley.across.iter().map(bend).collect(),
            lowerings: lowerings(&products),
            energies: products.iter().map(energy).collect(),
            rates,
        })
    }

    /// Σ cᵢ′ √kᵢ aᵢ, or its transpose, on values at the nodes.
    fn bent(&self, values: &Mat<f64>, is_transposed: bool) -> Mat<f64> {
        let mut sum = Mat::<f64>::zeros(values.nrows(), values.ncols());
        for &Lowering { direction, from, to, factor } in &self.lowerings {
            let (from, to) = if is_transposed { (to, from) } else { (from, to) };
            let terms = values.col_as_slice(from).iter().zip(&self.bends[direction]);
            for (sum, (value, bend)) in sum.col_as_slice_mut(to).iter_mut().zip(terms) {
                *sum += factor * bend * value;
            }
        }
        sum
    }

    fn times(&self, vectors: &Mat<f64>) -> Mat<f64> {
        let (rows, mut images) = (self.rates.len(), vectors.clone());
        for at in 0..vectors.ncols() {
            let own = MatRef::from_column_major_slice(
                vectors.col_as_slice(at),
                rows,
                self.energies.len(),
            );
            let flux = &self.slopes * own - self.bent(&(&self.values * own), false);
            let moved =
                self.slopes.transpose() * &flux - self.values.transpose() * self.bent(&flux, true);
            let columns = images.col_as_slice_mut(at).chunks_mut(rows).zip(&self.energies);
            for (j, (column, energy)) in columns.enumerate() {
                column
                    .iter_mut()
                    .zip(moved.col_as_slice(j))
                    .for_each(|(own, moved)| *own = energy * *own + moved);
            }
        }
        images
    }

    fn lowest(&self, count: usize) -> Option<Vec<f64>> {
        let diagonal: Vec<f64> = self
            .energies
            .iter()
            .flat_map(|energy| self.rates.iter().map(move |own| own + energy))
            .collect();
        let (gap, start) = (*self.rates.get(count)?, davidson::start(&diagonal, count));
        let mut rates = davidson::lowest(|own| self.times(own), &diagonal, start, gap, SETTLED)?.0;
        // What rounding leaves of the constant's zero would differ from machine to machine.
        rates[0] = 0.0;
        Some(rates)
    }
}

pub fn solve(
    task: &Task,
    reach: f64,
    sines: usize,
    degree: usize,
) -> Result<(Answer, f64), Invalid> {
    Invalid::outside(1e-6..=1e6, "reach", reach)?;
    Invalid::outside(16..=1000, "sines", sines)?;
    Invalid::outside(1..=40, "degree", degree)?;
    let refusal = || {
        unsuited(
            "`ValleyHermite` needs `Lowest` of a `Langevin` problem on all of space, whose potential is U(x1) + Σ k (x[i] − c(x1))²",
        )
    };
    let Problem::Langevin { find: Find::Lowest(count), .. } = task.problem else {
        return Err(refusal());
    };
    let operator = linear(task, 1.0)?;
    let region = Region::walled(vec![(-reach, reach); operator.region.dim()]);
    let temperature = operator.scalar_diffusion().and_then(Field::constant);
    let valley =
        (operator.log_weight.zip(temperature).filter(|_| is_all_of_space(&operator.region)))
            .and_then(|(weight, own)| Valley::of(&(weight * (-own).into()), own, &region))
            .ok_or_else(refusal)?;
    let at = |reach: f64, sines: usize, degree: usize| {
        let cause = "the basis would be too large, or its rates do not settle";
        Discrete::new(&valley, reach, sines, degree)
            .and_then(|own| own.lowest(count))
            .ok_or_else(|| unsuited(cause))
    };
    let (rates, coarse) =
        (at(reach, sines, degree)?, at(NEARER * reach, sines * 7 / 8, degree - 1)?);
    let error = worst(rates.iter().zip(coarse).map(|(fine, coarse)| (fine - coarse).abs()));
    Ok((Answer::Modes(Spectral::lowest(rates)), error))
}
