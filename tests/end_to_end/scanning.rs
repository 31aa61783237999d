//! `--set` and `scan`.

use crate::support::*;
use eigenbench::{Options, Status, Suite};
use std::f64::consts::PI;

/// λₖ = (kπ/L)² + lift.
const ROD: &str = r#"(
    name: "rod",
    constants: {"L": 1, "lift": 0},
    problem: Schrodinger(domain: Box(dim: 1, from: 0, to: "L"), diffusion: 1, potential: "lift", find: Lowest(2)),
    recipe: (width: 8, depth: 1, batch: 64, steps: 900, validation: 4096),
    expect: (eigenvalues: [(re: "(pi/L)^2 + lift"), (re: "(2*pi/L)^2 + lift")]),
)"#;

/// λₖ = −k²/2 + ik × speed.
const DRIFT: &str = r#"(
    name: "drift",
    constants: {"speed": 2},
    problem: Kolmogorov(domain: Periodic(dim: 1, from: 0, to: "2*pi"), diffusion: 0.5, drift: ["speed"], find: Near([(re: -0.4, im: 2.1)])),
    recipe: (width: 8, depth: 1, batch: 64, steps: 1500, validation: 4096),
)"#;

/// The cells of one column of a scan's table.
fn column(desk: &Desk, out: &str, name: &str) -> Vec<String> {
    let text = desk.read(&format!("{out}/scan.csv"));
    let mut rows = text.lines().map(|line| line.split(','));
    let at = rows.next().unwrap().position(|own| own == name).unwrap();
    rows.map(|mut row| row.nth(at).unwrap().into()).collect()
}

#[track_caller]
fn assert_column(desk: &Desk, name: &str, exact: &[f64]) {
    let found = column(desk, "out", name);
    let is_near = |(found, exact): (&String, &f64)| {
        (found.parse::<f64>().unwrap() / exact - 1.0).abs() < 2e-3
    };
    assert!(
        found.len() == exact.len() && found.iter().zip(exact).all(is_near),
        "{name}: {found:?}"
    );
}

#[test]
fn set_changes_a_constant_for_check_run_and_the_saved_suite() {
    let desk = Desk::with(ROD);
    desk.run("check suite.ron --set L=5 --set L=2*pi").exits(0).says("L = 6.283");
    desk.run("run suite.ron --out out --threads 1 --set L=pi --set lift=-3").exits(0);
    assert!((desk.result("out/rod")["eigenvalues"][0]["re"].as_f64().unwrap() + 2.0).abs() < 2e-3);
    desk.run("check out/rod/suite.ron").exits(0).says("lift = -3");
    desk.run("run suite.ron --out out --max-steps 5 --set L=2").exits(1);
    desk.run("run suite.ron --out out --resume --set L=3").exits(2).says("a different problem");
}

#[test]
fn set_reaches_a_sweeps_runs_and_tells_them_apart() {
    let desk = Desk::with(ROD);
    for (lift, left) in [(7, 1), (7, 0), (9, 1)] {
        let reply =
            desk.run(&format!("sweep suite.ron --seeds 1 --out out --set L=pi --set lift={lift}"));
        reply.exits(0).says(&format!("{left} of 1 tasks are still to run"));
        let found = desk.result("out/seed-1/rod")["eigenvalues"][0]["re"].as_f64().unwrap();
        assert!((found - f64::from(lift + 1)).abs() < 1e-2, "{found}");
    }
}

#[test]
fn a_baseline_for_other_constants_is_left_out_with_a_note() {
    let desk = Desk::new();
    desk.copy(&project("tests/fixtures/format-1"), ".");
    let run = |eps: &str| {
        desk.run(&format!("run suites/wave.ron --out out --max-steps 1 --set eps={eps}")).exits(1)
    };
    run("0.5").says("relative L2 error");
    assert!(!run("0.4").says("nothing was checked against it").out.contains("L2"));
}

