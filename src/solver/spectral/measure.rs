//! Takes an axis's levels from its finished functions, through the engine, at nodes that they were not fitted on.

use super::assembly::{Sampled, Weighted, robin};
use super::line::{Line, sample};
use super::nodes::Nodes;
use crate::engine::{Engine, EngineError};
use crate::math::BLOCK;
use crate::network::Model;
use crate::solver::ansatz::trial::Trial;
use crate::solver::modes::reported_residual;
use faer::Mat;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// The rounding of a level, relative to the sum of the sizes of its terms.
const ROUNDING: f64 = 3e-13;
/// A mode that still has energy on the shortest panels would change by a multiple of it on shorter ones.
const UNRESOLVED: f64 = 100.0;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Level {
    pub value: Complex64,
    /// ‖Bu − λu‖/‖u‖, in the weight ρ, and discounted beside a singular point.
    pub residual: f64,
    /// ‖v‖‖u‖/|⟨v, u⟩|, with v the adjoint's mode.
    pub condition: f64,
    /// The errors that no larger basis removes: of rounding, and of a singularity that the mode does not avoid.
    pub rounding: f64,
    pub singular: f64,
    /// ∫p|u′|²/∫ρ|u|².
    pub kinetic: f64,
}

/// Complex functions at the nodes: their real and imaginary parts in turn, or only the real ones.
pub struct Outputs {
    pub sampled: Sampled,
    bends: Mat<f64>,
    weighted: Weighted,
    parts: usize,
}

impl Outputs {
    pub fn new(
        model: &Model,
        complex: bool,
        nodes: &Nodes,
        gauge: f64,
        engine: &mut dyn Engine<f64>,
    ) -> Result<Self, EngineError> {
        /// Blocks at a time, which bounds the memory of the engines that keep every layer.
        const CHUNK: usize = 8;
        let mut blocks = Vec::new();
        for chunk in nodes.blocks().chunks(CHUNK) {
            blocks.extend(Trial::laplacian(model, chunk).evaluate(model, engine)?);
        }
        let channel = |channel: usize| {
            Mat::from_fn(nodes.places.len(), model.functions(), |node, j| {
                blocks[node / BLOCK].jets[j].0[channel][node % BLOCK]
            })
        };
        let sampled = Sampled { values: channel(0), slopes: channel(1) };
        let weighted = sampled.weighted(nodes, model.region.faces[0], gauge);
        Ok(Self { sampled, bends: channel(2), weighted, parts: 1 + usize::from(complex) })
    }

    pub fn modes(&self) -> usize {
        self.bends.ncols() / self.parts
    }

    /// One mode's entry in a row of one of the matrices.
    pub fn entry(&self, matrix: &Mat<f64>, row: usize, mode: usize) -> Complex64 {
        let imaginary = if self.parts == 2 { matrix[(row, 2 * mode + 1)] } else { 0.0 };
        Complex64::new(matrix[(row, self.parts * mode)], imaginary)
    }

    /// √(wρ) u and √(wp) u′.
    pub fn weighted_at(&self, node: usize, mode: usize) -> [Complex64; 2] {
        [&self.weighted.values, &self.weighted.slopes]
            .map(|matrix| self.entry(matrix, node - 1, mode))
    }

    fn norm(&self, nodes: &Nodes, mode: usize) -> f64 {
        nodes.inner().map(|node| self.weighted_at(node, mode)[0].norm_sqr()).sum::<f64>().sqrt()
    }
}

/// The modes and their adjoints, which may be the same, on one axis.
pub struct Measurement<'a> {
    pub line: &'a Line,
    pub nodes: &'a Nodes,
    pub gauge: f64,
    pub right: &'a Outputs,
    pub left: &'a Outputs,
    /// The distance from the lowest level to the first one that is not wanted.
    pub gap: f64,
}

