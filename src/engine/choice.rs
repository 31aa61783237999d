//! Turns the user's choice into engines.

use super::agreement::{self_check, self_check_equations};
use super::cuda::{Card, CudaEngine, driver, layout};
use super::dfdx::DfdxEngine;
use super::interface::{Engine, EngineError};
use super::simd::SimdEngine;
use super::timed::Timed;
use super::with_algebra::WithAlgebra;
use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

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
    /// Whole steps on a GPU
    Cuda,
}

impl EngineChoice {
    /// The name of the engine that it gives for f32, and those that it may give for f64. None if they depend on the machine.
    pub(crate) fn names(self) -> Option<(&'static str, &'static [&'static str])> {
        match self {
            Self::Auto => None,
            Self::Simd => Some((SIMD, &[SIMD])),
            Self::Dfdx => Some((DFDX, &[DFDX])),
            Self::DfdxCuda => Some((DFDX_CUDA, &[DFDX_CUDA])),
            Self::Cuda => Some((CUDA, &[CUDA, SIMD])),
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
    /// Whether Gauss–Newton will be used.
    pub is_second_order: bool,
}

/// An engine for each precision, and the names under which a result records them.
pub struct Engines {
    pub single: Box<dyn Engine<f32>>,
    pub single_name: &'static str,
    pub double: Box<dyn Engine<f64>>,
    pub double_name: &'static str,
    /// The card in use.
    pub gpu: Option<String>,
    /// The same, if whole steps and measurements can stay on it.
    pub card: Option<Arc<Card>>,
    /// Why a card that is there is not in use, or not for everything.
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
            card: None,
            warning: None,
        }
    }

    pub fn simd() -> Self {
        Self::pair(SIMD, SimdEngine::default(), SimdEngine::default())
    }

    /// Has the normal equations solved on a card, if its libraries can be had.
    fn with_algebra(self, card: Result<Arc<Card>, EngineError>) -> Result<Self, EngineError> {
        match card.and_then(|card| card.algebra().map(drop).map(|()| card)) {
            Ok(card) => {
                let is_fused = self.double_name == CUDA;
                let mut double = Box::new(WithAlgebra { engine: self.double, card, is_fused });
                self_check_equations(double.as_mut())?;
                Ok(Self { double, ..self })
            }
            Err(error) => Ok(Self {
                warning: Some(format!("Gauss–Newton factorises on the host: {error}")),
                ..self
            }),
        }
    }

    /// Work in f64 goes to the card only for Gauss–Newton. The spectral method is quicker than a kernel's compilation.
    fn cuda(request: Request) -> Result<Self, EngineError> {
        let card = Card::open(request.device)?;
        let (width, channels) = request.size.unwrap_or((1, 1));
        layout::tile_size::<f32>(width, channels)?;
        let mut single = Box::new(CudaEngine::<f32>::new(&card));
        self_check(single.as_mut())?;
        let (gpu, own) = (Some(card.name()?), Some(card.clone()));
        let engines = Self { gpu, card: own, single, single_name: CUDA, ..Self::simd() };
        if !request.is_second_order {
            return Ok(engines);
        }
        if let Err(error) = layout::tile_size::<f64>(width, channels) {
            return Ok(Self {
                warning: Some(format!("Gauss–Newton runs on the host: {error}")),
                ..engines
            });
        }
        let mut double = Box::new(CudaEngine::<f64>::new(&card));
        self_check(double.as_mut())?;
        Self { double, double_name: CUDA, ..engines }.with_algebra(Ok(card))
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
    fn dfdx_cuda(Request { device, is_second_order, .. }: Request) -> Result<Self, EngineError> {
        let gpu = Some(driver::open(device)?.name()?);
        let mut single = DfdxEngine::on_card(device)?;
        self_check::<f32>(&mut single)?;
        let engines = Self { gpu, ..Self::pair(DFDX_CUDA, single, DfdxEngine::on_card(device)?) };
        if is_second_order { engines.with_algebra(Card::open(device)) } else { Ok(engines) }
    }

    #[cfg(not(feature = "dfdx-cuda"))]
    fn dfdx_cuda(_: Request) -> Result<Self, EngineError> {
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
            EngineChoice::DfdxCuda => Self::dfdx_cuda(request),
            EngineChoice::Cuda => Self::cuda(request),
            EngineChoice::Auto => Ok(Self::auto(request)),
        }
    }
}
