//! The linear algebra of Levenberg–Marquardt.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::solvers::{Llt, Solve};
use faer::{Accum, ColRef, Mat, Par, Side};
use rayon::prelude::*;

/// Columns per piece of work. It is fixed, so that the rounding does not depend on the threads.
const PANEL: usize = 96;

/// Writes the lower triangle of JᵀJ.
pub fn normal_matrix(jacobian: &Mat<f64>, normal: &mut Mat<f64>) {
    let size = jacobian.ncols();
    normal.resize_with(size, size, |_, _| 0.0);
    let (mut panels, mut rest) = (Vec::new(), normal.as_mut());
    for first in (0..size).step_by(PANEL) {
        let panel;
        (panel, rest) = rest.split_at_col_mut(PANEL.min(size - first));
        panels.push((first, panel));
    }
    // The panels shrink, so handing them out in order balances the threads.
    panels.into_iter().par_bridge().for_each(|(first, panel)| {
        let width = panel.ncols();
        let (own, later) =
            (jacobian.subcols(first, width), jacobian.subcols(first + width, size - first - width));
        let (diagonal, below) = panel.subrows_mut(first, size - first).split_at_row_mut(width);
        let full = BlockStructure::Rectangular;
        triangular::matmul(
            diagonal,
            BlockStructure::TriangularLower,
            Accum::Replace,
            own.transpose(),
            full,
            own,
            full,
            1.0,
            Par::Seq,
        );
        matmul(below, Accum::Replace, later.transpose(), own, 1.0, Par::Seq);
    });
}

/// JᵀJ + μI, factorised.
pub struct Damped<'a> {
    jacobian: &'a Mat<f64>,
    factor: Llt<f64>,
}

impl<'a> Damped<'a> {
    /// `None` if rounding has made the matrix indefinite.
    pub fn new(jacobian: &'a Mat<f64>, normal: &mut Mat<f64>, damping: f64) -> Option<Self> {
        let diagonal = normal.diagonal().column_vector().to_owned();
        (0..normal.nrows()).for_each(|i| normal[(i, i)] += damping);
        let factor = normal.llt(Side::Lower).ok();
        normal.diagonal_mut().column_vector_mut().copy_from(diagonal);
        Some(Self { jacobian, factor: factor? })
    }

    /// The step −(JᵀJ + μI)⁻¹Jᵀr that best cancels r.
    pub fn cancel(&self, residuals: &[f64]) -> Vec<f64> {
        let gradient = self.jacobian.transpose() * ColRef::from_slice(residuals);
        self.factor.solve(gradient).iter().map(|entry| -entry).collect()
    }
}
