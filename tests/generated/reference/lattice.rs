//! The bands of a plane lattice, by plane waves.

use super::spectrum::{Level, ROUNDING, Spectrum};
use faer::{Mat, Side};
use std::f64::consts::TAU;

/// The highest wave numbers of the coarser and the finer solve.
const CUT_OFFS: [i32; 2] = [8, 10];
const BANDS: usize = 12;

/// −Δ + Σ depth × cos(2π Σ mᵢxᵢ/Lᵢ), with u(x + L) = exp(i phase) u(x).
pub struct Lattice {
    pub lengths: [f64; 2],
    pub phases: [f64; 2],
    /// Each depth, with its m.
    pub ripples: Vec<(f64, [i32; 2])>,
}

impl Lattice {
    fn levels(&self, cut_off: i32) -> Vec<f64> {
        let numbers = || -cut_off..=cut_off;
        let waves: Vec<[i32; 2]> = numbers().flat_map(|m| numbers().map(move |n| [m, n])).collect();
        let entry = |i: usize, j: usize| {
            let along = |axis: usize| {
                (TAU * f64::from(waves[i][axis]) + self.phases[axis]) / self.lengths[axis]
            };
            let step = [0, 1].map(|axis| waves[i][axis] - waves[j][axis]);
            let joining = self.ripples.iter().filter(|(_, m)| *m == step || m.map(|m| -m) == step);
            let kinetic = if i == j { along(0).powi(2) + along(1).powi(2) } else { 0.0 };
            kinetic + joining.map(|(depth, _)| 0.5 * depth).sum::<f64>()
        };
        Mat::from_fn(waves.len(), waves.len(), entry).self_adjoint_eigenvalues(Side::Lower).unwrap()
    }

    pub fn spectrum(&self) -> Spectrum {
        let [coarse, fine] = CUT_OFFS.map(|cut_off| self.levels(cut_off));
        let rounding = ROUNDING * fine[fine.len() - 1];
        let level = |at: usize| Level {
            value: fine[at].into(),
            error: (coarse[at] - fine[at]).abs() + rounding,
        };
        Spectrum::new((0..BANDS).map(level).collect(), fine[BANDS])
    }
}

#[test]
fn an_empty_lattice_has_the_levels_of_its_waves() {
    let lattice = Lattice { lengths: [TAU; 2], phases: [0.25 * TAU, 0.0], ripples: Vec::new() };
    let lowest = lattice.spectrum().levels.into_iter().map(|level| level.value.re);
    assert!(
        lowest
            .zip([0.0625, 0.5625, 1.0625, 1.0625])
            .all(|(found, due)| (found - due).abs() < 1e-12)
    );
}
