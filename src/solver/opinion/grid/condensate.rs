//! The state of least energy ⟨v, Hv⟩ + ½ Σ gᵢvᵢ⁴ with |v| = 1, where gᵢ is the interaction over the cell's volume.
//! It is found by preconditioned conjugate gradients on that sphere.

use super::krylov::{Pair, Symmetric};
use super::mesh::Mesh;
use crate::math::{dot, norm};
use faer::ColRef;
use faer::linalg::solvers::Solve;

/// The preconditioner is made anew so many times, after so many steps each.
const STEPS: (usize, usize) = (8, 16);
/// The descent ends when the preconditioned gradient promises this share of the energy.
const SETTLED: f64 = 1e-9;

struct Condensate<'a> {
    matrix: &'a Symmetric,
    couplings: Vec<f64>,
    /// The lowest level without interaction, and a distance to higher ones.
    ground: f64,
    gap: f64,
}

fn combined(a: &[f64], of_a: f64, b: &[f64], of_b: f64) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| of_a * a + of_b * b).collect()
}

fn unit(vector: Vec<f64>) -> Vec<f64> {
    let size = norm(&vector);
    vector.into_iter().map(|own| own / size).collect()
}

impl Condensate<'_> {
    fn quartic(&self, values: impl Iterator<Item = f64>) -> f64 {
        0.5 * values.zip(&self.couplings).map(|(own, g)| g * own.powi(4)).sum::<f64>()
    }

    fn energy(&self, state: &[f64]) -> f64 {
        dot(state, &self.matrix.times(state)) + self.quartic(state.iter().copied())
    }

    /// The chemical potential, and the residual of the equation.
    fn residual(&self, state: &[f64]) -> (f64, Vec<f64>) {
        let cubes: Vec<f64> =
            state.iter().zip(&self.couplings).map(|(own, g)| g * own.powi(3)).collect();
        let image = combined(&self.matrix.times(state), 1.0, &cubes, 1.0);
        let level = dot(state, &image);
        (level, combined(&image, 1.0, state, -level))
    }

    /// The state of least energy among some on the great circle towards a direction.
    fn best_along(&self, state: &[f64], direction: &[f64]) -> Vec<f64> {
        /// The angles fall from 1/2 by this factor.
        const SHORTER: f64 = 0.7;
        let across = unit(combined(direction, 1.0, state, -dot(state, direction)));
        let [of_state, of_across] = [state, &across].map(|own| self.matrix.times(own));
        let forms = [dot(state, &of_state), 2.0 * dot(state, &of_across), dot(&across, &of_across)];
        let energy = |angle: f64| {
            let (sin, cos) = angle.sin_cos();
            dot(&forms, &[cos * cos, cos * sin, sin * sin])
                + self.quartic(state.iter().zip(&across).map(|(a, b)| cos * a + sin * b))
        };
        let mut angle = 0.5;
        while angle > f64::EPSILON && energy(SHORTER * angle) < energy(angle) {
            angle *= SHORTER;
        }
        combined(state, angle.cos(), &across, angle.sin())
    }

    fn descend(&self, mut state: Vec<f64>) -> Option<Pair<f64>> {
        let mut error = f64::INFINITY;
        for _ in 0..STEPS.0 {
            let scale = self.gap.max((self.residual(&state).0 - self.ground).abs());
            let repulsion = |at: usize| 2.0 * self.couplings[at].max(0.0) * state[at].powi(2);
            let factors = self.matrix.factors(|at| repulsion(at) + 0.1 * scale - self.ground)?;
            let (mut direction, mut before) =
                (vec![0.0; state.len()], (vec![0.0; state.len()], 1.0));
            for _ in 0..STEPS.1 {
                let (value, residual) = self.residual(&state);
                let step: Vec<f64> =
                    factors.solve(ColRef::from_slice(&residual)).iter().copied().collect();
                let promise = dot(&step, &residual);
                error = (promise * scale).sqrt();
                if promise < SETTLED * scale {
                    return Some(Pair { value, error, vector: state });
                }
                // Polak and Ribière's rule.
                let memory = ((promise - dot(&step, &before.0)) / before.1).max(0.0);
                direction = combined(&step, -1.0, &direction, memory);
                if dot(&direction, &residual) >= 0.0 {
                    direction = combined(&step, -1.0, &direction, 0.0);
                }
                (state, before) = (self.best_along(&state, &direction), (residual, promise));
            }
        }
        Some(Pair { value: self.residual(&state).0, error, vector: state })
    }
}

/// A repelling condensate has one ground state. An attracting one may gather in any well, so it starts from each lobe
/// of the `linear` modes.
pub fn ground_state(
    matrix: &Symmetric,
    mesh: &Mesh,
    interaction: f64,
    linear: &[Pair<f64>],
    (ground, next): (f64, f64),
) -> Option<Pair<f64>> {
    let couplings = (0..mesh.cells.len()).map(|cell| interaction / mesh.volume(cell)).collect();
    let condensate = Condensate { matrix, couplings, ground, gap: next - ground };
    let lobe = |pair: &Pair<f64>| {
        let sign = pair.vector.iter().map(|own| own * own.abs()).sum::<f64>().signum();
        unit(pair.vector.iter().map(|own| (sign * own).max(0.0)).collect())
    };
    let states = linear.iter().filter_map(|pair| condensate.descend(lobe(pair)));
    states.min_by(|a, b| condensate.energy(&a.vector).total_cmp(&condensate.energy(&b.vector)))
}
