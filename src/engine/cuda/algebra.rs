//! The four routines of cuBLAS and cuSOLVER that the normal equations need.
//!
//! Matrices are stored by columns. Each handle is bound to the card's stream and keeps its defaults: scalars are read
//! from the host, and results are the same on every run. No call here is ever recorded in a graph.

use super::library::{Library, succeed};
use super::types::Address;
use crate::engine::EngineError;
use cudarc::driver::CudaStream;
use std::ffi::{c_int, c_void};
use std::sync::Arc;

/// Those of CUDA 12 lead, as they run on the drivers of both 12 and 13.
const BLAS_FILES: &[&str] = if cfg!(windows) {
    &["cublas64_12.dll", "cublas64_13.dll"]
} else {
    &["libcublas.so.12", "libcublas.so.13"]
};
const SOLVER_FILES: &[&str] = if cfg!(windows) {
    &["cusolver64_11.dll", "cusolver64_12.dll"]
} else {
    &["libcusolver.so.11", "libcusolver.so.12"]
};

// The constants and signatures of cublas_api.h and cusolverDn.h.
const LOWER: c_int = 0;
const TRANSPOSED: c_int = 1;
type Handle = *mut c_void;
type Doubles = Address<f64>;
type Scalar = *const f64;
type Create = unsafe extern "C" fn(*mut Handle) -> c_int;
type SetStream = unsafe extern "C" fn(Handle, *mut c_void) -> c_int;
type Destroy = unsafe extern "C" fn(Handle) -> c_int;
#[rustfmt::skip]
type Syrk = unsafe extern "C" fn(Handle, c_int, c_int, c_int, c_int, Scalar, Doubles, c_int, Scalar, Doubles, c_int) -> c_int;
#[rustfmt::skip]
type Gemv = unsafe extern "C" fn(Handle, c_int, c_int, c_int, Scalar, Doubles, c_int, Doubles, c_int, Scalar, Doubles, c_int) -> c_int;
type PotrfSize = unsafe extern "C" fn(Handle, c_int, c_int, Doubles, c_int, *mut c_int) -> c_int;
#[rustfmt::skip]
type Potrf = unsafe extern "C" fn(Handle, c_int, c_int, Doubles, c_int, Doubles, c_int, Address<i32>) -> c_int;
#[rustfmt::skip]
type Potrs = unsafe extern "C" fn(Handle, c_int, c_int, c_int, Doubles, c_int, Doubles, c_int, Address<i32>) -> c_int;

/// A matrix on the card, whose columns begin `stride` entries apart.
#[derive(Clone, Copy, Default)]
pub struct Matrix {
    pub first: Doubles,
    pub rows: i32,
    pub columns: i32,
    pub stride: i32,
}

/// A library with a handle on one stream.
struct Opened {
    library: Library,
    stream: Arc<CudaStream>,
    handle: Handle,
    destroy: Destroy,
}

// SAFETY: both libraries allow a handle to be used from any thread, and ours is not configured after it is made.
unsafe impl Send for Opened {}
unsafe impl Sync for Opened {}

impl Opened {
    /// None if the library cannot start, as when it is newer than the driver. The names are those of its functions.
    fn new(
        library: Library,
        stream: &Arc<CudaStream>,
        [create, set_stream, destroy]: [&str; 3],
    ) -> Option<Self> {
        let mut handle = std::ptr::null_mut();
        stream.context().bind_to_thread().ok()?;
        // SAFETY: the signatures are the headers', and `destroy` is kept only as long as its library.
        unsafe {
            let destroy = *library.function::<Destroy>(destroy).ok()?;
            succeed(library.function::<Create>(create).ok()?(&mut handle)).ok()?;
            let opened = Self { library, stream: stream.clone(), handle, destroy };
            let bind = |set: SetStream| set(handle, stream.cu_stream().cast());
            opened.call(set_stream, bind).ok().map(|()| opened)
        }
    }

    /// # Safety
    /// `F` must be the signature of the function of this name.
    unsafe fn call<F: Copy>(
        &self,
        name: &str,
        call: impl FnOnce(F) -> c_int,
    ) -> Result<(), EngineError> {
        self.stream.context().bind_to_thread()?;
        let function = unsafe { self.library.function::<F>(name) }.map_err(EngineError)?;
        succeed(call(*function)).or_else(|status| {
            // If the card itself has failed, the driver knows better why.
            self.stream.synchronize()?;
            Err(EngineError(format!("{name} reports {status}. The GPU may be out of memory: lower `batch`, or use --engine simd")))
        })
    }
}

