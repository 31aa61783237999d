//! −QΔ − Z/r in d ≥ 2 dimensions. Level n, counted from 0, is −Z²/(Q (2n + d − 1)²).

use super::needs::unsuited;
use super::space::Particle;
use super::{Answer, Spectral};
use crate::problem::{Field, Invalid, Task};
use statrs::function::factorial::binomial;
use std::iter::repeat_n;

/// Level n has as many modes as the d-sphere has harmonics of degree n (Fock): C(n + d, d) − C(n + d − 2, d).
fn multiplicity(n: u64, d: u64) -> usize {
    (binomial(n + d, d) - binomial(n + d - 2, d)).round() as usize
}

/// The error is that of rounding.
pub fn solve(task: &Task) -> Result<(Answer, f64), Invalid> {
    let atom = Particle::of(task, "Coulomb")?;
    let (Some(diffusion), Some([charge @ ..0.0]), d @ 2..) =
        (atom.scalar_diffusion(), atom.charges(&[Field::radius(atom.dim())]), atom.dim() as u64)
    else {
        return Err(unsuited(
            "`Coulomb` needs two dimensions or more, one diffusion, and a potential −Z/r with Z > 0",
        ));
    };
    let level = |n: u64| -charge.powi(2) / (diffusion * ((2 * n + d - 1) as f64).powi(2));
    let levels = (0..).flat_map(|n| repeat_n(level(n), multiplicity(n, d))).take(atom.count);
    Ok((Answer::Modes(Spectral::lowest(levels.collect())), f64::EPSILON * level(0).abs()))
}
