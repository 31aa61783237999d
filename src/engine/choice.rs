//! Turns the user's choice into engines.

use super::agreement::self_check;
use super::cuda::{CudaEngine, driver, layout};
use super::dfdx::DfdxEngine;
use super::interface::{Engine, EngineError};
use super::simd::SimdEngine;
use super::timed::Timed;
use std::cell::Cell;
use std::rc::Rc;

const SIMD: &str = "simd";
const DFDX: &str = "dfdx";
const DFDX_CUDA: &str = "dfdx-cuda";
const CUDA: &str = "cuda";

/// What computes the networks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum EngineChoice {
    /// A GPU that passes its self-check, or else simd
    #[default]
    Auto,
    /// The fused CPU kernel
    Simd,
    /// The readable definition, on the CPU
    Dfdx,
    /// The readable definition, on a GPU; needs the cargo feature dfdx-cuda
    DfdxCuda,
    /// The fused GPU kernel
    Cuda,
}

impl EngineChoice {
    /// The names of the engines that it gives for f32 and for f64, unless they depend on the machine.
    pub(crate) fn names(self) -> Option<(&'static str, &'static str)> {
        match self {
            Self::Auto => None,
            Self::Simd => Some((SIMD, SIMD)),
            Self::Dfdx => Some((DFDX, DFDX)),
            Self::DfdxCuda => Some((DFDX_CUDA, DFDX_CUDA)),
            Self::Cuda => Some((CUDA, SIMD)),
        }
    }
}

/// An engine as asked for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Request {
    pub choice: EngineChoice,
    pub device: usize,
    /// The network's width and channels, if they are known.
    pub size: Option<(usize, usize)>,
}

/// An engine for each precision, and the names under which a result records them.
pub struct Engines {
    pub single: Box<dyn Engine<f32>>,
    pub single_name: &'static str,
    pub double: Box<dyn Engine<f64>>,
    pub double_name: &'static str,
    /// The card in use.
    pub gpu: Option<String>,
    /// Why a card that is there is not in use.
    pub warning: Option<String>,
}

impl Engines {
    fn pair(
        name: &'static str,
        single: impl Engine<f32> + 'static,
        double: impl Engine<f64> + 'static,
    ) -> Self {
        Self {
            single: Box::new(single),
            single_name: name,
            double: Box::new(double),
            double_name: name,
            gpu: None,
            warning: None,
        }
    }

    fn simd() -> Self {
        Self::pair(SIMD, SimdEngine::default(), SimdEngine::default())
    }

    /// The fused kernel has no f64 and no Jacobian, so those stay on the CPU.
    fn cuda(request: Request) -> Result<Self, EngineError> {
        let mut engine = CudaEngine::open(request.device)?;
        request.size.map(|(width, channels)| layout::tile_size(width, channels)).transpose()?;
        self_check(&mut engine)?;
        Ok(Self {
            gpu: Some(engine.card()?),
            single: Box::new(engine),
            single_name: CUDA,
            ..Self::simd()
        })
    }

    fn auto(request: Request) -> Self {
        let warning = match driver::device_count() {
            Ok(0) => None,
            Ok(_) => match Self::cuda(request) {
                Ok(engines) => return engines,
                Err(error) => Some(format!("a GPU was found but is not used: {error}")),
            },
            Err(error) => Some(format!("no GPU is used, as the driver cannot start: {error}")),
        };
        Self { warning, ..Self::simd() }
    }

    #[cfg(feature = "dfdx-cuda")]
    fn dfdx_cuda(device: usize) -> Result<Self, EngineError> {
        let gpu = Some(driver::open(device)?.name()?);
        let mut single = DfdxEngine::on_card(device)?;
        self_check(&mut single)?;
        Ok(Self { gpu, ..Self::pair(DFDX_CUDA, single, DfdxEngine::on_card(device)?) })
    }

    #[cfg(not(feature = "dfdx-cuda"))]
    fn dfdx_cuda(_: usize) -> Result<Self, EngineError> {
        Err(EngineError("this build has no dfdx-cuda engine. Build with `--features dfdx-cuda`, which needs the CUDA toolkit, or use --engine cuda".into()))
    }

    /// The same engines, and a count of the seconds that they spend.
    pub fn timed(self) -> (Self, Rc<Cell<f64>>) {
        let seconds = Rc::<Cell<f64>>::default();
        let single = Box::new(Timed { engine: self.single, seconds: seconds.clone() });
        let double = Box::new(Timed { engine: self.double, seconds: seconds.clone() });
        (Self { single, double, ..self }, seconds)
    }

    pub fn open(request: Request) -> Result<Self, EngineError> {
        match request.choice {
            EngineChoice::Simd => Ok(Self::simd()),
            EngineChoice::Dfdx => Ok(Self::pair(DFDX, DfdxEngine::on_cpu(), DfdxEngine::on_cpu())),
            EngineChoice::DfdxCuda => Self::dfdx_cuda(request.device),
            EngineChoice::Cuda => Self::cuda(request),
            EngineChoice::Auto => Ok(Self::auto(request)),
        }
    }
}