impl Drop for Opened {
    fn drop(&mut self) {
        if self.stream.context().bind_to_thread().is_ok() {
            // SAFETY: the handle is live, and is not used again.
            unsafe { (self.destroy)(self.handle) };
        }
    }
}

/// In each of its unsafe methods, the addresses must be of live arrays of the sizes that the matrices imply.
pub struct Algebra {
    blas: Opened,
    solver: Opened,
}

impl Algebra {
    pub(super) fn open(stream: &Arc<CudaStream>) -> Result<Self, EngineError> {
        let first = |name: &str, files, functions: [&str; 3]| {
            Library::search(name, files).find_map(|library| Opened::new(library, stream, functions)).ok_or_else(|| {
                EngineError(format!("no {name} library was found that starts. `pip install nvidia-cusolver-cu12` brings cuBLAS and cuSOLVER"))
            })
        };
        Ok(Self {
            blas: first(
                "cublas",
                BLAS_FILES,
                ["cublasCreate_v2", "cublasSetStream_v2", "cublasDestroy_v2"],
            )?,
            solver: first(
                "cusolver",
                SOLVER_FILES,
                ["cusolverDnCreate", "cusolverDnSetStream", "cusolverDnDestroy"],
            )?,
        })
    }

    pub fn files(&self) -> [&str; 2] {
        [&self.blas, &self.solver].map(|opened| opened.library.file.as_str())
    }

    /// Writes the lower triangle of AᵀA, and leaves the upper one as it is.
    pub(super) unsafe fn gram(&self, a: Matrix, to: Matrix) -> Result<(), EngineError> {
        let Opened { handle, .. } = self.blas;
        unsafe {
            self.blas.call("cublasDsyrk_v2", |syrk: Syrk| {
                syrk(
                    handle, LOWER, TRANSPOSED, a.columns, a.rows, &1.0, a.first, a.stride, &0.0,
                    to.first, to.stride,
                )
            })
        }
    }

    /// Writes −Aᵀx.
    pub(super) unsafe fn negative_product(
        &self,
        a: Matrix,
        x: Doubles,
        to: Doubles,
    ) -> Result<(), EngineError> {
        let Opened { handle, .. } = self.blas;
        unsafe {
            self.blas.call("cublasDgemv_v2", |gemv: Gemv| {
                gemv(
                    handle, TRANSPOSED, a.rows, a.columns, &-1.0, a.first, a.stride, x, 1, &0.0,
                    to, 1,
                )
            })
        }
    }

    /// The number of entries of workspace that [`Algebra::factorise`] needs.
    pub(super) unsafe fn workspace(&self, a: Matrix) -> Result<i32, EngineError> {
        let (handle, mut entries) = (self.solver.handle, 0);
        unsafe {
            self.solver.call("cusolverDnDpotrf_bufferSize", |size: PotrfSize| {
                size(handle, LOWER, a.rows, a.first, a.stride, &mut entries)
            })
        }?;
        Ok(entries)
    }

    /// Replaces a lower triangle by its Cholesky factor. `status` becomes 0 if it is positive definite.
    pub(super) unsafe fn factorise(
        &self,
        a: Matrix,
        (workspace, entries): (Doubles, i32),
        status: Address<i32>,
    ) -> Result<(), EngineError> {
        let Opened { handle, .. } = self.solver;
        unsafe {
            self.solver.call("cusolverDnDpotrf", |potrf: Potrf| {
                potrf(handle, LOWER, a.rows, a.first, a.stride, workspace, entries, status)
            })
        }
    }

    /// Replaces x by (LLᵀ)⁻¹x.
    pub(super) unsafe fn solve(
        &self,
        factor: Matrix,
        x: Doubles,
        status: Address<i32>,
    ) -> Result<(), EngineError> {
        let Opened { handle, .. } = self.solver;
        unsafe {
            self.solver.call("cusolverDnDpotrs", |potrs: Potrs| {
                potrs(
                    handle,
                    LOWER,
                    factor.rows,
                    1,
                    factor.first,
                    factor.stride,
                    x,
                    factor.rows,
                    status,
                )
            })
        }
    }
}
