//! Fourier–Galerkin for the modes that depend on two periodic axes alone. They exist when the equation
//! on those axes involves no other (the paper's Proposition 2.1). Trigonometric coefficients make the
//! matrix sparse, and shift-and-invert finds the eigenvalue nearest to a target.

use super::needs::{linear, trial_points, unsuited};
use super::spectral::MAX_PARTNERS;
use super::{Answer, ModeShape, Spectral};
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Row, linspace, worst};
use crate::problem::{Find, Invalid, Operator, Region, Task};
use faer::Col;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::Lu;
use faer::sparse::{SparseColMat, Triplet};
use num_complex::Complex64;
use rayon::prelude::*;
use rustfft::FftPlanner;
use std::f64::consts::PI;

/// Steps in which an annealed mode is followed.
const LEGS: usize = 20;
/// More Fourier terms than this in one coefficient would fill the matrix.
const MAX_TERMS: usize = 64;

/// The least part of a unit vector outside a space that is not taken for rounding.
const INDEPENDENT: f64 = 1e-5;
/// The most that a coefficient may differ from its Fourier series, relative to the size of that.
const SERIES_ERROR: f64 = 1e-9;

type Axes = [usize; 2];

/// The operator on functions of the two axes, when a fraction of the annealing is behind.
type OperatorAt<'a> = &'a (dyn Fn(f64, Axes) -> Result<Operator, Invalid> + Sync);

#[derive(Clone, Copy)]
pub struct Resolution {
    /// Counted from 1.
    pub axes: (usize, usize),
    pub wavenumbers: usize,
    pub decimals: u8,
}

/// A coefficient's Fourier term, times the derivatives along the axes (0 or 1) in `by`.
struct Term {
    shift: [i32; 2],
    size: Complex64,
    by: Vec<usize>,
}

#[derive(Clone)]
struct Eigenpair {
    value: Complex64,
    /// The largest wavenumber.
    reach: i32,
    coefficients: Col<Complex64>,
}

fn wavenumbers(reach: i32) -> impl Iterator<Item = [i32; 2]> {
    (-reach..=reach).flat_map(move |j| (-reach..=reach).map(move |k| [j, k]))
}

fn place(reach: i32, [j, k]: [i32; 2]) -> Option<usize> {
    (j.abs() <= reach && k.abs() <= reach)
        .then(|| ((j + reach) * (2 * reach + 1) + k + reach) as usize)
}

/// Whether the terms give the coefficient between the points of their grid too. They do not where it jumps,
/// or varies too fast for the grid.
fn add_up_to(
    terms: &[Term],
    coefficient: impl Fn(&[Row]) -> Row,
    region: &Region,
    axes: Axes,
) -> bool {
    let size: f64 = terms.iter().map(|term| term.size.norm()).sum();
    let middle = region.middle();
    trial_points(region).all(|points| {
        let values = coefficient(&points);
        (0..BLOCK).all(|p| {
            let [a, b] =
                axes.map(|axis| PI * (points[axis][p] - middle[axis]) / region.half_width(axis));
            let wave = |Term { shift: [j, k], size, .. }: &Term| {
                size * Complex64::cis(f64::from(*j) * a + f64::from(*k) * b)
            };
            (terms.iter().map(wave).sum::<Complex64>() - values[p]).norm() <= SERIES_ERROR * size
        })
    })
}

/// The Fourier terms of a coefficient, which must depend on the two axes alone.
fn transform(
    operator: &Operator,
    axes: Axes,
    by: &[usize],
    coefficient: impl Fn(&[Row]) -> Row,
) -> Result<Vec<Term>, Invalid> {
    let region = &operator.region;
    let coordinate = |axis: usize, index: usize| {
        region.middle()[axis] + 2.0 * region.half_width(axis) * index as f64 / BLOCK as f64
    };
    let line = |i: usize, scatter: usize| {
        let mut points: Vec<Row> = (0..region.dim())
            .map(|axis| {
                Row::from_fn(|p| {
                    region.wrap(axis, coordinate(axis, scatter * (i + p * (axis + 1))))
                })
            })
            .collect();
        points[axes[0]] = Row::splat(region.wrap(axes[0], coordinate(axes[0], i)));
        points[axes[1]] = Row::from_fn(|p| region.wrap(axes[1], coordinate(axes[1], p)));
        coefficient(&points)
    };
    if (0..BLOCK).any(|i| line(i, 0) != line(i, 7)) {
        return Err(unsuited("the equation on the two axes depends on a third"));
    }
    let fft = FftPlanner::new().plan_fft_forward(BLOCK);
    let mut grid: Vec<Complex64> =
        (0..BLOCK).flat_map(|i| line(i, 0).0).map(Complex64::from).collect();
    fft.process(&mut grid);
    let mut grid: Vec<Complex64> =
        (0..BLOCK * BLOCK).map(|at| grid[at % BLOCK * BLOCK + at / BLOCK]).collect();
    fft.process(&mut grid);
    let largest = worst(grid.iter().map(|size| size.norm()));
    let signed = |index: usize| ((index + BLOCK / 2) % BLOCK) as i32 - (BLOCK / 2) as i32;
    let present = grid.iter().enumerate().filter(|(_, size)| size.norm() > 1e-13 * largest);
    let term = |(at, size): (usize, &Complex64)| Term {
        shift: [signed(at % BLOCK), signed(at / BLOCK)],
        size: size / (BLOCK * BLOCK) as f64,
        by: by.to_vec(),
    };
    let terms: Vec<Term> = present.map(term).collect();
    if terms.len() <= MAX_TERMS && add_up_to(&terms, coefficient, region, axes) {
        Ok(terms)
    } else {
        Err(unsuited("`FourierGalerkin` needs coefficients that are short trigonometric sums"))
    }
}

