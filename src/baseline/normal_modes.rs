//! −Tr(Q D²) + c + b·x + x·Hx/2. Its levels are c − b·H⁻¹b/2 + Σ ωₖ(nₖ + ½), where the ωₖ² are the
//! eigenvalues of 2QH.

use super::needs::unsuited;
use super::polynomial::Polynomial;
use super::space::Particle;
use super::sums::{ladders, lowest_sums};
use super::{Answer, Spectral};
use crate::math::dense::{generalised_eigen, positive_inverse};
use crate::problem::{Invalid, Task};
use faer::Col;

/// The potential's minimum, and the frequencies. None unless Q and H are positive definite.
fn well(particle: &Particle, potential: &Polynomial) -> Option<(f64, Vec<f64>)> {
    let hessian = potential.hessian(0..particle.dim());
    let slope = Col::from_fn(particle.dim(), |axis| potential.coefficient(&[axis]));
    let drop: f64 = slope.transpose() * (positive_inverse(hessian.as_ref())? * &slope);
    let mass = positive_inverse(particle.diffusion.as_ref())?;
    let (halved_squares, _) = generalised_eigen(hessian.as_ref(), mass.as_ref())?;
    let frequencies: Vec<f64> = halved_squares.iter().map(|half| (2.0 * half).sqrt()).collect();
    (frequencies[0] > 0.0).then(|| (potential.coefficient(&[]) - drop / 2.0, frequencies))
}

/// The error is that of rounding: each ω² is known to a share ε of the largest.
pub fn solve(task: &Task) -> Result<(Answer, f64), Invalid> {
    let particle = Particle::of(task, "NormalModes")?;
    let (minimum, frequencies) = Polynomial::of(&particle.potential, particle.dim(), 2)
        .and_then(|potential| well(&particle, &potential))
        .ok_or_else(|| {
            unsuited(
                "`NormalModes` needs a positive definite diffusion, and a quadratic potential that rises in every direction",
            )
        })?;
    let ground = minimum + frequencies.iter().sum::<f64>() / 2.0;
    let sums = lowest_sums(&ladders(&frequencies, particle.count), particle.count);
    let levels = sums.iter().map(|(height, _)| ground + height).collect();
    let largest_square = frequencies[frequencies.len() - 1].powi(2);
    let magnified: f64 = frequencies.iter().map(|frequency| largest_square / frequency).sum();
    Ok((Answer::Modes(Spectral::lowest(levels)), f64::EPSILON * (ground.abs() + magnified)))
}
