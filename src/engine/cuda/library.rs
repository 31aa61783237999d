//! NVIDIA's libraries beside the driver. We load them ourselves: cudarc takes the first of a name that it finds,
//! however old, knows no file of CUDA 13, and does not look among Python's packages.

use super::packages;
use libloading::Symbol;
use std::ffi::c_int;

pub struct Library {
    library: libloading::Library,
    /// The name under which it was found.
    pub file: String,
}

/// Every function of these libraries returns 0 on success.
pub fn succeed(status: c_int) -> Result<(), String> {
    if status == 0 { Ok(()) } else { Err(format!("error {status}")) }
}

impl Library {
    /// The libraries of this name in reach, the `versioned` files first. Each is opened only when its turn comes, so
    /// Python is asked only if the system's own search has given none that will do.
    pub fn search(name: &str, versioned: &'static [&str]) -> impl Iterator<Item = Self> {
        let in_packages = std::iter::once_with(|| packages::find(versioned)).flatten();
        let files = (versioned.iter().map(|file| file.to_string()))
            .chain(cudarc::get_lib_name_candidates(name))
            .chain(in_packages.map(|path| path.to_string_lossy().into_owned()));
        // SAFETY: a library of such a name is NVIDIA's.
        files.filter_map(|file| {
            Some(Self { library: unsafe { libloading::Library::new(&file) }.ok()?, file })
        })
    }

    /// # Safety
    /// `F` must be the function's signature.
    pub unsafe fn function<F>(&self, name: &str) -> Result<Symbol<'_, F>, String> {
        unsafe { self.library.get(name) }.map_err(|_| format!("{} has no {name}", self.file))
    }
}
