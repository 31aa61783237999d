//! Grows the basis by the heat-bath rule (Holmes, Tubman and Umrigar, 2016): a state k joins when some
//! |Hₖⱼcⱼ| exceeds a threshold, where c are the modes so far. It thus stays in the well at the origin, even if
//! the potential falls without bound further out.

use super::hamiltonian::{Hamiltonian, MAX_AXES, MAX_DEGREE, State};
use crate::baseline::davidson;
use crate::baseline::needs::unsuited;
use crate::baseline::space::Particle;
use crate::baseline::sums::{ladders, lowest_sums};
use crate::baseline::{Answer, Spectral};
use crate::math::worst;
use crate::problem::{Invalid, Task};
use faer::Mat;
use faer::sparse::{SparseColMat, SymbolicSparseColMat};
use std::collections::HashMap;

/// The threshold falls to its last value in so many passes, by this factor in each.
const PASSES: i32 = 12;
const TIGHTENING: f64 = 3.0;
/// Bounds on the memory: the modes that are followed, the states, and the matrix's entries.
const MAX_MODES: usize = 64;
const MAX_STATES: usize = 500_000;
const MAX_ENTRIES: usize = 40_000_000;

fn too_large() -> Invalid {
    unsuited("the Hermite basis grows too large. Raise the `threshold`")
}

#[derive(Default)]
struct Basis {
    states: Vec<State>,
    places: HashMap<State, usize>,
}

impl Basis {
    /// The lowest `count` harmonic states, and those close enough above to change places with them.
    fn harmonic(hamiltonian: &Hamiltonian, count: usize) -> Option<Self> {
        let sums = lowest_sums(&ladders(&hamiltonian.frequencies, MAX_MODES + 1), MAX_MODES + 1);
        let ceiling = sums.get(count.checked_sub(1)?)?.0 + hamiltonian.gap() / 2.0;
        let mut basis = Self::default();
        for (_, quanta) in &sums[..sums.iter().position(|(height, _)| *height > ceiling)?] {
            basis.add(std::array::from_fn(|axis| quanta.get(axis).map_or(0, |n| *n as u8)));
        }
        Some(basis)
    }

    fn add(&mut self, state: State) {
        self.places.entry(state).or_insert_with(|| {
            self.states.push(state);
            self.states.len() - 1
        });
    }

    /// A state's size is its length over all the `modes`, which no turn among those of one level changes.
    fn grow(&mut self, hamiltonian: &Hamiltonian, modes: &Mat<f64>, least: f64) -> Option<()> {
        for (place, row) in modes.row_iter().enumerate() {
            let size = row.norm_l2();
            for (state, entry) in hamiltonian.image(&self.states[place]) {
                if entry.abs() * size > least {
                    self.add(state);
                }
            }
            (self.states.len() <= MAX_STATES).then_some(())?;
        }
        Some(())
    }

    /// The entries of one column of H, by ascending row.
    fn column(&self, hamiltonian: &Hamiltonian, state: &State) -> Vec<(usize, f64)> {
        let within = |(state, entry): (State, f64)| Some((*self.places.get(&state)?, entry));
        let mut terms: Vec<_> = hamiltonian.image(state).into_iter().filter_map(within).collect();
        terms.sort_by_key(|(row, _)| *row);
        let summed = |terms: &[(usize, f64)]| (terms[0].0, terms.iter().map(|term| term.1).sum());
        terms.chunk_by(|a, b| a.0 == b.0).map(summed).collect()
    }

    /// H, and its diagonal.
    fn matrix(&self, hamiltonian: &Hamiltonian) -> Option<(SparseColMat<usize, f64>, Vec<f64>)> {
        let mut starts = vec![0];
        let mut rows = Vec::new();
        let mut entries = Vec::new();
        let mut diagonal = Vec::new();
        for (place, state) in self.states.iter().enumerate() {
            for (row, entry) in self.column(hamiltonian, state) {
                rows.push(row);
                entries.push(entry);
                diagonal.extend((row == place).then_some(entry));
            }
            starts.push(rows.len());
            (rows.len() <= MAX_ENTRIES).then_some(())?;
        }
        let size = self.states.len();
        let pattern = SymbolicSparseColMat::new_checked(size, size, starts, None, rows);
        Some((SparseColMat::new(pattern, entries), diagonal))
    }
}

/// `threshold` is in units of the smallest frequency. The error is the change in the last pass.
pub fn solve(task: &Task, threshold: f64) -> Result<(Answer, f64), Invalid> {
    Invalid::outside(1e-12..=1e-3, "threshold", threshold)?;
    let particle = Particle::of(task, "PrunedHermite")?;
    let hamiltonian = Hamiltonian::of(&particle).ok_or_else(|| {
        unsuited(format!(
            "`PrunedHermite` needs at most {MAX_AXES} axes, a diagonal diffusion, and a polynomial of degree up to {MAX_DEGREE} with a positive square of every axis"
        ))
    })?;
    let mut basis = Basis::harmonic(&hamiltonian, particle.count).ok_or_else(|| {
        unsuited(format!(
            "`PrunedHermite` follows whole levels, of at most {MAX_MODES} modes in all"
        ))
    })?;
    let gap = hamiltonian.gap();
    let mut modes = Mat::identity(basis.states.len(), basis.states.len());
    let mut levels = Vec::new();
    let mut change = f64::NAN;
    for remaining in (0..PASSES).rev() {
        let least = threshold * gap * TIGHTENING.powi(remaining);
        basis.grow(&hamiltonian, &modes, least).ok_or_else(too_large)?;
        let (matrix, diagonal) = basis.matrix(&hamiltonian).ok_or_else(too_large)?;
        modes.resize_with(basis.states.len(), modes.ncols(), |_, _| 0.0);
        let (values, vectors) =
            davidson::lowest(|own| &matrix * own, &diagonal, modes, gap, davidson::SETTLED)
                .ok_or_else(|| unsuited("the levels do not settle: the well may be too shallow"))?;
        change = worst(levels.iter().zip(&values).map(|(old, new): (&f64, _)| (old - new).abs()));
        levels = values[..particle.count].to_vec();
        modes = vectors;
    }
    Ok((Answer::Modes(Spectral::lowest(levels)), change))
}