/// A − `shift`, on the wavenumbers up to `reach`.
fn matrix(
    operator: &Operator,
    axes: Axes,
    reach: i32,
    shift: Complex64,
) -> Result<SparseColMat<usize, Complex64>, Invalid> {
    let mut terms = transform(operator, axes, &[], |x| operator.multiplier.on(x))?;
    if let Some(imaginary) = &operator.imaginary {
        let parts = transform(operator, axes, &[], |x| imaginary.on(x))?;
        terms.extend(parts.into_iter().map(|term| Term { size: term.size * Complex64::I, ..term }));
    }
    terms.push(Term { shift: [0, 0], size: -shift, by: Vec::new() });
    for i in 0..2 {
        if let Some(drift) = operator.drift.get(axes[i]) {
            terms.extend(transform(operator, axes, &[i], |x| drift.on(x) * operator.sign)?);
        }
        for j in 0..2 {
            terms.extend(transform(operator, axes, &[i, j], |x| {
                operator.diffusion(axes[i], axes[j], x) * operator.sign
            })?);
        }
    }
    let mut entries = Vec::new();
    for (column, k) in wavenumbers(reach).enumerate() {
        for Term { shift, size, by } in &terms {
            let derivatives: Complex64 = by
                .iter()
                .map(|i| {
                    Complex64::I * PI * f64::from(k[*i]) / operator.region.half_width(axes[*i])
                })
                .product();
            entries.extend(
                place(reach, [k[0] + shift[0], k[1] + shift[1]])
                    .map(|row| Triplet::new(row, column, size * derivatives)),
            );
        }
    }
    let size = wavenumbers(reach).count();
    SparseColMat::try_new_from_triplets(size, size, &entries)
        .map_err(|error| unsuited(error.to_string()))
}

/// (A − shift)⁻¹, for a shift beside an eigenvalue.
struct Resolvent {
    shift: Complex64,
    reach: i32,
    factors: Lu<usize, Complex64>,
}

impl Resolvent {
    fn near(
        value: Complex64,
        operator: &Operator,
        axes: Axes,
        reach: i32,
    ) -> Result<Self, Invalid> {
        // A shift of exactly an eigenvalue would make the matrix singular.
        let shift = value + 1e-6;
        let factors = matrix(operator, axes, reach, shift)?
            .sp_lu()
            .map_err(|error| unsuited(error.to_string()))?;
        Ok(Self { shift, reach, factors })
    }

    /// The eigenpair that inverse iteration from `vector` settles on.
    fn settle(&self, mut vector: Col<Complex64>) -> Option<Eigenpair> {
        for _ in 0..500 {
            let image = self.factors.solve(&vector);
            let growth: Complex64 = vector.adjoint() * &image;
            let next = &image * faer::Scale(Complex64::cis(-growth.arg()) / image.norm_l2());
            if (&next - &vector).norm_l2() < 1e-11 {
                let value = self.shift + 1.0 / growth;
                return Some(Eigenpair { value, reach: self.reach, coefficients: next });
            }
            vector = next;
        }
        None
    }
}

/// The eigenpair nearest to `guess.value`, by inverse iteration from `guess`'s vector.
fn refine(
    operator: &Operator,
    axes: Axes,
    reach: i32,
    guess: &Eigenpair,
) -> Result<Eigenpair, Invalid> {
    let carried =
        |k: [i32; 2]| place(guess.reach, k).map_or(Complex64::ZERO, |at| guess.coefficients[at]);
    Resolvent::near(guess.value, operator, axes, reach)?
        .settle(wavenumbers(reach).map(carried).collect())
        .ok_or_else(|| unsuited(format!("no single eigenvalue is nearest to {}", guess.value)))
}

/// The rest of an orthonormal basis of a pair's eigenspace. Each random start settles on a vector of that
/// space, and the first that adds nothing to those before shows that they span it.
fn partners(operator: &Operator, axes: Axes, pair: &Eigenpair) -> Result<Vec<Eigenpair>, Invalid> {
    let resolvent = Resolvent::near(pair.value, operator, axes, pair.reach)?;
    let mut random = Random::new(0, Purpose::Checking, 0);
    let mut basis = vec![pair.clone()];
    while basis.len() <= MAX_PARTNERS {
        let start = wavenumbers(pair.reach).map(|_| Complex64::cis(2.0 * PI * random.uniform()));
        let Some(Eigenpair { coefficients: mut rest, .. }) = resolvent.settle(start.collect())
        else {
            break;
        };
        for known in &basis {
            let share: Complex64 = known.coefficients.adjoint() * &rest;
            rest -= &known.coefficients * faer::Scale(share);
        }
        if rest.norm_l2() < INDEPENDENT {
            break;
        }
        let coefficients = &rest * faer::Scale(Complex64::from(rest.norm_l2().recip()));
        basis.push(Eigenpair { coefficients, ..*pair });
    }
    Ok(basis.split_off(1))
}

