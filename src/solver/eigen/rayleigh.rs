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

use super::samples::{Assessment, Samples};
use crate::solver::eigen::stage::Weights;
use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, Scale, Side};
use num_complex::Complex64;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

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

/// Adds i × sign × W × `from` to a matrix, with W the losses at each point.
fn add_losses(to: &mut Matrix, sign: f64, losses: &[f64], from: &Matrix) {
    for mode in 0..to.ncols() {
        for (point, loss) in losses.iter().enumerate() {
            to[(point, mode)] += Complex64::new(0.0, sign * loss) * from[(point, mode)];
        }
    }
}

/// `None` if the modes Φ are not independent.
fn part(
    phi: Matrix,
    mut psi: Matrix,
    losses: &[f64],
    target: Complex64,
    weights: Weights,
) -> Option<Part> {
    add_losses(&mut psi, 1.0, losses, &phi);
    let fit = Fit::new(&phi, &psi, target)?;
    let residual_shares = shares(&fit.residual, &fit.dual_residual);
    let squared_residual: f64 = residual_shares.iter().sum();
    let (mut on_phi, on_psi) = (fit.by_modes(&phi, target, weights), fit.by_images(&phi, weights));
    add_losses(&mut on_phi, -1.0, losses, &on_psi);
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
pub fn assess(
    samples: &Samples,
    groups: &[Group],
    complex: bool,
    weights: Weights,
    scale: f64,
) -> Assessment {
    let first = |index: usize| groups[..index].iter().map(|group| group.size).sum();
    let assess_group = |(index, group): (usize, &Group)| {
        let modes = |matrix: &Mat<f64>| gather(matrix, first(index), group.size, complex);
        let target = if complex { group.target } else { group.target.re.into() };
        let weights = if group.released { Weights { target: 0.0, ..weights } } else { weights };
        part(
            modes(&samples.values),
            modes(&samples.images),
            &samples.losses,
            target / scale,
            weights,
        )
    };
    let parts: Option<Vec<Part>> = groups.par_iter().enumerate().map(assess_group).collect();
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
        scatter(&part.on_phi, first(index), complex, &mut result.cotangents.values);
        scatter(&part.on_psi, first(index), complex, &mut result.cotangents.images);
    }
    result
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
            assess(&samples, &[Group { target, size: 1, released }], true, WEIGHTS, 1.0).cost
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
                    losses: (0..64 * usize::from(complex))
                        .map(|point| (point as f64).sin())
                        .collect(),
                };
                assess(&moved, &groups, complex, WEIGHTS, 2.0)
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
