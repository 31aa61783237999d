//! Launches, one by one or replayed as a graph.

use super::source::{MOST_THREADS, Source};
use super::types::CudaStruct;
use crate::engine::EngineError;
use cudarc::driver::sys::{CUgraphInstantiate_flags, CUstreamCaptureMode};
use cudarc::driver::{CudaFunction, CudaGraph, CudaModule, CudaStream, result};
use std::collections::HashMap;
use std::marker::PhantomData;
use std::sync::Arc;

/// Beyond so many thread blocks, the threads of an `EACH` loop take several rounds.
const MOST_BLOCKS: usize = 1 << 13;

/// The thread blocks of a launch, and the threads of each.
#[derive(Clone, Copy)]
pub struct Grid {
    pub blocks: usize,
    pub threads: usize,
}

impl Grid {
    /// So many thread blocks of the full size.
    pub fn of_blocks(blocks: usize) -> Self {
        Self { blocks, threads: MOST_THREADS }
    }

    /// For an `EACH` loop. Small blocks spread a few thousand items over many multiprocessors.
    pub fn for_each(items: usize) -> Self {
        const THREADS: usize = 64;
        Self { blocks: items.div_ceil(THREADS).clamp(1, MOST_BLOCKS), threads: THREADS }
    }
}

/// The kernels of a [`Source`], ready to run.
pub struct Kernels<A> {
    stream: Arc<CudaStream>,
    functions: HashMap<String, CudaFunction>,
    arguments: PhantomData<A>,
}

impl<A: CudaStruct> Kernels<A> {
    /// Every kernel is loaded now, since the driver may not load one while it records a graph.
    pub(super) fn load(
        stream: &Arc<CudaStream>,
        module: &Arc<CudaModule>,
        source: &Source<A>,
    ) -> Result<Self, EngineError> {
        stream.context().bind_to_thread()?;
        let load = |name: &str| module.load_function(name).map(|function| (name.into(), function));
        let functions = source.kernel_names().map(load).collect::<Result<_, _>>()?;
        Ok(Self { stream: stream.clone(), functions, arguments: PhantomData })
    }

    /// # Safety
    /// The addresses that the kernel uses must be of live arrays, as large as the sizes in its source and in
    /// `arguments` say.
    pub unsafe fn launch(&self, name: &str, grid: Grid, arguments: &A) -> Result<(), EngineError> {
        let function = self.functions.get(name);
        let function =
            function.ok_or_else(|| EngineError(format!("there is no kernel `{name}`")))?;
        let [blocks, threads] = [grid.blocks, grid.threads].map(|count| (count as u32, 1, 1));
        let parameters = &mut [std::ptr::from_ref(arguments).cast_mut().cast()];
        self.stream.context().bind_to_thread()?;
        let stream = self.stream.cu_stream();
        // SAFETY: the kernel's one parameter is an `A`, which the driver only reads, and copies at once.
        Ok(unsafe {
            result::launch_kernel(function.cu_function(), blocks, threads, 0, stream, parameters)
        }?)
    }
}

/// Launches that were recorded once, and are repeated by one call.
pub struct Replay(CudaGraph);

// SAFETY: a graph may be used from any thread, but by one at a time, which `&mut self` ensures.
unsafe impl Send for Replay {}
unsafe impl Sync for Replay {}

impl Replay {
    /// `launches` must do nothing else with the card: no copy, no allocation and no wait can be recorded.
    pub(super) fn record(
        stream: &Arc<CudaStream>,
        launches: impl FnOnce() -> Result<(), EngineError>,
    ) -> Result<Self, EngineError> {
        // Other threads may go on with cards of their own.
        stream.begin_capture(CUstreamCaptureMode::CU_STREAM_CAPTURE_MODE_THREAD_LOCAL)?;
        let (outcome, graph) = (launches(), stream.end_capture(CUgraphInstantiate_flags(0)));
        outcome?;
        graph?.map(Self).ok_or_else(|| EngineError("the driver recorded no graph".into()))
    }

    /// # Safety
    /// The arrays of the recorded launches must still be where they were.
    pub unsafe fn launch(&mut self) -> Result<(), EngineError> {
        Ok(self.0.launch()?)
    }
}
