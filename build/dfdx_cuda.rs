//! Finds out whether dfdx's kernels will clash with the CUDA toolkit, as `dfdx_half.cuh` explains. A build
//! script cannot pass flags to a dependency's, so it can only say which to set.

use std::path::Path;
use std::process::Command;

/// The lines of dfdx's `compatibility.cuh` that clash, in short.
const PROBE: &str = "#include <cuda_fp16.h>
#if __CUDA_ARCH__ < 800
__device__ __forceinline__ __half __hmax_nan(__half a, __half) { return a; }
#endif
";

/// The compute capability that dfdx compiles for, without its dot.
fn capability() -> Option<String> {
    std::env::var("CUDA_COMPUTE_CAP").ok().or_else(|| {
        let query = ["--query-gpu=compute_cap", "--format=csv"];
        let table = Command::new("nvidia-smi").args(query).output().ok()?.stdout;
        Some(String::from_utf8_lossy(&table).lines().nth(1)?.trim().replace('.', ""))
    })
}

/// The cause and the way out, if the kernels clash. Other faults of the toolkit are left for dfdx to name.
pub fn refusal(root: &Path, scratch: &Path) -> Option<String> {
    let architecture = format!("sm_{}", capability()?);
    std::fs::write(scratch.join("probe.cu"), PROBE).ok()?;
    let arguments = ["--ptx", "--gpu-architecture", &architecture, "probe.cu"];
    let output = Command::new("nvcc").current_dir(scratch).args(arguments).output().ok()?;
    let clashes =
        !output.status.success() && String::from_utf8_lossy(&output.stderr).contains("__hmax_nan");
    let header = root.join("build").join("dfdx_half.cuh");
    clashes.then(|| {
        format!(
            "dfdx's kernels do not compile for this card ({architecture}) with this CUDA toolkit, as both define __hmax_nan. \
             Build with NVCC_APPEND_FLAGS='--pre-include \"{}\"', as `just replicate-cuda` does; \
             or leave out the feature dfdx-cuda, and use --engine cuda",
            header.display()
        )
    })
}
