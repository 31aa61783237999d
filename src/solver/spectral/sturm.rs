//! Counts an axis's levels below an energy, with no basis: the k-th mode has k − 1 zeros (Sturm), and where
//! the coefficients are constant the zeros are known in closed form (Pruess).
//!
//! The counts size the bases, and afterwards show that no level was skipped. No result is taken from them.

use super::line::{Line, sample};
use super::mesh::Mesh;
use crate::problem::Condition;
use std::f64::consts::PI;

/// Larger coefficients would overflow when squared.
const LARGEST: f64 = 1e140;
/// The nodes of the two-point Gauss rule on [0, 1].
const TWO_NODES: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];

/// A stretch on which the coefficients are taken as constant.
#[derive(Clone, Copy)]
pub struct Cell {
    pub from: f64,
    pub length: f64,
    pub diffusion: f64,
    pub growth: f64,
    pub potential: f64,
    /// The jump of ln p at its upper end.
    jump: f64,
}

/// A solution of Bu = Eu on its way along the axis. Its value and slope are to be multiplied by exp(`log_size`).
#[derive(Clone, Copy)]
struct Shot {
    value: f64,
    slope: f64,
    log_size: f64,
    zeros: f64,
}

impl Shot {
    fn new(value: f64, slope: f64) -> Self {
        Self { value, slope, log_size: 0.0, zeros: 0.0 }
    }

    /// In a cell, w = u exp(bx/2) obeys w″ = −k²w with k² = (E − V)/Q − b²/4.
    fn across(self, cell: &Cell, energy: f64) -> Self {
        let half = 0.5 * cell.growth;
        let squared = (energy - cell.potential) / cell.diffusion - half * half;
        let (w, dw) = (self.value, self.slope + half * self.value);
        let k = squared.abs().sqrt().max(f64::MIN_POSITIVE.sqrt());
        let phase = k * cell.length;
        let (next, slope, growth, zeros) = if squared > 0.0 {
            let (sin, cos) = phase.sin_cos();
            let next = w * cos + dw * sin / k;
            // Each whole half-wave holds one zero, and the rest holds one if it changes the sign.
            let whole = (phase / PI).floor();
            let flips = f64::from((next < 0.0) != (w < 0.0));
            (next, dw * cos - w * k * sin, 0.0, whole + (whole + flips) % 2.0)
        } else {
            // Kept under 1, so that a solution that decays exactly does not vanish.
            let tanh = phase.tanh().min(1.0 - f64::EPSILON);
            let next = w + dw * tanh / k;
            let log_cosh = phase + (0.5 + 0.5 * (-2.0 * phase).exp()).ln();
            (next, dw + w * k * tanh, log_cosh, f64::from((next < 0.0) != (w < 0.0)))
        };
        let slope = (slope - half * next) * (-cell.jump).exp();
        let size = next.abs().max(slope.abs() * cell.length).max(f64::MIN_POSITIVE);
        Self {
            value: next / size,
            slope: slope / size,
            log_size: self.log_size + growth - half * cell.length + size.ln(),
            zeros: self.zeros + zeros,
        }
    }
}

/// A real symmetric operator on an axis, in cells.
pub struct SturmCount {
    pub cells: Vec<Cell>,
    pub faces: [Condition; 2],
}

/// How an operator that is not symmetric is replaced by one whose modes are about as wide and as wavy.
#[derive(Clone, Copy, Default)]
pub struct Likeness {
    /// The drift is left out, as it carries a current round a ring.
    pub driven: bool,
    /// A mode of this imaginary part dies away where the potential's differs from it.
    pub imaginary: f64,
}

/// An order-preserving map from floats to integers, and back: halving it finds a number of any size in 64 steps.
fn rank(bits: i64) -> i64 {
    if bits < 0 { i64::MIN.wrapping_sub(bits) } else { bits }
}

