//! The ground state of two electrons around a nucleus, −QΔ − Z/r₁ − Z/r₂ + g/r₁₂, in the basis of Pekeris
//! (1958). It depends on the three distances alone. The perimetric coordinates
//!
//! u = k(r₂ + r₁₂ − r₁),  v = k(r₁ + r₁₂ − r₂),  w = 2k(r₁ + r₂ − r₁₂)
//!
//! each run from 0 to ∞, and the basis is products of Laguerre functions of them, symmetric in u and v. Every
//! integrand is then a polynomial times exp(−u − v − w), which Gauss's rule integrates exactly.

use super::needs::unsuited;
use super::space::Particle;
use super::{Answer, Spectral};
use crate::math::dense::{generalised_eigen, symmetric_eigen};
use crate::problem::{Field, Invalid, Task};
use faer::Mat;

/// The dimensions in which one electron moves.
const SPACE: usize = 3;

struct Atom {
    diffusion: f64,
    nuclear_charge: f64,
    repulsion: f64,
}

/// A node of the Gauss–Laguerre rule.
struct Node {
    place: f64,
    weight: f64,
    /// Each Laguerre function exp(−x/2) Lₙ(x) and its slope, both without the exponential.
    functions: Vec<(f64, f64)>,
}

/// From (n + 1)Lₙ₊₁ = (2n + 1 − x)Lₙ − nLₙ₋₁ and L′ₙ₊₁ = L′ₙ − Lₙ.
fn laguerre(count: usize, x: f64) -> Vec<(f64, f64)> {
    let mut functions = Vec::new();
    let [mut before, mut value, mut slope] = [0.0, 1.0, 0.0];
    for n in (0..count).map(|n| n as f64) {
        functions.push((value, slope - value / 2.0));
        slope -= value;
        (before, value) = (value, ((2.0 * n + 1.0 - x) * value - n * before) / (n + 1.0));
    }
    functions
}

/// The nodes are the eigenvalues of the recurrence's matrix, and the weights 1/Σ Lₙ².
fn gauss_laguerre(count: usize) -> Option<Vec<Node>> {
    let recurrence = Mat::from_fn(count, count, |i, j| match i.abs_diff(j) {
        0 => (2 * i + 1) as f64,
        1 => i.max(j) as f64,
        _ => 0.0,
    });
    let node = |place: f64| {
        let functions = laguerre(count, place);
        let weight = functions.iter().map(|(value, _)| value * value).sum::<f64>().recip();
        Node { place, weight, functions }
    };
    Some(symmetric_eigen(recurrence.as_ref())?.0.into_iter().map(node).collect())
}

/// The degrees in u, v and w of each basis function, by ascending sum.
fn degrees(most: usize) -> Vec<[usize; 3]> {
    let with_sum = |sum: usize| {
        (0..=sum).flat_map(move |n| (0..=(sum - n) / 2).map(move |l| [l, sum - n - l, n]))
    };
    (0..=most).flat_map(with_sum).collect()
}

/// A basis function, and its slopes along r₁ and r₁₂ over k.
fn function([l, m, n]: [usize; 3], [u, v, w]: [&Node; 3]) -> [f64; 3] {
    let product = |l: usize, m: usize| {
        let [(a, a_slope), (b, b_slope), (c, c_slope)] =
            [u.functions[l], v.functions[m], w.functions[n]];
        let [by_u, by_v, by_w] = [a_slope * b * c, a * b_slope * c, 2.0 * a * b * c_slope];
        [a * b * c, by_v + by_w - by_u, by_u + by_v - by_w]
    };
    let (own, exchanged) = (product(l, m), product(m, l));
    std::array::from_fn(|at| own[at] + exchanged[at])
}

impl Atom {
    fn of(particle: &Particle) -> Option<Self> {
        (particle.dim() == 2 * SPACE && particle.count == 1).then_some(())?;
        let length = |entry: fn(usize) -> Field| {
            Field::sum((0..SPACE).map(|axis| entry(axis).pow(2.0))).sqrt()
        };
        let [first, second, repulsion] = particle.charges(&[
            length(Field::variable),
            length(|axis| Field::variable(SPACE + axis)),
            length(|axis| Field::variable(axis) - Field::variable(SPACE + axis)),
        ])?;
        let diffusion = particle.scalar_diffusion()?;
        let is_atom = first < 0.0 && (first - second).abs() <= 4.0 * f64::EPSILON * first.abs();
        is_atom.then_some(Self { diffusion, nuclear_charge: -first, repulsion })
    }