#[test]
fn wrong_calls_name_their_cause_before_any_training() {
    let desk = Desk::with(ROD);
    for (call, cause) in [
        ("run suite.ron --set lifts=1", "did you mean `lift`"),
        ("run suite.ron --set L", "NAME=VALUE"),
        ("run suite.ron --set L=one", "`one`"),
        ("run suite.ron --set L=nan", "nan"),
        ("scan suite.ron --vary g=0:1:3", "this suite has L, lift"),
        ("scan suite.ron --vary L=1:2", "NAME=FROM:TO:COUNT"),
        ("scan suite.ron --vary L=2:-1:4", "with L = 0.0"),
        ("scan suite.ron --vary L=1:2:2 --set L=3", "both set and varied"),
        ("scan stepanov-flow --vary a=1:2:2", "a Flow"),
    ] {
        desk.run(&format!("{call} --out out")).exits(2).says(cause);
    }
    assert!(!desk.path("out").exists());
}

#[test]
fn a_scan_follows_the_levels_and_goes_on_after_a_kill() {
    let desk = Desk::with(ROD);
    let call = "scan suite.ron --vary L=1:2:3 --set lift=1 --threads 1";
    desk.run(&format!("{call} --out whole")).exits(0).says("scan.svg");
    desk.run(&format!("{call} --out out --max-steps 50")).exits(1).says("after 0 of 3 values");
    assert_eq!(column(&desk, "out", "status"), ["stopped"]);
    let mut child = desk.start(&format!("{call} --out out"));
    wait_until(|| desk.path("out/L=1.5/rod/checkpoint.bin").exists());
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
    // Without a checkpoint, the second run must start from the first one's saved modes.
    std::fs::remove_file(desk.path("out/L=1.5/rod/checkpoint.bin")).ok();
    desk.run(&format!("{call} --out out")).exits(0).says("L = 1.0: already finished");
    assert_eq!(desk.read("out/scan.csv"), desk.read("whole/scan.csv"));
    assert_eq!(column(&desk, "out", "status"), ["converged"; 3]);
    assert_eq!(column(&desk, "out", "L"), ["1.0", "1.5", "2.0"]);
    for k in [1.0, 2.0] {
        assert_column(
            &desk,
            &format!("re{k}"),
            &[1.0, 1.5, 2.0].map(|length| (k * PI / length).powi(2) + 1.0),
        );
    }
    assert!(desk.read("out/scan.svg").contains("mode 2"));
}

#[test]
fn a_scan_in_rust_stays_with_its_eigenvalue_when_another_comes_nearer_to_the_target() {
    let desk = Desk::new();
    let mut options = Options::default();
    (options.out, options.threads) = (Some(desk.path("out")), Some(1));
    // At the last speed, the target is nearest to λ = 0.
    let speeds = [2.0, 2.5, 5.0];
    let scan = eigenbench::scan(&Suite::parse(DRIFT).unwrap(), "speed", &speeds, &options).unwrap();
    assert!(scan.points.iter().all(|point| point.outcome.result.status == Status::Converged));
    assert_column(&desk, "im1", &speeds);
    assert!(desk.path("out/scan-im.svg").exists());
}

#[test]
fn a_scan_follows_a_fold() {
    let scaled = edited(DISC, "\"exp(u)\"", "\"a*exp(u)\"");
    let desk = Desk::with(&edited(&scaled, "problem:", "constants: {\"a\": 1}, problem:"));
    desk.run("scan suite.ron --vary a=1:2:2 --out out --threads 1").exits(0);
    assert_column(&desk, "fold_lambda1", &[2.0, 1.0]);
}

#[test]
fn no_report_leaves_the_table_and_draws_nothing() {
    let desk = Desk::with(
        r#"(name: "rod", constants: {"g": 0}, problem: Schrodinger(domain: Box(dim: 1, from: 0, to: 1), diffusion: 1, potential: "g", find: Lowest(1)))"#,
    );
    desk.run("scan suite.ron --vary g=0:1:2 --out out --no-report").exits(0);
    assert!(desk.path("out/scan.csv").exists() && !desk.path("out/scan.svg").exists());
}
