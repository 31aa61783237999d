//! The GPU kit on the stand-in driver: `just test-gpu-kit`.

use std::path::{Path, PathBuf};
use std::process::Command;

/// The stand-in is slow, so only a tiny suite trains in time.
const CIRCLE: &str = r#"(
    name: "circle",
    problem: Kolmogorov(domain: Periodic(dim: 1, from: 0, to: "2*pi"), diffusion: 0.5, drift: [2], find: Near([(re: -0.4, im: 2.1)])),
    recipe: (width: 4, depth: 1, batch: 64, spare: 0, envelope: false, harmonics: 1, rate: 0.05, accuracy: 0.02, extensions: 0,
             stages: [(steps: 40, warmup: 5, weights: (target: 1)), (steps: 160, warmup: 0, rate: (1, 0))]),
    expect: (eigenvalues: [(re: -0.5, im: 2)]),
)"#;

/// The spectral method solves this on the CPU.
const STRING: &str = r#"(name: "string", problem: Schrodinger(domain: Box(dim: 1, from: 0, to: 1), diffusion: 1, potential: "x", find: Lowest(1)))"#;

const CHECKS: [&str; 4] = ["out put", "my suite.ron", "64", "4"];

fn kit() -> PathBuf {
    std::env::var_os("GPU_KIT").expect("GPU_KIT names the kit's folder").into()
}

/// The exit status, the verdict of each part, and the whole summary.
fn run(arguments: &[&str], suite: &str, fault: &str) -> (i32, Vec<String>, String) {
    let desk = tempfile::tempdir().unwrap();
    std::fs::write(desk.path().join("my suite.ron"), suite).unwrap();
    let mut command = Command::new(kit().join("run"));
    command.current_dir(desk.path()).args(arguments).env("SHIM_FLAGS", "-O2");
    // `just test-cuda-shim` runs the others.
    command.env("KIT_TESTS", "on_a_card_dfdx");
    // Neither Rust nor an environment with JAX is in reach.
    let status = command.env("PATH", "/usr/bin:/bin").env("SHIM_FAULT", fault).status().unwrap();
    let summary = std::fs::read_to_string(desk.path().join("out put/summary.md")).unwrap();
    let rows = summary.lines().filter(|line| line.starts_with("| "));
    let verdicts = rows.skip(1).map(|row| row.split(" | ").nth(1).unwrap().into()).collect();
    (status.code().unwrap(), verdicts, summary)
}

#[test]
#[ignore = "needs the kit and the host shim: just test-gpu-kit"]
fn every_part_passes() {
    let (status, verdicts, summary) = run(&CHECKS, CIRCLE, "");
    assert_eq!((status, verdicts), (0, vec!["passed".to_string(); 7]), "{summary}");
    assert_eq!(summary.matches("difference from dfdx").count(), 2, "{summary}");
    assert!(
        summary.contains("on_a_card_dfdx_trains_each") && summary.contains("ms per whole step")
    );

    let size = |file: &Path| file.metadata().unwrap().len();
    let files = std::fs::read_dir(kit()).unwrap();
    assert!(files.map(|file| size(&file.unwrap().path())).sum::<u64>() <= 45_000_000);
}

#[test]
#[ignore = "needs the kit and the host shim: just test-gpu-kit"]
fn it_goes_on_past_failures() {
    let (status, verdicts, summary) = run(&CHECKS, CIRCLE, "old-driver");
    assert!(status == 1 && verdicts.len() == 7, "{summary}");
    assert!(verdicts.iter().all(|verdict| verdict.starts_with("FAILED")), "{summary}");
    assert!(summary.contains("The driver is older"), "{summary}");
}

#[test]
#[ignore = "needs the kit and the host shim: just test-gpu-kit"]
fn a_run_that_falls_back_to_the_cpu_fails() {
    let (status, verdicts, summary) = run(&["--large", "out put", "my suite.ron"], STRING, "");
    assert_eq!(verdicts, ["passed", "FAILED: it did not run on the card"], "{summary}");
    assert_eq!(status, 1);
}

#[test]
#[ignore = "needs the kit and the host shim: just test-gpu-kit"]
fn without_a_card_or_a_driver_it_exits_with_2() {
    assert_eq!(run(&CHECKS, CIRCLE, "no-card").0, 2);
    let desk = tempfile::tempdir().unwrap();
    let mut command = Command::new(kit().join("run"));
    command.arg(desk.path()).env_remove("LD_LIBRARY_PATH").env("CUDA_VISIBLE_DEVICES", "-1");
    assert_eq!(command.status().unwrap().code(), Some(2));
}

#[test]
#[ignore = "needs the kit and the host shim: just test-gpu-kit"]
fn the_full_profile_is_timed_against_two_cores() {
    let (status, verdicts, summary) = run(&["--full", "out put", "my suite.ron"], CIRCLE, "");
    assert!(
        status == 0 && verdicts.len() == 4 && verdicts[3].ends_with("times as fast"),
        "{summary}"
    );
}
