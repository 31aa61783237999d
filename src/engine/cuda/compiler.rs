//! Compiles the kernel with NVRTC, which is loaded at run time.

use crate::engine::EngineError;
use cudarc::nvrtc::{CompileOptions, Ptx, compile_ptx_with_opts, result, sys};
use std::ffi::{CStr, CString};

/// NVRTC's major and minor version.
pub fn version() -> Result<(i32, i32), EngineError> {
    let remedy = "Install the CUDA toolkit, or the PyPI package nvidia-cuda-nvrtc-cu12 with its lib folder on LD_LIBRARY_PATH";
    // SAFETY: this only tries to load the library. Without the test, cudarc would panic at the first call.
    if !unsafe { sys::is_culib_present() } {
        return Err(EngineError(format!("the NVRTC library was not found. {remedy}")));
    }
    let (mut major, mut minor) = (0, 0);
    // SAFETY: both pointers are to live integers.
    match unsafe { sys::nvrtcVersion(&mut major, &mut minor) }.result() {
        Ok(()) if major >= 12 => Ok((major, minor)),
        _ => Err(EngineError(format!("NVRTC {major}.{minor} is older than 12.0. {remedy}"))),
    }
}

/// PTX for any card of compute capability 7.5 or more.
pub fn portable(source: &str) -> Result<Ptx, EngineError> {
    let options = CompileOptions { arch: Some("compute_75"), ..CompileOptions::default() };
    compile_ptx_with_opts(source, options)
        .map_err(|error| EngineError(format!("NVRTC cannot compile the kernel: {error}")))
}

/// Machine code for one compute capability. Unlike PTX, it loads on a driver of an older minor version
/// than NVRTC's.
pub fn native(source: &str, (major, minor): (i32, i32)) -> Result<Vec<u8>, EngineError> {
    let failure = |cause: String| {
        EngineError(format!("NVRTC cannot compile the kernel for sm_{major}{minor}: {cause}"))
    };
    let source = CString::new(source).map_err(|error| failure(error.to_string()))?;
    let program =
        result::create_program(&source, None).map_err(|error| failure(error.to_string()))?;
    // SAFETY: the program lives until it is destroyed here, and the buffer has the size that NVRTC gave.
    unsafe {
        let code =
            result::compile_program(program, &[format!("--gpu-architecture=sm_{major}{minor}")])
                .and_then(|()| {
                    let mut size = 0;
                    sys::nvrtcGetCUBINSize(program, &mut size).result()?;
                    let mut code = vec![0u8; size];
                    sys::nvrtcGetCUBIN(program, code.as_mut_ptr().cast()).result().map(|()| code)
                });
        let log = |log: Vec<_>| {
            CStr::from_bytes_until_nul(bytemuck::cast_slice(&log))
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        };
        let code = code.map_err(|error| {
            failure(result::get_program_log(program).map_or(error.to_string(), log))
        });
        result::destroy_program(program).ok();
        code
    }
}

/// Machine code, or else PTX for a card that is newer than NVRTC.
pub fn compile(source: &str, capability: (i32, i32)) -> Result<Ptx, EngineError> {
    native(source, capability)
        .map(Ptx::from_binary)
        .or_else(|error| if capability >= (7, 5) { portable(source) } else { Err(error) })
}