impl Eigenpair {
    fn shape(&self, axes: Axes, decimals: u8) -> ModeShape {
        let unit = 1.0 / 10f64.powi(decimals.into());
        let row = |j: i32| {
            let whole = |k: i32| {
                place(self.reach, [j, k]).map_or([0, 0], |at| {
                    [self.coefficients[at].re, self.coefficients[at].im]
                        .map(|part| (part / unit).round() as i64)
                })
            };
            let mut present = (-self.reach..=self.reach).filter(|k| whole(*k) != [0, 0]);
            let first = present.next()?;
            Some((
                j,
                first,
                (first..=present.next_back().unwrap_or(first)).flat_map(whole).collect(),
            ))
        };
        ModeShape::Fourier {
            axes: (axes[0], axes[1]),
            unit,
            rows: (-self.reach..=self.reach).filter_map(row).collect(),
        }
    }
}

/// One target's eigenvalue at each fraction of the annealing, its last eigenpair, and that one's error.
fn follow(
    task: &Task,
    operator_at: OperatorAt,
    axes: Axes,
    reach: i32,
    fractions: &[f64],
    target: Complex64,
) -> Result<(Vec<Complex64>, Eigenpair, f64), Invalid> {
    let start = wavenumbers(4).map(|[j, k]| Complex64::cis(f64::from(j * j + 3 * k))).collect();
    let mut pair = Eigenpair { value: target, reach: 4, coefficients: start };
    let mut values: Vec<Complex64> = Vec::new();
    for &fraction in fractions {
        if let [.., before, last] = values[..] {
            pair.value = 2.0 * last - before;
        }
        // Layers are about as thin as the root of the annealed constant, so early legs need less.
        let ratio = task
            .annealed_value(1.0)?
            .zip(task.annealed_value(fraction)?)
            .map_or(1.0, |(end, now)| (end / now).min(1.0));
        pair = refine(
            &operator_at(fraction, axes)?,
            axes,
            (f64::from(reach) * ratio.powf(0.35)).round() as i32,
            &pair,
        )?;
        values.push(pair.value);
    }
    let coarse = refine(&operator_at(1.0, axes)?, axes, reach * 5 / 6, &pair)?;
    let error = (coarse.value - pair.value).norm();
    Ok((values, pair, error))
}

/// The modes that the task asks for, of the operator that `operator_at` gives, and their error.
pub fn modes(
    task: &Task,
    operator_at: OperatorAt,
    Resolution { axes: (a, b), wavenumbers: reach, decimals }: Resolution,
) -> Result<(Spectral, f64), Invalid> {
    Invalid::outside(4..=400, "wavenumbers", reach)?;
    Invalid::outside(1..=15, "decimals", decimals)?;
    let region = task.region()?;
    let fits = region.is_periodic()
        && a != b
        && [a, b].iter().all(|axis| (1..=region.dim()).contains(axis));
    let Some(Find::Near(targets)) = task.problem.find().filter(|_| fits) else {
        return Err(unsuited(
            "`FourierGalerkin` needs `Near`, and two different axes of a periodic box",
        ));
    };
    let (axes, fractions) =
        ([a - 1, b - 1], linspace(0.0, 1.0, if task.anneal.is_some() { LEGS + 1 } else { 1 }));
    let followed = targets
        .par_iter()
        .map(|target| follow(task, operator_at, axes, reach as i32, &fractions, (*target).into()));
    let followed = followed.collect::<Result<Vec<_>, _>>()?;
    let mut answer = Spectral::default();
    for (leg, fraction) in fractions.iter().enumerate() {
        answer.path.extend(
            task.annealed_value(*fraction)?
                .map(|constant| (constant, followed.iter().map(|mode| mode.0[leg]).collect())),
        );
    }
    (answer.eigenvalues, answer.shapes) =
        followed.iter().map(|(_, pair, _)| (pair.value, pair.shape(axes, decimals))).unzip();
    let operator = operator_at(1.0, axes)?;
    let others = followed.par_iter().map(|(_, pair, _)| partners(&operator, axes, pair));
    answer.partners = (others.collect::<Result<Vec<_>, _>>()?.iter().flatten())
        .map(|pair| (pair.value, pair.shape(axes, decimals)))
        .collect();
    Ok((answer, worst(followed.iter().map(|mode| mode.2))))
}

pub fn solve(task: &Task, resolution: Resolution) -> Result<(Answer, f64), Invalid> {
    let (modes, error) = modes(task, &|fraction, _| linear(task, fraction), resolution)?;
    Ok((Answer::Modes(modes), error))
}
