//! Finding the driver and its cards, and saying what a failure means.

use crate::engine::EngineError;
use cudarc::driver::sys::CUresult;
use cudarc::driver::{CudaContext, DriverError, sys};
use std::sync::Arc;

impl From<DriverError> for EngineError {
    fn from(DriverError(code): DriverError) -> Self {
        let remedy = match code {
            CUresult::CUDA_ERROR_OUT_OF_MEMORY => {
                "The GPU is out of memory: lower `batch`, choose another with --device, or use --engine simd"
            }
            CUresult::CUDA_ERROR_UNSUPPORTED_PTX_VERSION
            | CUresult::CUDA_ERROR_INVALID_IMAGE
            | CUresult::CUDA_ERROR_NO_BINARY_FOR_GPU => {
                "The driver is older than NVRTC: update it, or install the NVRTC of its own version"
            }
            CUresult::CUDA_ERROR_NO_DEVICE => {
                "No GPU is visible: check CUDA_VISIBLE_DEVICES, or use --engine simd"
            }
            _ => "Run `eigenbench doctor`, or use --engine simd",
        };
        Self(format!("the CUDA driver reports {code:?}. {remedy}"))
    }
}

/// The CUDA version that the driver supports.
pub fn version() -> Result<(i32, i32), EngineError> {
    // SAFETY: this only tries to load the library. Without the test, cudarc would panic at the first call.
    if !unsafe { sys::is_culib_present() } {
        return Err(EngineError(
            "no NVIDIA driver was found. Install one, or use --engine simd".into(),
        ));
    }
    let mut version = 0;
    // SAFETY: the pointer is to a live integer.
    unsafe { sys::cuDriverGetVersion(&mut version) }.result()?;
    Ok((version / 1000, version % 1000 / 10))
}

pub fn device_count() -> Result<usize, EngineError> {
    version()?;
    Ok(CudaContext::device_count()?.max(0) as usize)
}

pub fn open(device: usize) -> Result<Arc<CudaContext>, EngineError> {
    let ((major, minor), count) = (version()?, device_count()?);
    if major < 12 {
        return Err(EngineError(format!(
            "the driver supports CUDA {major}.{minor}, and 12.0 is needed. Update it, or use --engine simd"
        )));
    }
    if device >= count {
        return Err(EngineError(format!(
            "there is no GPU {device}: {count} can be seen, counted from 0. Choose another with --device"
        )));
    }
    Ok(CudaContext::new(device)?)
}
