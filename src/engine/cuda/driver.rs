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
            CUresult::CUDA_ERROR_SYSTEM_DRIVER_MISMATCH
            | CUresult::CUDA_ERROR_COMPAT_NOT_SUPPORTED_ON_DEVICE => {
                "Its library and its kernel module differ in version: reboot if it has just been updated, or use --engine simd"
            }
            CUresult::CUDA_ERROR_STUB_LIBRARY => {
                "The toolkit's stub was loaded in its place: take the folder `stubs` off LD_LIBRARY_PATH, or use --engine simd"
            }
            CUresult::CUDA_ERROR_LAUNCH_FAILED
            | CUresult::CUDA_ERROR_LAUNCH_TIMEOUT
            | CUresult::CUDA_ERROR_ECC_UNCORRECTABLE
            | CUresult::CUDA_ERROR_DEVICE_UNAVAILABLE
            | CUresult::CUDA_ERROR_UNKNOWN => {
                "The GPU has stopped working. Once `nvidia-smi` shows it again, --resume goes on from the last checkpoint"
            }
            _ => "Check that `nvidia-smi` works, or use --engine simd",
        };
        Self(format!("the CUDA driver reports {code:?}. {remedy}"))
    }
}

fn is_installed() -> bool {
    // SAFETY: this only tries to load the library. Without the test, cudarc would panic at the first call.
    unsafe { sys::is_culib_present() }
}

/// The CUDA version that the driver supports.
pub fn version() -> Result<(i32, i32), EngineError> {
    if !is_installed() {
        return Err(EngineError(
            "no NVIDIA driver was found. Install one, or use --engine simd".into(),
        ));
    }
    let mut version = 0;
    // SAFETY: the pointer is to a live integer.
    unsafe { sys::cuDriverGetVersion(&mut version) }.result()?;
    Ok((version / 1000, version % 1000 / 10))
}

/// Having no driver, or no card in sight, counts as 0. A driver that cannot start is an error.
pub fn device_count() -> Result<usize, EngineError> {
    if !is_installed() {
        return Ok(0);
    }
    match CudaContext::device_count() {
        Err(DriverError(CUresult::CUDA_ERROR_NO_DEVICE)) => Ok(0),
        count => Ok(count?.max(0) as usize),
    }
}

pub fn open(device: usize) -> Result<Arc<CudaContext>, EngineError> {
    let (major, minor) = version()?;
    if major < 12 {
        return Err(EngineError(format!(
            "the driver supports CUDA {major}.{minor}, and 12.0 is needed. Update it, or use --engine simd"
        )));
    }
    let count = CudaContext::device_count()?.max(0) as usize;
    if device >= count {
        return Err(EngineError(format!(
            "there is no GPU {device}: {count} can be seen, counted from 0. Choose another with --device"
        )));
    }
    Ok(CudaContext::new(device)?)
}
