//! Operators with a centre of symmetry: one line for each angular order.

use super::levels::levels;
use super::line::{Face, Line};
use super::spectrum::Spectrum;
use crate::formula::X;

const ORDERS: usize = 5;
const LEVELS_PER_ORDER: usize = 4;

/// The number of spherical harmonics of an order.
fn harmonics(dim: usize, order: usize) -> usize {
    let monomials = |degree: usize| (1..dim).fold(1, |count, k| count * (degree + k) / k);
    monomials(order) - order.checked_sub(2).map_or(0, monomials)
}

/// The spectrum of −PΔ + V(r), where `profile` holds P and V along a radius.
pub fn spherical(profile: &Line, dim: usize) -> Spectrum {
    let angular = |order: usize| ((order * (order + dim - 2)) as f64, harmonics(dim, order));
    separated(profile, dim, (0..ORDERS).map(angular))
}

/// The same on a plane sector of some angle, with zero on its straight sides.
pub fn sector(profile: &Line, angle: f64) -> Spectrum {
    let angular = |order: usize| ((order as f64 * std::f64::consts::PI / angle).powi(2), 1);
    separated(profile, 2, (1..=ORDERS).map(angular))
}

/// `angular` gives the eigenvalues of the angular part, ascending, and how often each is repeated.
fn separated(profile: &Line, dim: usize, angular: impl Iterator<Item = (f64, usize)>) -> Spectrum {
    let mut all = Vec::new();
    let mut ceiling = f64::INFINITY;
    let mut last_floor = f64::NAN;
    for (eigenvalue, repeats) in angular {
        let part = levels(&along_radius(profile, dim, eigenvalue), LEVELS_PER_ORDER);
        all.extend(part.levels.repeat(repeats));
        ceiling = ceiling.min(part.ceiling);
        last_floor = part.floor();
    }
    // Each further order starts higher than the last.
    Spectrum::new(all, ceiling.min(last_floor))
}

fn along_radius(profile: &Line, dim: usize, angular: f64) -> Line {
    let shell = X.pow(dim as f64 - 1.0);
    let barrier = angular * profile.stiffness.clone() / X.pow(2.0);
    let regular = profile.ends[0] == 0.0 && angular == 0.0;
    Line {
        faces: [if regular { Face::Natural } else { Face::Zero }, profile.faces[1]],
        stiffness: profile.stiffness.clone() * shell.clone(),
        potential: (profile.potential.clone() + barrier) * shell.clone(),
        weight: shell,
        ..profile.clone()
    }
}
