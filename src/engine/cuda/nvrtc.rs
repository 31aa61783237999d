//! NVIDIA's run-time compiler.

use super::library::{Library, succeed};
use crate::engine::EngineError;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::path::Path;
use std::ptr::{null, null_mut};
use std::sync::LazyLock;

const OLDEST_MAJOR: i32 = 12;

/// Tried before cudarc's names. Version 12 leads, as its code loads on the drivers of both.
const VERSIONED_FILES: [&str; 2] = if cfg!(windows) {
    ["nvrtc64_120_0.dll", "nvrtc64_130_0.dll"]
} else {
    ["libnvrtc.so.12", "libnvrtc.so.13"]
};

const REMEDY: &str = "Run `pip install nvidia-cuda-nvrtc-cu12`, or install the toolkit of CUDA 12 or later and put its lib folder on LD_LIBRARY_PATH";

// The signatures of nvrtc.h.
type Program = *mut c_void;
type Texts = *const *const c_char;
type Version = unsafe extern "C" fn(*mut c_int, *mut c_int) -> c_int;
type Create =
    unsafe extern "C" fn(*mut Program, *const c_char, *const c_char, c_int, Texts, Texts) -> c_int;
type Compile = unsafe extern "C" fn(Program, c_int, Texts) -> c_int;
type GetSize = unsafe extern "C" fn(Program, *mut usize) -> c_int;
type Get = unsafe extern "C" fn(Program, *mut u8) -> c_int;
type Destroy = unsafe extern "C" fn(*mut Program) -> c_int;

/// What a compilation leaves behind.
#[derive(Clone, Copy)]
pub enum Product {
    Ptx,
    MachineCode,
    Log,
}

impl Product {
    fn getter(self) -> &'static str {
        match self {
            Self::Ptx => "nvrtcGetPTX",
            Self::MachineCode => "nvrtcGetCUBIN",
            Self::Log => "nvrtcGetProgramLog",
        }
    }
}

/// A C string that NVRTC wrote.
pub fn text(bytes: &[u8]) -> String {
    CStr::from_bytes_until_nul(bytes).unwrap_or_default().to_string_lossy().into_owned()
}

/// NVRTC loads a second library when it first compiles, and would not find it off the system's search path.
fn builtins_beside(file: &Path) -> Vec<libloading::Library> {
    let beside = file.parent().and_then(|folder| folder.read_dir().ok());
    let files = beside.into_iter().flatten().flatten();
    let builtins =
        files.filter(|file| file.file_name().to_string_lossy().contains("nvrtc-builtins"));
    // SAFETY: a library of this name, beside NVRTC, is NVRTC's own.
    builtins.filter_map(|file| unsafe { libloading::Library::new(file.path()) }.ok()).collect()
}

pub struct Nvrtc {
    pub library: Library,
    /// Kept open for NVRTC, which asks for them by name alone.
    _builtins: Vec<libloading::Library>,
    /// Major and minor.
    pub version: (i32, i32),
}

impl Nvrtc {
    /// The first library in reach that is new enough.
    pub fn load() -> Result<&'static Self, EngineError> {
        static LOADED: LazyLock<Result<Nvrtc, EngineError>> = LazyLock::new(Nvrtc::search);
        LOADED.as_ref().map_err(EngineError::clone)
    }

    fn search() -> Result<Self, EngineError> {
        let mut cause = "the NVRTC library was not found".to_string();
        for nvrtc in Library::search("nvrtc", &VERSIONED_FILES).filter_map(Self::open) {
            let (major, minor) = nvrtc.version;
            if major >= OLDEST_MAJOR {
                return Ok(nvrtc);
            }
            cause = format!("NVRTC {major}.{minor} is older than {OLDEST_MAJOR}.0");
        }
        Err(EngineError(format!("{cause}. {REMEDY}")))
    }

    fn open(library: Library) -> Option<Self> {
        let (mut major, mut minor) = (0, 0);
        // SAFETY: the signature is that of nvrtc.h, and both pointers are to live integers.
        succeed(unsafe {
            library.function::<Version>("nvrtcVersion").ok()?(&mut major, &mut minor)
        })
        .ok()?;
        Some(Self {
            _builtins: builtins_beside(Path::new(&library.file)),
            library,
            version: (major, minor),
        })
    }

    /// # Safety
    /// The program must be live.
    unsafe fn fetch(&self, program: Program, product: Product) -> Result<Vec<u8>, String> {
        let getter = product.getter();
        let mut size = 0;
        // SAFETY: the buffer has the size that NVRTC gave.
        unsafe {
            succeed(self.library.function::<GetSize>(&format!("{getter}Size"))?(
                program, &mut size,
            ))?;
            let mut bytes = vec![0; size];
            succeed(self.library.function::<Get>(getter)?(program, bytes.as_mut_ptr()))?;
            Ok(bytes)
        }
    }

    /// The product for an architecture such as `sm_80`, or the compiler's complaint.
    pub fn compile(
        &self,
        source: &str,
        architecture: &str,
        product: Product,
    ) -> Result<Vec<u8>, String> {
        let c_string = |text: &str| CString::new(text).map_err(|error| error.to_string());
        let source = c_string(source)?;
        let option = c_string(&format!("--gpu-architecture={architecture}"))?;
        // SAFETY: the strings outlive the program, which lives until it is destroyed here.
        unsafe {
            let create = self.library.function::<Create>("nvrtcCreateProgram")?;
            let compile = self.library.function::<Compile>("nvrtcCompileProgram")?;
            let destroy = self.library.function::<Destroy>("nvrtcDestroyProgram")?;
            let mut program = null_mut();
            succeed(create(&mut program, source.as_ptr(), null(), 0, null(), null()))?;
            let outcome = match succeed(compile(program, 1, &option.as_ptr())) {
                Ok(()) => self.fetch(program, product),
                Err(status) => {
                    Err(self.fetch(program, Product::Log).map_or(status, |log| text(&log)))
                }
            };
            destroy(&mut program);
            outcome
        }
    }
}
