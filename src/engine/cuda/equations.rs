//! The normal equations on the card, in f64. The Jacobian is put together there and never leaves it.

use super::algebra::Matrix;
use super::array::Array;
use super::card::Card;
use super::engine::{CudaEngine, upload_rows};
use super::kernels::{Grid, Kernels};
use super::source::Source;
use super::types::{Address, cuda_struct};
use crate::engine::{Engine, EngineError, Jacobian, NormalEquations};
use crate::math::{BLOCK, Row};
use std::ops::Range;
use std::sync::Arc;

/// Gradients of single points are held for so many entries at a time, which is 512 MB.
const ENTRIES_AT_ONCE: usize = 1 << 26;
/// cuBLAS is fastest on columns that begin at multiples of 128 bytes.
const ALIGNMENT: usize = 16;

cuda_struct! {
    /// What the kernels of equations.cu take.
    pub struct EquationArguments {
        jacobian: Address<f64>,
        normal: Address<f64>,
        factor: Address<f64>,
        /// J's size, and that of its part that comes from the network.
        rows: i32,
        unknowns: i32,
        points: i32,
        dim: i32,
        stride: i32,
        normal_stride: i32,
        /// The subspace: where each column's members start, and each member's weight and sign.
        starts: Address<i32>,
        members: Address<i32>,
        signs: Address<f64>,
        /// The points' gradients by so many weights, on some of the blocks.
        gradients: Address<f64>,
        weights: i32,
        first_block: i32,
        blocks: i32,
        far_blocks: Address<i32>,
        far_count: i32,
        border: Address<f64>,
        damping: f64,
    }
}

pub fn source() -> Source<EquationArguments> {
    Source::new(&[]).define([("BLOCK", BLOCK)]).add(include_str!("equations.cu"))
}

pub struct CardEquations {
    card: Arc<Card>,
    kernels: Kernels<EquationArguments>,
    /// Without it, the points' gradients come from the caller's engine, by way of the host.
    fused: Option<CudaEngine<f64>>,
    /// As of the last [`NormalEquations::form`].
    arguments: EquationArguments,
    jacobian: Array<f64>,
    normal: Array<f64>,
    factor: Array<f64>,
    workspace: Array<f64>,
    status: Array<i32>,
    /// The subspace's starts and members, and then the far blocks.
    indices: Array<i32>,
    signs: Array<f64>,
    /// Whatever else the next launch needs from the host.
    uploaded: Array<f64>,
    step: Array<f64>,
}

impl CardEquations {
    pub fn new(card: &Arc<Card>, is_fused: bool) -> Result<Self, EngineError> {
        let [jacobian, normal, factor, workspace, signs, uploaded, step] =
            [(); 7].map(|()| card.array());
        Ok(Self {
            card: card.clone(),
            kernels: card.kernels(&source())?,
            fused: is_fused.then(|| CudaEngine::new(card)),
            arguments: EquationArguments::default(),
            status: card.array(),
            indices: card.array(),
            jacobian,
            normal,
            factor,
            workspace,
            signs,
            uploaded,
            step,
        })
    }

    fn jacobian(&self) -> Matrix {
        let EquationArguments { jacobian, rows, unknowns, stride, .. } = self.arguments;
        Matrix { first: jacobian, rows, columns: unknowns, stride }
    }

    /// The normal matrix or its factor.
    fn square(&self, first: Address<f64>) -> Matrix {
        let EquationArguments { unknowns, normal_stride, .. } = self.arguments;
        Matrix { first, rows: unknowns, columns: unknowns, stride: normal_stride }
    }

    /// Makes room for the matrices, and uploads the subspace.
    fn reserve(&mut self, jacobian: &Jacobian) -> Result<EquationArguments, EngineError> {
        let (Jacobian { subspace, far_blocks, .. }, (rows, unknowns)) = (jacobian, jacobian.size());
        let [stride, normal_stride] = [rows, unknowns].map(|len| len.next_multiple_of(ALIGNMENT));
        let (members, signs): (Vec<usize>, Vec<f64>) = subspace.members.iter().copied().unzip();
        let indices = subspace.starts.iter().chain(&members).chain(far_blocks);
        let starts =
            self.indices.upload(&indices.map(|index| *index as i32).collect::<Vec<_>>())?;
        Ok(EquationArguments {
            jacobian: self.jacobian.reserve(stride * unknowns)?,
            normal: self.normal.reserve(normal_stride * unknowns)?,
            factor: self.factor.reserve(normal_stride * unknowns)?,
            rows: rows as i32,
            unknowns: unknowns as i32,
            points: jacobian.points() as i32,
            dim: subspace.dim() as i32,
            stride: stride as i32,
            normal_stride: normal_stride as i32,
            starts,
            members: starts.after(subspace.starts.len()),
            signs: self.signs.upload(&signs)?,
            weights: members.len() as i32,
            far_blocks: starts.after(subspace.starts.len() + members.len()),
            far_count: far_blocks.len() as i32,
            ..EquationArguments::default()
        })
    }

