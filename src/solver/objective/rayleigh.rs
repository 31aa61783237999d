//! The paper's cost C_μ, for one mode per target or several.
//!
//! For one mode φ with Rayleigh quotient R, it is
//!
//! ```text
//! γ_cs ‖Aφ − Rφ‖²/‖φ‖² + γ_n (‖φ‖² − 1)² + γ_Q |R − μ|²
//! ```
//!
//! The paper writes the first term as a difference of two squares, which cancels in f32. For several
//! modes Φ, R becomes the matrix S⁻¹Φ*AΦ with S = Φ*Φ, and a ratio ‖X‖²/‖φ‖² becomes Tr(S⁻¹X*X). With
//! γ_Q = γ_cs the sum is Tr(S⁻¹ Φ*(A − μ)*(A − μ)Φ), which for a normal operator is least on the
//! eigenvalues nearest to μ.

use super::interface::{Eigenpair, Objective};
use super::moments::{combine, own_modes};
use super::ritz::ritz_vectors;
use super::samples::{Assessment, Samples};
use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, Scale, Side};
use num_complex::Complex64;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// The weights of the paper's cost.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Weights {
    /// γ_cs, on ‖Aφ − Rφ‖²/‖φ‖².
    pub residual: f64,
    /// γ_n, on (‖φ‖² − 1)².
    pub norm: f64,
    /// γ_Q, on |R − μ|².
    pub target: f64,
    /// γ_bc, on the jumps between opposite faces, for `raw` inputs on a periodic domain.
    #[serde(skip_serializing_if = "num_traits::Zero::is_zero")]
    pub boundary: f64,
}

impl Default for Weights {
    fn default() -> Self {
        Self { residual: 1.0, norm: 0.0, target: 0.0, boundary: 0.0 }
    }
}

/// The modes that aim at one target.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Group {
    pub target: Complex64,
    pub size: usize,
    /// Whether γ_Q has been switched off for it.
    pub released: bool,
}

/// The modes `first..first + size`, from one column each or, if `complex`, from two.
fn gather(matrix: &Mat<f64>, first: usize, size: usize, complex: bool) -> Mat<Complex64> {
    Mat::from_fn(matrix.nrows(), size, |i, j| match complex {
        true => Complex64::new(matrix[(i, 2 * (first + j))], matrix[(i, 2 * (first + j) + 1)]),
        false => matrix[(i, first + j)].into(),
    })
}

fn scatter(modes: &Mat<Complex64>, first: usize, complex: bool, matrix: &mut Mat<f64>) {
    for j in 0..modes.ncols() {
        let mut write = |column: usize, part: fn(&Complex64) -> f64| {
            matrix
                .col_as_slice_mut(column)
                .iter_mut()
                .zip(modes.col_as_slice(j))
                .for_each(|(to, from)| *to = part(from));
        };
        if complex {
            write(2 * (first + j), |z| z.re);
            write(2 * (first + j) + 1, |z| z.im);
        } else {
            write(first + j, |z| z.re);
        }
    }
}

/// Each point's share of Tr(S⁻¹X*X), given X and XS⁻¹.
fn shares(x: &Mat<Complex64>, dual: &Mat<Complex64>) -> Vec<f64> {
    let mut shares = vec![0.0; x.nrows()];
    for j in 0..x.ncols() {
        for ((share, x), dual) in shares.iter_mut().zip(x.col_as_slice(j)).zip(dual.col_as_slice(j))
        {
            *share += x.re * dual.re + x.im * dual.im;
        }
    }
    shares
}

/// One group's part of an [`Assessment`].
struct Part {
    cost: f64,
    residual: f64,
    on_phi: Mat<Complex64>,
    on_psi: Mat<Complex64>,
    mode_shares: Vec<f64>,
    residual_shares: Vec<f64>,
}

type Matrix = Mat<Complex64>;

fn times(factor: f64) -> Scale<Complex64> {
    Scale(factor.into())
}

/// What the cost and its gradient are both made of, for modes Φ with images Ψ and a target μ.
struct Fit {
    /// S, and its inverse.
    gram: Matrix,
    inverse: Matrix,
    /// R.
    quotient: Matrix,
    /// E = Ψ − ΦR, and ES⁻¹.
    residual: Matrix,
    dual_residual: Matrix,
    /// M = R − μ, and M*SMS⁻¹, whose trace is the squared distance from the target.
    miss: Matrix,
    miss_squared: Matrix,
}

impl Fit {
    /// `None` if the modes are not independent.
    fn new(phi: &Matrix, psi: &Matrix, target: Complex64) -> Option<Self> {
        let gram = phi.adjoint() * phi;
        let inverse = gram.llt(Side::Lower).ok()?.inverse();
        let quotient = &inverse * (phi.adjoint() * psi);
        let residual = psi - phi * &quotient;
        let miss = &quotient - Scale(target) * Matrix::identity(phi.ncols(), phi.ncols());
        let miss_squared = miss.adjoint() * &gram * &miss * &inverse;
        Some(Self {
            dual_residual: &residual * &inverse,
            gram,
            inverse,
            quotient,
            residual,
            miss,
            miss_squared,
        })
    }