impl SturmCount {
    pub fn new(line: &Line, likeness: Likeness, mesh: &Mesh, cells_per_panel: usize) -> Self {
        let share = (cells_per_panel as f64).recip();
        let spans: Vec<(f64, f64)> = (mesh.panels.iter())
            .flat_map(|panel| {
                (0..cells_per_panel)
                    .map(move |at| (panel.at(at as f64 * share), panel.length() * share))
            })
            .collect();
        let places: Vec<f64> = spans
            .iter()
            .flat_map(|(from, length)| TWO_NODES.map(|node| from + node * length))
            .collect();
        let [diffusion, growth, potential, imaginary] =
            [&line.diffusion, &line.growth, &line.potential, &line.imaginary]
                .map(|field| sample(field, &places));
        let cell = |(at, (from, length)): (usize, &(f64, f64))| {
            let mean = |values: &[f64]| {
                (0.5 * (values[2 * at] + values[2 * at + 1])).clamp(-LARGEST, LARGEST)
            };
            let loss = if line.is_complex() {
                0.5 * (mean(&imaginary) - likeness.imaginary).abs()
            } else {
                0.0
            };
            Cell {
                from: *from,
                length: *length,
                diffusion: mean(&diffusion),
                growth: if likeness.driven { 0.0 } else { mean(&growth) },
                potential: mean(&potential) + loss,
                jump: 0.0,
            }
        };
        let mut cells: Vec<Cell> = spans.iter().enumerate().map(cell).collect();
        for (at, jump) in jumps(line, mesh) {
            cells[(at + 1) * cells_per_panel - 1].jump = jump;
        }
        Self { cells, faces: line.faces }
    }

    fn shoot(&self, start: Shot, energy: f64) -> Shot {
        self.cells.iter().fold(start, |shot, cell| shot.across(cell, energy))
    }

    /// How many levels lie below the energy.
    pub fn below(&self, energy: f64) -> f64 {
        let start = self.faces[0].robin().map_or(Shot::new(0.0, 1.0), |a| Shot::new(1.0, a));
        let end = self.shoot(start, energy);
        let one_more = match self.faces[1] {
            Condition::Robin(a) => (end.slope + a * end.value) * end.value < 0.0,
            // Letting the ends move together adds a level if (Tr M − 2)/M₁₂ < 0, with M the transfer matrix.
            Condition::Periodic => {
                let flat = self.shoot(Shot::new(1.0, 0.0), energy);
                let top = flat.log_size.max(end.log_size).max(0.0);
                let trace = flat.value * (flat.log_size - top).exp()
                    + end.slope * (end.log_size - top).exp();
                (trace - 2.0 * (-top).exp()) * end.value < 0.0
            }
            _ => false,
        };
        end.zeros + f64::from(one_more)
    }

    /// The least energy with more than `place` levels below it.
    pub fn level(&self, place: usize) -> f64 {
        let energy = |rank_of: i64| f64::from_bits(rank(rank_of) as u64);
        let [mut low, mut high] = [-LARGEST, LARGEST].map(|end| rank(end.to_bits() as i64));
        // The last bits say nothing, as the cells are only a likeness.
        while high.abs_diff(low) > 1 << 12 {
            let middle = low.midpoint(high);
            if self.below(energy(middle)) <= place as f64 { low = middle } else { high = middle }
        }
        energy(high)
    }
}

/// The jumps of ln p, each with the panel at whose upper end it lies. A ring's seam may hold one too.
fn jumps(line: &Line, mesh: &Mesh) -> Vec<(usize, f64)> {
    const INSIDE: f64 = 1e-6;
    let (Some(log_stiffness), panels) = (&line.log_stiffness, &mesh.panels) else {
        return Vec::new();
    };
    let jump = |at: usize| {
        let (left, right) = (&panels[at], &panels[(at + 1) % panels.len()]);
        let there = if at + 1 == panels.len() {
            line.is_ring()
        } else {
            mesh.switches_between(left, right)
        };
        let jump = there.then(|| {
            log_stiffness.at(&[right.at(INSIDE)]) - log_stiffness.at(&[left.at(1.0 - INSIDE)])
        });
        Some((at, jump.filter(|jump| jump.is_finite())?))
    };
    (0..panels.len()).filter_map(jump).collect()
}
