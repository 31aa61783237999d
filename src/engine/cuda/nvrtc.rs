//! NVIDIA's run-time compiler. We load it ourselves, since cudarc takes the first `libnvrtc.so` that it
//! finds, even one of CUDA 11 with a newer one in reach.

use super::packages;
use crate::engine::EngineError;
use libloading::{Library, Symbol};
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

// The signatures of nvrtc.h. Each function returns 0 on success.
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

fn succeed(status: c_int) -> Result<(), String> {
    if status == 0 { Ok(()) } else { Err(format!("error {status}")) }
}

/// NVRTC loads a second library when it first compiles, and would not find it off the system's search path.
fn builtins_beside(file: &Path) -> Vec<Library> {
    let beside = file.parent().and_then(|folder| folder.read_dir().ok());
    let files = beside.into_iter().flatten().flatten();
    let builtins =
        files.filter(|file| file.file_name().to_string_lossy().contains("nvrtc-builtins"));
    // SAFETY: a library of this name, beside NVRTC, is NVRTC's own.
    builtins.filter_map(|file| unsafe { Library::new(file.path()) }.ok()).collect()
}

pub struct Nvrtc {
    library: Library,
    /// Kept open for NVRTC, which asks for them by name alone.
    _builtins: Vec<Library>,
    /// The name under which it was found.
    pub file: String,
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
        let files = VERSIONED_FILES.map(String::from).into_iter();
        let mut cause = "the NVRTC library was not found".to_string();
        // Python is asked only if the system's own search fails.
        let in_packages = std::iter::once_with(|| packages::find(&VERSIONED_FILES)).flatten();
        let files = files
            .chain(cudarc::get_lib_name_candidates("nvrtc"))
            .chain(in_packages.map(|path| path.to_string_lossy().into_owned()));
        for nvrtc in files.filter_map(Self::open) {
            let (major, minor) = nvrtc.version;
            if major >= OLDEST_MAJOR {
                return Ok(nvrtc);
            }
            cause = format!("NVRTC {major}.{minor} is older than {OLDEST_MAJOR}.0");
        }
        Err(EngineError(format!("{cause}. {REMEDY}")))
    }

    fn open(file: String) -> Option<Self> {
        let (mut major, mut minor) = (0, 0);
        // SAFETY: a library of this name is NVRTC, and both pointers are to live integers.
        unsafe {
            let library = Library::new(&file).ok()?;
            succeed(library.get::<Version>("nvrtcVersion").ok()?(&mut major, &mut minor)).ok()?;
            Some(Self {
                library,
                _builtins: builtins_beside(Path::new(&file)),
                file,
                version: (major, minor),
            })
        }
    }

    /// # Safety
    /// `F` must be the function's signature.
    unsafe fn function<F>(&self, name: &str) -> Result<Symbol<'_, F>, String> {
        unsafe { self.library.get(name) }.map_err(|_| format!("{} has no {name}", self.file))
    }

    /// # Safety
    /// The program must be live.
    unsafe fn fetch(&self, program: Program, product: Product) -> Result<Vec<u8>, String> {
        let getter = product.getter();
        let mut size = 0;
        // SAFETY: the buffer has the size that NVRTC gave.
        unsafe {
            succeed(self.function::<GetSize>(&format!("{getter}Size"))?(program, &mut size))?;
            let mut bytes = vec![0; size];
            succeed(self.function::<Get>(getter)?(program, bytes.as_mut_ptr()))?;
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
            let create = self.function::<Create>("nvrtcCreateProgram")?;
            let compile = self.function::<Compile>("nvrtcCompileProgram")?;
            let destroy = self.function::<Destroy>("nvrtcDestroyProgram")?;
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