    /// ‖φⱼ‖² − 1.
    fn excess(&self, mode: usize) -> f64 {
        self.gram[(mode, mode)].re - 1.0
    }

    /// The terms of the target and of the norm.
    fn penalties(&self, weights: Weights) -> f64 {
        let penalty = |mode: usize| {
            weights.target * self.miss_squared[(mode, mode)].re
                + weights.norm * self.excess(mode).powi(2)
        };
        (0..self.gram.ncols()).map(penalty).sum()
    }

    /// P = 2γ_Q MS⁻¹: the target pulls on the images with ΦP.
    fn pull(&self, weights: Weights) -> Matrix {
        times(2.0 * weights.target) * &self.miss * &self.inverse
    }

    /// ∂C/∂Ψ = 2γ_cs ES⁻¹ + ΦP.
    fn by_images(&self, phi: &Matrix, weights: Weights) -> Matrix {
        times(2.0 * weights.residual) * &self.dual_residual + phi * self.pull(weights)
    }

    /// ∂C/∂Φ = ES⁻¹ (2γ_Q M* − 2γ_cs R*) + Φ (4γ_n diag(‖φ‖² − 1) − S⁻¹T − μ̄P), where T = 2γ_cs E*ES⁻¹ + 2γ_Q M*SMS⁻¹
    /// comes from dividing by the norm.
    fn by_modes(&self, phi: &Matrix, target: Complex64, weights: Weights) -> Matrix {
        let [on_residual, on_target] =
            [weights.residual, weights.target].map(|weight| times(2.0 * weight));
        let along_residual =
            on_target * self.miss.adjoint() - on_residual * self.quotient.adjoint();
        let squares = on_residual * (self.residual.adjoint() * &self.dual_residual)
            + on_target * &self.miss_squared;
        let mut along_modes =
            -(&self.inverse * squares) - Scale(target.conj()) * self.pull(weights);
        (0..phi.ncols())
            .for_each(|mode| along_modes[(mode, mode)] += 4.0 * weights.norm * self.excess(mode));
        &self.dual_residual * along_residual + phi * along_modes
    }
}

/// Adds i × sign × W × `from` to a matrix, with W the imaginary potential at each point.
fn add_imaginary_potential(to: &mut Matrix, sign: f64, imaginary_potential: &[f64], from: &Matrix) {
    for mode in 0..to.ncols() {
        for (point, loss) in imaginary_potential.iter().enumerate() {
            to[(point, mode)] += Complex64::new(0.0, sign * loss) * from[(point, mode)];
        }
    }
}

/// `None` if the modes Φ are not independent.
fn part(
    [phi, psi]: [Matrix; 2],
    imaginary_potential: &[f64],
    (target, weights): (Complex64, Weights),
) -> Option<Part> {
    let fit = Fit::new(&phi, &psi, target)?;
    let residual_shares = shares(&fit.residual, &fit.dual_residual);
    let squared_residual: f64 = residual_shares.iter().sum();
    let (mut on_phi, on_psi) = (fit.by_modes(&phi, target, weights), fit.by_images(&phi, weights));
    add_imaginary_potential(&mut on_phi, -1.0, imaginary_potential, &on_psi);
    Some(Part {
        cost: weights.residual * squared_residual + fit.penalties(weights),
        residual: (squared_residual / phi.ncols() as f64).abs().sqrt(),
        mode_shares: shares(&phi, &(&phi * &fit.inverse)),
        on_phi,
        on_psi,
        residual_shares,
    })
}

/// The cost summed over the groups, for samples of the operator divided by `scale`.
#[derive(Clone, Copy)]
pub struct Rayleigh<'a> {
    pub groups: &'a [Group],
    pub complex: bool,
    pub weights: Weights,
    pub scale: f64,
}

