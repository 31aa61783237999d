//! The GPU kit on the stand-in driver: `just test-gpu-kit`.

use std::path::{Path, PathBuf};
use std::process::Command;

/// The stand-in starts a process for each launch, so only a tiny suite trains in time.
const CIRCLE: &str = r#"(
    name: "circle",
    problem: Kolmogorov(domain: Periodic(dim: 1, from: 0, to: "2*pi"), diffusion: 0.5, drift: [2], find: Near([(re: -0.4, im: 2.1)])),
    recipe: (width: 4, depth: 1, batch: 64, spare: 0, envelope: false, harmonics: 1, rate: 0.05, accuracy: 0.02, extensions: 0,
             stages: [(steps: 40, warmup: 5, weights: (target: 1)), (steps: 160, warmup: 0, rate: (1, 0))]),
    expect: (eigenvalues: [(re: -0.5, im: 2)]),
)"#;

/// The fused kernel has no f64, so `--engine cuda` leaves this to the CPU.
const LINE: &str = r#"(
    name: "line",
    problem: Gelfand(domain: Box(dim: 1, from: 0, to: 1), nonlinearity: "exp(u)", amplitude: (from: 0.2, to: 0.4)),
    recipe: (width: 6, depth: 2, batch: 128, validation: 1024),
)"#;

fn kit() -> PathBuf {
    std::env::var_os("GPU_KIT").expect("GPU_KIT names the kit's folder").into()
}

/// The exit status, the verdict of each part but that of JAX, and the whole summary.
fn run(suite: &str, fault: &str) -> (i32, Vec<String>, String) {
    let desk = tempfile::tempdir().unwrap();
    std::fs::write(desk.path().join("my suite.ron"), suite).unwrap();
    let mut command = Command::new(kit().join("run"));
    command.current_dir(desk.path()).args(["out put", "my suite.ron", "64"]);
    // Neither Rust nor an environment with JAX is in reach.
    let status = command.env("PATH", "/usr/bin:/bin").env("SHIM_FAULT", fault).status().unwrap();
    let summary = std::fs::read_to_string(desk.path().join("out put/summary.md")).unwrap();
    let rows = summary.lines().filter(|line| line.starts_with("| ") && !line.contains("JAX"));
    let verdicts = rows.skip(1).map(|row| row.split(" | ").nth(1).unwrap().into()).collect();
    (status.code().unwrap(), verdicts, summary)
}

#[test]
#[ignore = "needs the kit and the host shim: just test-gpu-kit"]
fn every_part_passes() {
    let (status, verdicts, summary) = run(CIRCLE, "");
    assert_eq!((status, verdicts), (0, vec!["passed".to_string(); 6]), "{summary}");
    assert_eq!(summary.matches("difference from dfdx").count(), 2, "{summary}");
    assert!(summary.contains("on_a_card_dfdx_matches") && summary.contains("a step beside JAX"));

    let size = |file: &Path| file.metadata().unwrap().len();
    let files = std::fs::read_dir(kit()).unwrap();
    assert!(files.map(|file| size(&file.unwrap().path())).sum::<u64>() <= 45_000_000);
}

#[test]
#[ignore = "needs the kit and the host shim: just test-gpu-kit"]
fn it_goes_on_past_failures() {
    let (status, verdicts, summary) = run(CIRCLE, "old-driver");
    assert!(status == 1 && verdicts.len() == 6, "{summary}");
    assert!(verdicts.iter().all(|verdict| verdict.starts_with("FAILED")), "{summary}");
    assert!(summary.contains("The driver is older"), "{summary}");
}

#[test]
#[ignore = "needs the kit and the host shim: just test-gpu-kit"]
fn a_run_that_falls_back_to_the_cpu_fails() {
    let (status, verdicts, summary) = run(LINE, "");
    assert_eq!(verdicts[2..4], ["FAILED: it did not run on the card", "passed"], "{summary}");
    assert_eq!(status, 1);
}

#[test]
#[ignore = "needs the kit and the host shim: just test-gpu-kit"]
fn without_a_card_or_a_driver_it_exits_with_2() {
    assert_eq!(run(CIRCLE, "no-card").0, 2);
    let desk = tempfile::tempdir().unwrap();
    let mut command = Command::new(kit().join("run"));
    command.arg(desk.path()).env_remove("LD_LIBRARY_PATH").env("CUDA_VISIBLE_DEVICES", "-1");
    assert_eq!(command.status().unwrap().code(), Some(2));
}