impl Measurement<'_> {
    /// How much a node's squared residual counts. The mesh closes in on a singular point with panels about as long as
    /// their distance d from it. There B − λ exceeds the gap by Q/4d² (Hardy), and a residual moves the level that much less.
    fn discount(&self, node: usize) -> f64 {
        let length = self.nodes.panel_of(node).length();
        self.gap / (self.gap + self.nodes.diffusion[node] / (2.0 * length).powi(2))
    }

    /// With u = n/p^γ: p^γ (u″ + b u′) = n″ + (1 − 2γ) b n′ − γ (b′ + (1 − γ) b²) n.
    fn residual(&self, mode: usize, value: Complex64, growth_slopes: &[f64]) -> f64 {
        let Self { nodes, gauge, right, .. } = *self;
        let square = |node: usize| {
            let [n, slope, bend] = [&right.sampled.values, &right.sampled.slopes, &right.bends]
                .map(|matrix| right.entry(matrix, node, mode));
            let (q, b) = (nodes.diffusion[node], nodes.growth[node]);
            let gauged = if gauge == 0.0 {
                0.0
            } else {
                gauge * (growth_slopes[node] + (1.0 - gauge) * b * b)
            };
            let residual = (nodes.potential[node] - value) * n
                - q * (bend + (1.0 - 2.0 * gauge) * b * slope - gauged * n);
            residual.norm_sqr() * nodes.weights[node] / q
                * ((1.0 - 2.0 * gauge) * nodes.log_stiffness[node]).exp()
        };
        let sums = nodes.inner().map(|node| (square(node), self.discount(node)));
        let sums = sums.fold([0.0; 2], |[plain, discounted], (square, discount)| {
            [plain + square, discounted + discount * square]
        });
        let [plain, discounted] = sums.map(|sum| sum.sqrt() / right.norm(nodes, mode));
        reported_residual(plain, discounted)
    }

    /// The quotient ⟨v, Bu⟩/⟨v, u⟩, whose error is the product of those of u and v.
    fn level(&self, mode: usize, growth_slopes: &[f64]) -> Level {
        let Self { nodes, left, right, .. } = *self;
        let (mut form, mut mass) = (Complex64::ZERO, Complex64::ZERO);
        let (mut size, mut kinetic, mut singular, mut singular_mass) = (0.0, 0.0, 0.0, 0.0);
        for node in nodes.inner() {
            let ([u, du], [v, dv]) = (right.weighted_at(node, mode), left.weighted_at(node, mode));
            let current =
                f64::from(nodes.driven) * nodes.growth[node] * nodes.diffusion[node].sqrt();
            let terms = [du * dv, nodes.potential[node] * u * v, -current * du * v];
            let sizes: f64 = terms.iter().map(|term| term.norm()).sum();
            form += terms.iter().sum::<Complex64>();
            mass += u * v;
            size += sizes;
            kinetic += du.norm_sqr();
            if nodes.is_singular(node) {
                singular += sizes;
                singular_mass += (u * v).norm();
            }
        }
        for (side, a) in robin(self.line.faces).into_iter().enumerate() {
            let term = a
                * right.entry(&right.weighted.ends, side, mode)
                * left.entry(&left.weighted.ends, side, mode);
            form += term;
            size += term.norm();
        }
        let value = form / mass;
        Level {
            value,
            residual: self.residual(mode, value, growth_slopes),
            condition: left.norm(nodes, mode) * right.norm(nodes, mode) / mass.norm(),
            rounding: ROUNDING * size / mass.norm(),
            singular: UNRESOLVED * (singular + value.norm() * singular_mass) / mass.norm(),
            kinetic: kinetic / right.norm(nodes, mode).powi(2),
        }
    }

    pub fn levels(&self) -> Vec<Level> {
        let growth_slopes = sample(&self.line.growth.derivative(0), &self.nodes.places);
        (0..self.right.modes()).map(|mode| self.level(mode, &growth_slopes)).collect()
    }
}
