//! The linear algebra of Gauss–Newton. Work is shared among the threads in panels of a fixed width, so the rounding
//! does not depend on their number.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Col, ColRef, Mat, MatMut, MatRef, Par};
use rayon::prelude::*;

const PANEL: usize = 96;

/// A matrix's columns in panels, each with the place of its first.
fn panels(mut rest: MatMut<'_, f64>) -> impl ParallelIterator<Item = (usize, MatMut<'_, f64>)> {
    let (size, mut panels) = (rest.ncols(), Vec::new());
    for first in (0..size).step_by(PANEL) {
        let panel;
        (panel, rest) = rest.split_at_col_mut(PANEL.min(size - first));
        panels.push((first, panel));
    }
    // The panels of a triangle shrink, so handing them out in order balances the threads.
    panels.into_iter().par_bridge()
}

/// Writes or adds factor × AᵀA to a lower triangle.
fn gram(lower: MatMut<f64>, accumulate: Accum, factor: f64, a: MatRef<f64>) {
    let (size, full, half) =
        (a.ncols(), BlockStructure::Rectangular, BlockStructure::TriangularLower);
    panels(lower).for_each(|(first, panel)| {
        let width = panel.ncols();
        let (own, later) = a.subcols(first, size - first).split_at_col(width);
        let (diagonal, below) = panel.subrows_mut(first, size - first).split_at_row_mut(width);
        triangular::matmul(
            diagonal,
            half,
            accumulate,
            own.transpose(),
            full,
            own,
            full,
            factor,
            Par::Seq,
        );
        matmul(below, accumulate, later.transpose(), own, factor, Par::Seq);
    });
}

/// Replaces a lower triangle by its Cholesky factor. `None` unless it is positive definite.
fn factorise(mut rest: MatMut<f64>) -> Option<()> {
    const STRIDE: usize = 2 * PANEL;
    let mut memory =
        MemBuffer::new(cholesky_in_place_scratch::<f64>(STRIDE, Par::Seq, Default::default()));
    while rest.ncols() > 0 {
        let width = STRIDE.min(rest.ncols());
        let (mut diagonal, _, mut below, trailing) = rest.split_at_mut(width, width);
        let stack = MemStack::new(&mut memory);
        cholesky_in_place(
            diagonal.rb_mut(),
            Default::default(),
            Par::Seq,
            stack,
            Default::default(),
        )
        .ok()?;
        panels(below.rb_mut().transpose_mut())
            .for_each(|(_, panel)| diagonal.rb().solve_lower_triangular_in_place(panel));
        rest = trailing;
        gram(rest.rb_mut(), Accum::Add, -1.0, below.rb().transpose());
    }
    Some(())
}

/// A Jacobian J, and the memory for its normal equations.
pub struct NormalEquations {
    pub jacobian: Mat<f64>,
    /// The lower triangle of JᵀJ, and the Cholesky factor of JᵀJ + δI.
    normal: Mat<f64>,
    factor: Mat<f64>,
}

impl Default for NormalEquations {
    fn default() -> Self {
        Self { jacobian: Mat::new(), normal: Mat::new(), factor: Mat::new() }
    }
}

impl NormalEquations {
    /// Forms JᵀJ.
    pub fn form(&mut self) {
        let size = self.jacobian.ncols();
        self.normal.resize_with(size, size, |_, _| 0.0);
        gram(self.normal.as_mut(), Accum::Replace, 1.0, self.jacobian.as_ref());
    }

    /// Factorises JᵀJ + δI. False if rounding has made that indefinite.
    pub fn damp(&mut self, damping: f64) -> bool {
        let size = self.normal.ncols();
        self.factor.resize_with(size, size, |_, _| 0.0);
        self.factor.copy_from_triangular_lower(&self.normal);
        (0..size).for_each(|i| self.factor[(i, i)] += damping);
        factorise(self.factor.as_mut()).is_some()
    }

    /// The step −(JᵀJ + δI)⁻¹Jᵀr that best cancels r.
    pub fn cancel(&self, residuals: &[f64]) -> Vec<f64> {
        let mut step = Col::zeros(self.jacobian.ncols());
        panels(step.as_mat_mut().transpose_mut()).for_each(|(first, part)| {
            let columns = self.jacobian.subcols(first, part.ncols()).transpose();
            let residuals = ColRef::from_slice(residuals).as_mat();
            matmul(part.transpose_mut(), Accum::Replace, columns, residuals, -1.0, Par::Seq);
        });
        self.factor.solve_lower_triangular_in_place(step.as_mat_mut());
        self.factor.transpose().solve_upper_triangular_in_place(step.as_mat_mut());
        step.iter().copied().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::random::{Purpose, Random};

    #[test]
    fn the_step_solves_the_damped_equations_across_panels() {
        let mut random = Random::new(1, Purpose::Checking, 0);
        let jacobian = Mat::from_fn(300, 5 * PANEL + 7, |_, _| random.normal());
        let residuals = Col::from_fn(300, |_| random.normal());
        let mut equations = NormalEquations { jacobian: jacobian.clone(), ..Default::default() };
        equations.form();
        assert!(!equations.damp(-1.0) && equations.damp(0.5));
        let step = equations.cancel(&residuals.iter().copied().collect::<Vec<_>>());
        let step = ColRef::from_slice(&step);
        assert!(
            (jacobian.transpose() * (&jacobian * step + residuals) + step * 0.5).norm_l2() < 1e-10
        );
    }
}
