//! Turns the user's choice into engines.

use super::{DfdxEngine, Engine, EngineError, SimdEngine};
use dfdx::tensor::Cpu;

/// What computes the networks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum EngineChoice {
    /// The fastest that works here
    #[default]
    Auto,
    /// The fused CPU kernel
    Simd,
    /// The readable definition, on the CPU
    Dfdx,
}

/// An engine for each precision, and the name under which a result records it.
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

    pub fn open(choice: EngineChoice, _device: usize) -> Result<Self, EngineError> {
        Ok(match choice {
            EngineChoice::Auto | EngineChoice::Simd => {
                Self::pair("simd", SimdEngine::default(), SimdEngine::default())
            }
            EngineChoice::Dfdx => {
                Self::pair("dfdx", DfdxEngine(Cpu::default()), DfdxEngine(Cpu::default()))
            }
        })
    }
}
