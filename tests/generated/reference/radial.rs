//! Operators with a centre of symmetry: one line for each angular order.

use super::levels::levels;
use super::line::{Face, Line};
use super::spectrum::{Level, Spectrum};
use crate::formula::{Formula, X};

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
    let inner = match profile.ends[0] > 0.0 {
        true => profile.faces[0],
        false if angular == 0.0 => Face::Natural,
        false => Face::Zero,
    };
    Line {
        faces: [inner, profile.faces[1]],
        stiffness: profile.stiffness.clone() * shell.clone(),
        potential: (profile.potential.clone() + barrier) * shell.clone(),
        weight: shell,
        ..profile.clone()
    }
}

/// The decay rates of a diffusion in the plane that has the `profile`'s landscape along a radius, and turns at a
/// `speed`. With u = exp(U/2) ψ the landscape is the potential P(U′²/4 − ΔU/2), and the order m adds im × the speed.
pub fn whirling(profile: &Line, speed: &Formula) -> Spectrum {
    let slope = profile.landscape.slope();
    let potential = 0.25 * slope.clone().pow(2.0) - 0.5 * (slope.slope() + slope / X);
    let flat = Line {
        potential: profile.stiffness.clone() * potential,
        landscape: 0.0.into(),
        ..profile.clone()
    };
    let of_order = |order: usize| {
        let line = along_radius(&flat, 2, (order * order) as f64);
        levels(&Line { imaginary: order as f64 * speed.clone() * X, ..line }, LEVELS_PER_ORDER)
    };
    let parts: Vec<Spectrum> = (0..ORDERS).map(of_order).collect();
    let ceiling = parts.iter().map(|part| part.ceiling).fold(parts[ORDERS - 1].floor(), f64::min);
    let mirrored = parts[1..].iter().flat_map(|part| &part.levels);
    let mirrored = mirrored.map(|level| Level { value: level.value.conj(), ..*level });
    let levels = parts.iter().flat_map(|part| part.levels.iter().copied()).chain(mirrored);
    Spectrum::new(levels.collect(), ceiling)
}
