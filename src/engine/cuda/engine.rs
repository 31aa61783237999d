//! The host's side of the kernel: device memory and launches.

use super::layout::Layout;
use super::nvrtc::Nvrtc;
use super::{compiler, driver};
use crate::engine::{Engine, EngineError, Jets, Pullback};
use crate::math::{BLOCK, Row};
use crate::network::Network;
use cudarc::driver::{CudaFunction, CudaSlice, CudaStream, LaunchConfig, PushKernelArg};
use std::sync::Arc;

/// The most thread blocks of a launch. It bounds the memory for their shares of the gradient, and is the
/// same on every card, as the order of the sums must be.
const MAX_GRID: usize = 256;

#[derive(Clone)]
struct Kernels {
    layout: Layout,
    forward: CudaFunction,
    backward: CudaFunction,
    reduce: CudaFunction,
}

/// Device memory that only ever grows, so that a training allocates at its first step alone.
struct Buffer(CudaSlice<f32>);

impl Buffer {
    fn reserve(&mut self, len: usize) -> Result<&mut CudaSlice<f32>, EngineError> {
        if self.0.len() < len {
            // SAFETY: any bits are a float, and the kernels write each entry before they read it.
            self.0 = unsafe { self.0.stream().alloc(len) }?;
        }
        Ok(&mut self.0)
    }

    fn upload(&mut self, values: &[f32]) -> Result<(), EngineError> {
        let stream = self.0.stream().clone();
        Ok(stream.memcpy_htod(values, self.reserve(values.len())?)?)
    }

    /// Waits for the launches before it, and so reports their errors.
    fn download(&self, len: usize) -> Result<Vec<f32>, EngineError> {
        let values = self.0.stream().clone_dtoh(&self.0.slice(..len))?;
        self.0.stream().synchronize()?;
        Ok(values)
    }
}

pub struct CudaEngine {
    stream: Arc<CudaStream>,
    max_grid: usize,
    compiled: Vec<Kernels>,
    weights: Buffer,
    inputs: Buffer,
    tape: Buffer,
    /// The outputs, and then their cotangents.
    outputs: Buffer,
    shares: Buffer,
    gradient: Buffer,
}

fn flat(jets: &Jets<f32>) -> Vec<f32> {
    jets.rows.iter().flat_map(|row| row.0).collect()
}

fn geometry(grid: usize, layout: &Layout) -> LaunchConfig {
    LaunchConfig {
        grid_dim: (grid as u32, 1, 1),
        block_dim: (layout.threads as u32, 1, 1),
        shared_mem_bytes: 0,
    }
}

impl CudaEngine {
    pub fn open(device: usize) -> Result<Self, EngineError> {
        let stream = driver::open(device)?.default_stream();
        Nvrtc::load()?;
        let buffer = || stream.alloc_zeros(1).map(Buffer);
        let (weights, inputs, tape, outputs, shares, gradient) =
            (buffer()?, buffer()?, buffer()?, buffer()?, buffer()?, buffer()?);
        Ok(Self {
            stream,
            max_grid: MAX_GRID,
            compiled: Vec::new(),
            weights,
            inputs,
            tape,
            outputs,
            shares,
            gradient,
        })
    }

    #[cfg(test)]
    pub fn with_max_grid(self, max_grid: usize) -> Self {
        Self { max_grid, ..self }
    }

    pub fn card(&self) -> Result<String, EngineError> {
        Ok(self.stream.context().name()?)
    }

    fn kernels(&mut self, layout: Layout) -> Result<Kernels, EngineError> {
        if let Some(kernels) = self.compiled.iter().find(|kernels| kernels.layout == layout) {
            return Ok(kernels.clone());
        }
        let context = self.stream.context();
        let module = context
            .load_module(compiler::compile(&layout.source(), context.compute_capability()?)?)?;
        let (forward, backward, reduce) = (
            module.load_function("forward")?,
            module.load_function("backward")?,
            module.load_function("reduce")?,
        );
        let kernels = Kernels { layout, forward, backward, reduce };
        self.compiled.push(kernels.clone());
        Ok(kernels)
    }

