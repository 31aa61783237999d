//! Compiles the kernel into the form that a card can load.

use super::nvrtc::{self, Nvrtc, Product};
use crate::engine::EngineError;
use cudarc::nvrtc::Ptx;

/// The oldest compute capability that every supported NVRTC still knows.
const PORTABLE: (i32, i32) = (7, 5);

fn build(source: &str, architecture: &str, product: Product) -> Result<Vec<u8>, EngineError> {
    Nvrtc::load()?.compile(source, architecture, product).map_err(|complaint| {
        EngineError(format!("NVRTC cannot compile the kernel for {architecture}: {complaint}"))
    })
}

/// PTX for any card of the [`PORTABLE`] capability or more.
pub fn portable(source: &str) -> Result<Ptx, EngineError> {
    let (major, minor) = PORTABLE;
    let code = build(source, &format!("compute_{major}{minor}"), Product::Ptx)?;
    Ok(Ptx::from_src(nvrtc::text(&code)))
}

/// Machine code for one compute capability. Unlike PTX, it loads on a driver of an older minor version
/// than NVRTC's.
pub fn native(source: &str, (major, minor): (i32, i32)) -> Result<Vec<u8>, EngineError> {
    build(source, &format!("sm_{major}{minor}"), Product::MachineCode)
}

/// Machine code, or else PTX for a card that is newer than NVRTC.
pub fn compile(source: &str, capability: (i32, i32)) -> Result<Ptx, EngineError> {
    match native(source, capability) {
        Ok(code) => Ok(Ptx::from_binary(code)),
        Err(_) if capability >= PORTABLE => portable(source),
        Err(error) => {
            let (major, minor) = capability;
            Err(EngineError(format!(
                "the GPU, of sm_{major}{minor}, is too old for this NVRTC. NVRTC 12 knows sm_50 and later, and 13 knows sm_75 \
                 and later. Install one that knows it, or use --engine simd. {error}"
            )))
        }
    }
}