    /// One electron alone falls as exp(−kr).
    fn decay(&self) -> f64 {
        self.nuclear_charge / (2.0 * self.diffusion)
    }

    /// The energy with one electron far away.
    fn threshold(&self) -> f64 {
        -self.diffusion * self.decay().powi(2)
    }

    /// What the nodes with one value of w add to the matrices of the energy and of the norm. With θ₁ the angle
    /// between r₁ and r₁₂, |∇₁ψ|² = (∂₁ψ + cos θ₁ ∂₁₂ψ)² + (sin θ₁ ∂₁₂ψ)². The symmetry makes |∇₂ψ|² add as much.
    fn layer(&self, basis: &[[usize; 3]], nodes: &[Node], w: &Node) -> [Mat<f64>; 2] {
        let k = self.decay();
        let blank = Mat::<f64>::zeros(nodes.len().pow(2), basis.len());
        let [mut values, mut weighted, mut along, mut across] =
            std::array::from_fn(|_| blank.clone());
        let pairs = nodes.iter().flat_map(|u| nodes.iter().map(move |v| (u, v)));
        for (point, (u, v)) in pairs.enumerate() {
            let r1 = (2.0 * v.place + w.place) / (4.0 * k);
            let r2 = (2.0 * u.place + w.place) / (4.0 * k);
            let r12 = (u.place + v.place) / (2.0 * k);
            let root = (u.weight * v.weight * w.weight * r1 * r2 * r12).sqrt();
            let cos = (r1 * r1 + r12 * r12 - r2 * r2) / (2.0 * r1 * r12);
            let sin = (1.0 - cos * cos).max(0.0).sqrt();
            let potential = self.repulsion / r12 - self.nuclear_charge * (1.0 / r1 + 1.0 / r2);
            for (at, degrees) in basis.iter().enumerate() {
                let [value, by_r1, by_r12] = function(*degrees, [u, v, w]);
                values[(point, at)] = root * value;
                weighted[(point, at)] = root * value * potential;
                along[(point, at)] = root * k * (by_r1 + cos * by_r12);
                across[(point, at)] = root * k * sin * by_r12;
            }
        }
        let slopes = along.transpose() * &along + across.transpose() * &across;
        let energy = slopes * faer::Scale(2.0 * self.diffusion) + values.transpose() * &weighted;
        [energy, values.transpose() * &values]
    }

    /// The lowest Ritz value with a total degree up to `degree`.
    fn energy(&self, degree: usize) -> Option<f64> {
        let basis = degrees(degree);
        // The volume r₁r₂r₁₂ adds 2 to the degree in each coordinate.
        let nodes = gauss_laguerre(degree + 2)?;
        let layers = nodes.iter().map(|w| self.layer(&basis, &nodes, w));
        let [energy, norm] = layers.reduce(|[h, s], [dh, ds]| [h + dh, s + ds])?;
        generalised_eigen(energy.as_ref(), norm.as_ref())?.0.first().copied()
    }
}

/// The error is the change from three quarters of the degree.
pub fn solve(task: &Task, degree: usize) -> Result<(Answer, f64), Invalid> {
    Invalid::outside(2..=24, "degree", degree)?;
    let atom = Atom::of(&Particle::of(task, "Pekeris")?).ok_or_else(|| {
        unsuited(
            "`Pekeris` needs `Lowest(1)` in 6 dimensions, one diffusion, and a potential −Z/r₁ − Z/r₂ + g/r₁₂ with Z > 0",
        )
    })?;
    let energy_at =
        |degree| atom.energy(degree).ok_or_else(|| unsuited("the Ritz eigenproblem failed"));
    let energy = energy_at(degree)?;
    let cause = "at this degree the second electron is not bound";
    Invalid::unless(energy < atom.threshold(), "baseline", cause)?;
    let error = (energy_at(degree * 3 / 4)? - energy).abs();
    Ok((Answer::Modes(Spectral::lowest(vec![energy])), error))
}