    fn run_forward(
        &mut self,
        kernels: &Kernels,
        network: &Network,
        inputs: &Jets<f32>,
        taped: bool,
    ) -> Result<Jets<f32>, EngineError> {
        let (layout, blocks) = (&kernels.layout, inputs.blocks());
        let mut outputs = Jets::zeros(blocks, layout.shape.outputs, inputs.channels);
        self.weights
            .upload(&network.weights.iter().map(|weight| *weight as f32).collect::<Vec<_>>())?;
        self.inputs.upload(&flat(inputs))?;
        let (len, tiles, flag) =
            (outputs.rows.len() * BLOCK, layout.tiles(blocks) as i32, i32::from(taped));
        let mut launch = self.stream.launch_builder(&kernels.forward);
        launch.arg(&self.weights.0).arg(&self.inputs.0).arg(self.tape.reserve(if taped {
            layout.tape_len(blocks)
        } else {
            0
        })?);
        launch.arg(self.outputs.reserve(len)?).arg(&tiles).arg(&flag);
        // SAFETY: the arguments are those of `forward` in jets.cu, and the buffers have the layout's sizes.
        unsafe { launch.launch(geometry(layout.tiles(blocks).min(self.max_grid), layout)) }?;
        outputs.rows =
            self.outputs.download(len)?.as_chunks().0.iter().map(|row| Row(*row)).collect();
        Ok(outputs)
    }
}

impl Engine<f32> for CudaEngine {
    fn forward(&mut self, network: &Network, inputs: &Jets<f32>) -> Result<Jets<f32>, EngineError> {
        let kernels = self.kernels(Layout::new(network.shape, inputs.channels)?)?;
        self.run_forward(&kernels, network, inputs, false)
    }

    fn gradient(
        &mut self,
        network: &Network,
        inputs: &Jets<f32>,
        pullback: Pullback<f32>,
    ) -> Result<Vec<f64>, EngineError> {
        let kernels = self.kernels(Layout::new(network.shape, inputs.channels)?)?;
        let outputs = self.run_forward(&kernels, network, inputs, true)?;
        let mut cotangents = Jets::zeros(outputs.blocks(), outputs.units, outputs.channels);
        pullback(&outputs, &mut cotangents);
        self.outputs.upload(&flat(&cotangents))?;

        let (layout, parameters) = (&kernels.layout, network.weights.len());
        let grid = layout.tiles(inputs.blocks()).min(self.max_grid);
        let (tiles, count) = (layout.tiles(inputs.blocks()) as i32, grid as i32);
        let mut launch = self.stream.launch_builder(&kernels.backward);
        launch.arg(&self.weights.0).arg(&self.inputs.0).arg(&self.tape.0).arg(&self.outputs.0);
        launch.arg(self.shares.reserve(grid * parameters)?).arg(&tiles);
        // SAFETY: the arguments are those of `backward`, and the forward pass has just sized the buffers.
        unsafe { launch.launch(geometry(grid, layout)) }?;
        let mut launch = self.stream.launch_builder(&kernels.reduce);
        launch.arg(&self.shares.0).arg(self.gradient.reserve(parameters)?).arg(&count);
        // SAFETY: the arguments are those of `reduce`, and `shares` holds `count` gradients.
        unsafe {
            launch.launch(geometry(parameters.div_ceil(layout.threads).min(self.max_grid), layout))
        }?;
        Ok(self.gradient.download(parameters)?.into_iter().map(f64::from).collect())
    }

    fn jacobian(
        &mut self,
        _: &Network,
        _: &Jets<f32>,
        _: &Jets<f32>,
        _: &mut [Row<f32>],
    ) -> Result<(), EngineError> {
        Err(EngineError("the cuda engine gives only summed gradients".into()))
    }
}
