//! dfdx's own kernels under the real nvcc, which `dfdx/ci-check` never calls: `just test-dfdx-kernels`.

#[path = "../build/dfdx_cuda.rs"]
mod dfdx_cuda;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn dfdx_source() -> PathBuf {
    let arguments = ["metadata", "--locked", "--format-version=1", "--filter-platform=host-tuple"];
    let output = Command::new(env!("CARGO")).args(arguments).output().unwrap();
    let metadata: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let packages = metadata["packages"].as_array().unwrap();
    let dfdx = packages.iter().find(|package| package["name"] == "dfdx").unwrap();
    Path::new(dfdx["manifest_path"].as_str().unwrap()).with_file_name("src")
}

/// As dfdx's build script does it.
fn compile(source: &Path, kernel: &Path, capability: &str, scratch: &Path) -> Output {
    let mut nvcc = Command::new("nvcc");
    nvcc.arg(format!("--gpu-architecture=sm_{capability}"));
    nvcc.args(["--ptx", "--default-stream", "per-thread", "--output-directory"]).arg(scratch);
    nvcc.arg("-I").arg(source.join("tensor_ops/utilities")).arg(kernel).output().unwrap()
}

fn set(name: &str, value: &str) {
    // SAFETY: this program has one test, so no other thread reads the environment.
    unsafe { std::env::set_var(name, value) }
}

#[test]
#[ignore = "needs nvcc 12.2 or later"]
fn the_build_refuses_just_where_dfdx_fails_and_its_way_out_compiles_every_kernel() {
    let source = dfdx_source();
    let scratch = tempfile::tempdir().unwrap();
    let kernels: Vec<PathBuf> = walkdir::WalkDir::new(&source)
        .sort_by_file_name()
        .into_iter()
        .map(|entry| entry.unwrap().into_path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "cu"))
        .collect();
    assert_eq!(kernels.len(), 49);
    let sample = source.join("tensor_ops/max_to/max_to.cu");
    let refusal = |capability: &str| {
        set("CUDA_COMPUTE_CAP", capability);
        let refusal = dfdx_cuda::refusal(Path::new(ROOT), scratch.path());
        let compiles = compile(&source, &sample, capability, scratch.path()).status.success();
        assert_eq!(refusal.is_none(), compiles, "sm_{capability}");
        refusal
    };

    set("NVCC_APPEND_FLAGS", "");
    assert_eq!(refusal("80"), None);
    let advice = refusal("75").unwrap();
    let (_, flags) = advice.split_once("NVCC_APPEND_FLAGS='").unwrap();
    set("NVCC_APPEND_FLAGS", flags.split_once("', ").unwrap().0);
    assert_eq!([refusal("75"), refusal("80")], [None, None]);
    for kernel in kernels {
        let output = compile(&source, &kernel, "75", scratch.path());
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
}
