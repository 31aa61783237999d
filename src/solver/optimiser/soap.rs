//! SOAP (Vyas and others, 2024): for a layer's gradient G, Adam runs in the eigenbases of the
//! running means of GGᵀ and GᵀG.
//!
//! There a direction's mean square gradient v grows as its curvature does. Adam divides by √v, where Newton's method would
//! divide by v. So `damp_above: δ` divides a step once more, by √(1 + v/δv̄), with v̄ the layer's mean. The rate can then
//! suit the flat directions, which hold most of the error that is left.

use super::adam::{Adam, Tuning};
use crate::network::Layer;
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use serde::{Deserialize, Serialize};

const DECAY: (f32, f32) = (0.95, 0.99);
/// Steps between updates of the bases.
const REFRESH: i32 = 10;
/// This multiple of the old basis leaves directions alone whose eigenvalues are lost to rounding.
pub const SHIFT: f32 = 1e-7;

/// The statistics of one side of the gradient. Matrices are stored by columns.
#[derive(Clone, Serialize, Deserialize)]
struct Side {
    size: usize,
    gram: Vec<f32>,
    basis: Vec<f32>,
}

impl Side {
    fn new(size: usize) -> Self {
        let basis = (0..size * size).map(|at| f32::from(at % (size + 1) == 0)).collect();
        Self { size, gram: vec![0.0; size * size], basis }
    }

    fn basis(&self) -> MatRef<'_, f32> {
        MatRef::from_column_major_slice(&self.basis, self.size, self.size)
    }

    fn accumulate(&mut self, gradient: MatRef<f32>) {
        self.gram.iter_mut().for_each(|entry| *entry *= DECAY.1);
        let gram = MatMut::from_column_major_slice_mut(&mut self.gram, self.size, self.size);
        matmul(gram, Accum::Add, gradient, gradient.transpose(), 1.0 - DECAY.1, Par::Seq);
    }

    /// One step of orthogonal iteration. Returns where each new basis vector stood before.
    fn refresh(&mut self) -> Vec<usize> {
        let (gram, basis) =
            (MatRef::from_column_major_slice(&self.gram, self.size, self.size), self.basis());
        let image = gram * basis;
        let eigenvalues: Vec<f32> =
            (0..self.size).map(|j| basis.col(j).transpose() * image.col(j)).collect();
        let mut order: Vec<usize> = (0..self.size).collect();
        order.sort_by(|a, b| eigenvalues[*b].total_cmp(&eigenvalues[*a]));
        let largest = eigenvalues[order[0]].max(f32::MIN_POSITIVE);
        let sorted = Mat::from_fn(self.size, self.size, |i, j| {
            image[(i, order[j])] / largest + SHIFT * basis[(i, order[j])]
        });
        let new = sorted.qr().compute_Q();
        MatMut::from_column_major_slice_mut(&mut self.basis, self.size, self.size).copy_from(new);
        order
    }
}

/// A layer's weights are read as a matrix with one column per neuron.
#[derive(Clone, Serialize, Deserialize)]
pub struct Soap {
    left: Side,
    right: Side,
    pub(super) adam: Adam,
}

impl Soap {
    pub fn new(layer: Layer) -> Self {
        Self {
            left: Side::new(layer.columns()),
            right: Side::new(layer.outputs),
            adam: Adam::new(layer.range().len(), DECAY),
        }
    }

    /// Whether the next step updates the bases.
    pub(super) fn is_due_to_refresh(&self) -> bool {
        self.adam.steps < REFRESH || self.adam.steps % REFRESH == 0
    }

    /// Its share of each of the four lists of [`super::Optimiser::lists`].
    pub(super) fn lists(&mut self) -> [Vec<&mut [f32]>; 4] {
        let Self { left, right, adam } = self;
        [
            vec![&mut adam.mean],
            vec![&mut adam.square],
            vec![&mut left.gram, &mut right.gram],
            vec![&mut left.basis, &mut right.basis],
        ]
    }

    /// Replaces `entries` by left × entries × right.
    fn transform(entries: &mut [f32], left: MatRef<f32>, right: MatRef<f32>) {
        let matrix = MatMut::from_column_major_slice_mut(entries, left.ncols(), right.nrows());
        let half = left * &matrix;
        matmul(matrix, Accum::Replace, half, right, 1.0, Par::Seq);
    }

    fn refresh(&mut self) {
        Self::transform(&mut self.adam.mean, self.left.basis(), self.right.basis().transpose());
        let (rows, columns) = (self.left.refresh(), self.right.refresh());
        Self::transform(&mut self.adam.mean, self.left.basis().transpose(), self.right.basis());
        let square = &self.adam.square;
        self.adam.square = columns
            .iter()
            .flat_map(|j| rows.iter().map(move |i| (i, j)))
            .map(|(i, j)| square[j * rows.len() + i])
            .collect();
        // The squares cannot be rotated. Where the basis has turned, they must at least cover the mean.
        for (square, mean) in self.adam.square.iter_mut().zip(&self.adam.mean) {
            *square = square.max(mean * mean);
        }
    }

    /// Turns a gradient into the direction of a step.
    pub fn precondition(&mut self, gradient: &mut [f32], tuning: Tuning) {
        let matrix = MatRef::from_column_major_slice(gradient, self.left.size, self.right.size);
        self.left.accumulate(matrix);
        self.right.accumulate(matrix.transpose());
        if self.is_due_to_refresh() {
            self.refresh();
        }
        Self::transform(gradient, self.left.basis().transpose(), self.right.basis());
        self.adam.precondition(gradient, tuning);
        Self::transform(gradient, self.left.basis(), self.right.basis().transpose());
    }
}