impl Rayleigh<'_> {
    /// The place of a group's first mode.
    fn first(&self, group: usize) -> usize {
        self.groups[..group].iter().map(|group| group.size).sum()
    }

    /// A group's Φ and Ψ.
    fn modes(&self, samples: &Samples, group: usize) -> [Matrix; 2] {
        let [phi, mut psi] = [&samples.values, &samples.images]
            .map(|matrix| gather(matrix, self.first(group), self.groups[group].size, self.complex));
        add_imaginary_potential(&mut psi, 1.0, &samples.imaginary_potential, &phi);
        [phi, psi]
    }

    /// A group's target, and the weights of its cost.
    pub fn aim(&self, group: usize) -> (Complex64, Weights) {
        let Group { target, released, .. } = self.groups[group];
        let target = if self.complex { target } else { target.re.into() };
        let weights = if released { Weights { target: 0.0, ..self.weights } } else { self.weights };
        (target / self.scale, weights)
    }

    fn ritz_pairs(&self, samples: &Samples, group: usize) -> Option<Vec<Eigenpair>> {
        let ([phi, psi], (target, weights)) = (self.modes(samples, group), self.aim(group));
        let (gram, elements) = (phi.adjoint() * &phi, phi.adjoint() * &psi);
        let vectors = ritz_vectors(&gram, &elements, self.complex, 0.0)?;
        let own = own_modes(samples.values.ncols(), self.complex);
        let pair = |j: usize| {
            let vector = vectors.col(j);
            let square = (vector.adjoint() * &gram * vector).re;
            Eigenpair {
                value: vector.adjoint() * &elements * vector / square,
                mode: combine(
                    &own[self.first(group)..],
                    vector.iter().map(|part| part / square.sqrt()),
                ),
                weight: 1.0,
                gap: None,
                pull: (weights.target / weights.residual, target),
            }
        };
        Some((0..vectors.ncols()).map(pair).collect())
    }
}

impl Objective for Rayleigh<'_> {
    fn eigenpairs(&self, samples: &Samples) -> Option<Vec<Eigenpair>> {
        let pairs = (0..self.groups.len()).map(|group| self.ritz_pairs(samples, group));
        Some(pairs.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
    }

    fn assess(&self, samples: &Samples) -> Assessment {
        let assess_group = |group: usize| {
            part(self.modes(samples, group), &samples.imaginary_potential, self.aim(group))
        };
        let parts: Option<Vec<Part>> =
            (0..self.groups.len()).into_par_iter().map(assess_group).collect();
        let Some(parts) = parts else { return Assessment::failed(samples) };
        let mut result = Assessment { cost: 0.0, ..Assessment::failed(samples) };
        let add = |sums: &mut [f64], terms: &[f64]| {
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term)
        };
        for (index, part) in parts.iter().enumerate() {
            result.cost += part.cost;
            result.residuals.push(part.residual);
            add(&mut result.mode_shares, &part.mode_shares);
            add(&mut result.residual_shares, &part.residual_shares);
            scatter(&part.on_phi, self.first(index), self.complex, &mut result.cotangents.values);
            scatter(&part.on_psi, self.first(index), self.complex, &mut result.cotangents.images);
        }
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::random::{Purpose, Random};

    const WEIGHTS: Weights = Weights { residual: 15.0, norm: 2.0, target: 10.0, boundary: 0.0 };

    fn random_samples(index: u64, columns: usize) -> Samples {
        let mut random = Random::new(1, Purpose::Checking, index);
        let mut matrix = || Mat::from_fn(64, columns, |_, _| 0.1 * random.normal());
        Samples::new(matrix(), matrix())
    }

    #[test]
    fn one_mode_has_the_papers_cost() {
        let (samples, target) = (random_samples(0, 2), Complex64::new(-0.3, 1.0));
        let (phi, psi) = (gather(&samples.values, 0, 1, true), gather(&samples.images, 0, 1, true));
        let norm = phi.squared_norm_l2();
        let quotient = (phi.adjoint() * &psi)[(0, 0)] / norm;
        let expected = 15.0 * (psi.squared_norm_l2() / norm - quotient.norm_sqr())
            + 2.0 * (norm - 1.0).powi(2);
        let cost = |released| {
            let groups = &[Group { target, size: 1, released }];
            Rayleigh { groups, complex: true, weights: WEIGHTS, scale: 1.0 }.assess(&samples).cost
        };
        assert!((cost(true) - expected).abs() < 1e-12);
        assert!((cost(false) - expected - 10.0 * (quotient - target).norm_sqr()).abs() < 1e-12);
    }

    #[test]
    fn cotangents_match_finite_differences() {
        for (complex, columns) in [(true, 8), (false, 4)] {
            let groups = [1, 3].map(|size| Group {
                target: Complex64::new(0.4, -0.7),
                size,
                released: false,
            });
            let (samples, direction) = (random_samples(0, columns), random_samples(1, columns));
            let at = |step: f64| {
                let moved = Samples {
                    values: &samples.values + step * &direction.values,
                    images: &samples.images + step * &direction.images,
                    imaginary_potential: (0..64 * usize::from(complex))
                        .map(|point| (point as f64).sin())
                        .collect(),
                };
                Rayleigh { groups: &groups, complex, weights: WEIGHTS, scale: 2.0 }.assess(&moved)
            };
            let inner =
                |a: &Mat<f64>, b: &Mat<f64>| (a.transpose() * b).diagonal().column_vector().sum();
            let bar = at(0.0).cotangents;
            let slope =
                inner(&bar.values, &direction.values) + inner(&bar.images, &direction.images);
            let expected = (at(1e-6).cost - at(-1e-6).cost) / 2e-6;
            assert!((slope / expected - 1.0).abs() < 1e-7, "{slope} against {expected}");
        }
    }
}
