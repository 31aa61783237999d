//! The normal equations on the host. Work is shared among the threads in panels of a fixed width, so the rounding
//! does not depend on their number.

use super::interface::{Engine, EngineError, NormalEquations};
use super::jacobian::Jacobian;
use crate::math::{BLOCK, Row};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Col, ColRef, Mat, MatMut, MatRef, Par};
use rayon::prelude::*;

const PANEL: usize = 96;
/// Gradients of single points are held for so many entries at a time, which is 16 MB.
const ENTRIES_AT_ONCE: usize = 1 << 21;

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
pub struct HostEquations {
    pub jacobian: Mat<f64>,
    /// The lower triangle of JᵀJ, and the Cholesky factor of JᵀJ + δI.
    normal: Mat<f64>,
    factor: Mat<f64>,
    gradients: Vec<Row>,
}

impl Default for HostEquations {
    fn default() -> Self {
        Self { jacobian: Mat::new(), normal: Mat::new(), factor: Mat::new(), gradients: Vec::new() }
    }
}

/// The engine's own normal equations, or else the host's.
pub fn normal_equations(engine: &dyn Engine<f64>) -> Result<Box<dyn NormalEquations>, EngineError> {
    engine.own_equations().unwrap_or_else(|| Ok(Box::<HostEquations>::default()))
}

impl HostEquations {
    fn write_top_left(
        &mut self,
        jacobian: &Jacobian,
        engine: &mut dyn Engine<f64>,
    ) -> Result<(), EngineError> {
        let (Jacobian { network, subspace, .. }, weights) =
            (jacobian, jacobian.network.weights.len());
        let columns =
            self.jacobian.col_iter_mut().filter_map(|column| column.try_as_col_major_mut());
        let mut columns: Vec<&mut [f64]> =
            columns.take(subspace.dim()).map(|column| column.as_slice_mut()).collect();
        for blocks in jacobian.parts(ENTRIES_AT_ONCE) {
            let [inputs, cotangents] = jacobian.part(blocks.clone());
            self.gradients.resize(blocks.len() * weights, Row::default());
            engine.jacobian(network, &inputs, &cotangents, &mut self.gradients)?;
            columns.par_iter_mut().enumerate().for_each(|(index, column)| {
                let entries = column[blocks.start * BLOCK..].chunks_exact_mut(BLOCK);
                for (entries, gradients) in entries.zip(self.gradients.chunks(weights)) {
                    let terms = subspace
                        .column(index)
                        .iter()
                        .map(|(weight, sign)| gradients[*weight] * *sign);
                    entries.copy_from_slice(&terms.fold(Row::default(), |sum, term| sum + term).0);
                }
            });
        }
        for column in columns {
            for far in jacobian.far_blocks.iter().flat_map(|far| far * BLOCK..(far + 1) * BLOCK) {
                column[far - BLOCK] += std::mem::take(&mut column[far]);
            }
        }
        Ok(())
    }
}

impl NormalEquations for HostEquations {
    fn form(
        &mut self,
        jacobian: &Jacobian,
        engine: &mut dyn Engine<f64>,
    ) -> Result<(), EngineError> {
        let (rows, unknowns) = jacobian.size();
        self.jacobian.resize_with(rows, unknowns, |_, _| 0.0);
        self.write_top_left(jacobian, engine)?;
        let (left, mut right) = self.jacobian.split_at_col_mut(jacobian.subspace.dim());
        left.split_at_row_mut(jacobian.points()).1.copy_from(&jacobian.last_rows);
        right.copy_from(&jacobian.last_columns);
        self.normal.resize_with(unknowns, unknowns, |_, _| 0.0);
        gram(self.normal.as_mut(), Accum::Replace, 1.0, self.jacobian.as_ref());
        Ok(())
    }

    fn damp(&mut self, damping: f64) -> Result<bool, EngineError> {
        let size = self.normal.ncols();
        self.factor.resize_with(size, size, |_, _| 0.0);
        self.factor.copy_from_triangular_lower(&self.normal);
        (0..size).for_each(|i| self.factor[(i, i)] += damping);
        Ok(factorise(self.factor.as_mut()).is_some())
    }

    fn cancel(&mut self, residuals: &[f64]) -> Result<Vec<f64>, EngineError> {
        let mut step = Col::zeros(self.jacobian.ncols());
        panels(step.as_mat_mut().transpose_mut()).for_each(|(first, part)| {
            let columns = self.jacobian.subcols(first, part.ncols()).transpose();
            let residuals = ColRef::from_slice(residuals).as_mat();
            matmul(part.transpose_mut(), Accum::Replace, columns, residuals, -1.0, Par::Seq);
        });
        self.factor.solve_lower_triangular_in_place(step.as_mat_mut());
        self.factor.transpose().solve_upper_triangular_in_place(step.as_mat_mut());
        Ok(step.iter().copied().collect())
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
        let normal = jacobian.transpose() * &jacobian;
        let mut equations =
            HostEquations { jacobian: jacobian.clone(), normal, ..Default::default() };
        assert!(!equations.damp(-1.0).unwrap() && equations.damp(0.5).unwrap());
        let step = equations.cancel(&residuals.iter().copied().collect::<Vec<_>>()).unwrap();
        let step = ColRef::from_slice(&step);
        assert!(
            (jacobian.transpose() * (&jacobian * step + residuals) + step * 0.5).norm_l2() < 1e-10
        );
    }
}
