//! One GPU, with one stream, on which everything happens in the order of its calls.

use super::algebra::Algebra;
use super::array::{Array, Scratch};
use super::kernels::{Kernels, Replay};
use super::nvrtc::Nvrtc;
use super::source::Source;
use super::types::{CudaStruct, CudaType};
use super::{compiler, driver};
use crate::engine::EngineError;
use cudarc::driver::{CudaModule, CudaStream};
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

pub struct Card {
    stream: Arc<CudaStream>,
    /// By their text.
    modules: Mutex<HashMap<String, Arc<CudaModule>>>,
    algebra: OnceLock<Result<Algebra, EngineError>>,
}

impl Card {
    pub fn open(device: usize) -> Result<Arc<Self>, EngineError> {
        let context = driver::open(device)?;
        Nvrtc::load()?;
        // SAFETY: the events order several streams, and this context has one. A graph could not wait for them.
        unsafe { context.disable_event_tracking() };
        // The default stream cannot be recorded.
        let stream = context.new_stream()?;
        Ok(Arc::new(Self { stream, modules: Mutex::default(), algebra: OnceLock::new() }))
    }

    pub fn name(&self) -> Result<String, EngineError> {
        Ok(self.stream.context().name()?)
    }

    pub fn array<T: CudaType>(&self) -> Array<T> {
        Array::empty(&self.stream)
    }

    pub fn scratch(&self) -> Scratch {
        Scratch::new(&self.stream)
    }

    fn module(&self, text: &str) -> Result<Arc<CudaModule>, EngineError> {
        let modules = || self.modules.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(module) = modules().get(text) {
            return Ok(module.clone());
        }
        let context = self.stream.context();
        let module =
            context.load_module(compiler::compile(text, context.compute_capability()?)?)?;
        modules().insert(text.into(), module.clone());
        Ok(module)
    }

    /// Compiles the texts of several sources side by side, ahead of their use.
    pub fn compile(&self, texts: &[&str]) -> Result<(), EngineError> {
        texts.par_iter().try_for_each(|text| self.module(text).map(drop))
    }

    pub fn kernels<A: CudaStruct>(&self, source: &Source<A>) -> Result<Kernels<A>, EngineError> {
        Kernels::load(&self.stream, &self.module(&source.text)?, source)
    }

    /// Records `launches`, and runs none of them.
    pub fn record(
        &self,
        launches: impl FnOnce() -> Result<(), EngineError>,
    ) -> Result<Replay, EngineError> {
        Replay::record(&self.stream, launches)
    }

    /// Waits for all that has been launched.
    pub fn wait(&self) -> Result<(), EngineError> {
        Ok(self.stream.synchronize()?)
    }

    /// cuBLAS and cuSOLVER. They are large, so they are loaded only when first asked for.
    pub fn algebra(&self) -> Result<&Algebra, EngineError> {
        self.algebra
            .get_or_init(|| Algebra::open(&self.stream))
            .as_ref()
            .map_err(EngineError::clone)
    }
}
