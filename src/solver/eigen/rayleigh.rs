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
use crate::solver::recipe::Weights;
use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, Scale, Side};
use num_complex::Complex64;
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

/// Adds each point's share of Tr(S⁻¹X*X), given X and XS⁻¹, and returns the trace.
fn add_shares(shares: &mut [f64], x: &Mat<Complex64>, dual: &Mat<Complex64>) -> f64 {
    let mut trace = 0.0;
    for j in 0..x.ncols() {
        for ((share, x), dual) in shares.iter_mut().zip(x.col_as_slice(j)).zip(dual.col_as_slice(j))
        {
            let term = x.re * dual.re + x.im * dual.im;
            *share += term;
            trace += term;
        }
    }
    trace
}

/// The cost summed over the groups, for samples of the operator divided by `scale`.
pub fn assess(
    samples: &Samples,
    groups: &[Group],
    complex: bool,
    weights: Weights,
    scale: f64,
) -> Assessment {
    let mut result = Assessment { cost: 0.0, ..Assessment::failed(samples) };
    let times = |factor: f64| Scale(Complex64::from(factor));
    let mut first = 0;
    for &Group { target, size, released } in groups {
        let (phi, psi) = (
            gather(&samples.values, first, size, complex),
            gather(&samples.images, first, size, complex),
        );
        let gram = phi.adjoint() * &phi;
        let Ok(factor) = gram.llt(Side::Lower) else { return Assessment::failed(samples) };
        let inverse = factor.inverse();
        let quotient = &inverse * (phi.adjoint() * &psi);
        let residual = &psi - &phi * &quotient;
        let (dual_residual, dual_phi) = (&residual * &inverse, &phi * &inverse);
        let target = if complex { target / scale } else { (target.re / scale).into() };
        let miss = &quotient - Scale(target) * Mat::<Complex64>::identity(size, size);
        let miss_squared = miss.adjoint() * &gram * &miss * &inverse;

        let (on_residual, on_target) =
            (weights.residual, if released { 0.0 } else { weights.target });
        let squared_residual = add_shares(&mut result.residual_shares, &residual, &dual_residual);
        add_shares(&mut result.mode_shares, &phi, &dual_phi);
        let excess = |j: usize| gram[(j, j)].re - 1.0;
        result.cost += on_residual * squared_residual;
        result.cost += (0..size)
            .map(|j| on_target * miss_squared[(j, j)].re + weights.norm * excess(j).powi(2))
            .sum::<f64>();
        result.residuals.push((squared_residual / size as f64).abs().sqrt());

        // Both cotangents are combinations of the residuals and the modes.
        let pull = times(2.0 * on_target) * &miss * &inverse;
        let on_psi = times(2.0 * on_residual) * &dual_residual + &phi * &pull;
        let through_residual =
            times(2.0 * on_target) * miss.adjoint() - times(2.0 * on_residual) * quotient.adjoint();
        let squares = times(2.0 * on_residual) * (residual.adjoint() * &dual_residual)
            + times(2.0 * on_target) * miss_squared;
        let mut through_modes = -(&inverse * squares) - Scale(target.conj()) * pull;
        (0..size).for_each(|j| through_modes[(j, j)] += 4.0 * weights.norm * excess(j));
        let on_phi = &dual_residual * through_residual + &phi * through_modes;
        scatter(&on_phi, first, complex, &mut result.cotangents.values);
        scatter(&on_psi, first, complex, &mut result.cotangents.images);
        first += size;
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
        Samples { values: matrix(), images: matrix() }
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