    fn project(
        &mut self,
        jacobian: &Jacobian,
        blocks: Range<usize>,
        engine: &mut dyn Engine<f64>,
    ) -> Result<(), EngineError> {
        let (network, [inputs, cotangents]) = (jacobian.network, jacobian.part(blocks.clone()));
        let gradients = match &mut self.fused {
            Some(fused) => fused.rows(network, &inputs, &cotangents)?.address(),
            None => {
                let mut rows = vec![Row::default(); blocks.len() * network.weights.len()];
                engine.jacobian(network, &inputs, &cotangents, &mut rows)?;
                upload_rows(&mut self.uploaded, &rows)?;
                self.uploaded.address()
            }
        };
        let arguments = EquationArguments {
            gradients,
            first_block: blocks.start as i32,
            blocks: blocks.len() as i32,
            ..self.arguments
        };
        let grid = Grid::for_each(blocks.len() * BLOCK * jacobian.subspace.dim());
        // SAFETY: `reserve` has sized the Jacobian for all the blocks, and the gradients are of these.
        unsafe { self.kernels.launch("project", grid, &arguments) }
    }

    /// Forms JᵀJ from the last Jacobian.
    pub fn multiply(&self) -> Result<(), EngineError> {
        // SAFETY: `reserve` has sized both matrices.
        unsafe { self.card.algebra()?.gram(self.jacobian(), self.square(self.arguments.normal)) }
    }
}

impl NormalEquations for CardEquations {
    fn form(
        &mut self,
        jacobian: &Jacobian,
        engine: &mut dyn Engine<f64>,
    ) -> Result<(), EngineError> {
        self.arguments = self.reserve(jacobian)?;
        for blocks in jacobian.parts(ENTRIES_AT_ONCE) {
            self.project(jacobian, blocks, engine)?;
        }
        let columns = jacobian.last_rows.col_iter().chain(jacobian.last_columns.col_iter());
        let border: Vec<f64> = columns.flat_map(|column| column.iter().copied()).collect();
        let arguments =
            EquationArguments { border: self.uploaded.upload(&border)?, ..self.arguments };
        let joined = jacobian.far_blocks.len() * BLOCK * jacobian.subspace.dim();
        // SAFETY: `reserve` has sized the Jacobian, and the border is what is left of it.
        unsafe {
            self.kernels.launch("join", Grid::for_each(joined), &arguments)?;
            self.kernels.launch("border", Grid::for_each(border.len()), &arguments)?;
        }
        self.multiply()
    }

    fn damp(&mut self, damping: f64) -> Result<bool, EngineError> {
        let (algebra, factor) = (self.card.algebra()?, self.square(self.arguments.factor));
        let grid = Grid::for_each(factor.columns as usize * factor.stride as usize);
        // SAFETY: `reserve` has sized both matrices, and the workspace has the size that cuSOLVER asks for.
        unsafe {
            self.kernels.launch("damp", grid, &EquationArguments { damping, ..self.arguments })?;
            let entries = algebra.workspace(factor)?;
            let workspace = self.workspace.reserve(entries.max(1) as usize)?;
            algebra.factorise(factor, (workspace, entries), self.status.reserve(1)?)?;
        }
        Ok(self.status.download(1)? == [0])
    }

    fn cancel(&mut self, residuals: &[f64]) -> Result<Vec<f64>, EngineError> {
        let (algebra, unknowns) = (self.card.algebra()?, self.arguments.unknowns as usize);
        self.uploaded.reserve(self.arguments.rows as usize)?;
        let (residuals, step) = (self.uploaded.upload(residuals)?, self.step.reserve(unknowns)?);
        // SAFETY: the vectors have just been sized for the matrices.
        unsafe {
            algebra.negative_product(self.jacobian(), residuals, step)?;
            algebra.solve(self.square(self.arguments.factor), step, self.status.reserve(1)?)?;
        }
        self.step.download(unknowns)
    }
}
