//! The commands on good input.

use crate::support::*;
use std::f64::consts::PI;

#[test]
fn one_seed_gives_one_fingerprint_on_any_threads_and_seeds_differ() {
    for (name, suite) in [("well", WELL), ("circle", CIRCLE), ("disc", DISC)] {
        let desk = Desk::with(suite);
        let fingerprint = |flags: &str| {
            desk.run(&format!("run suite.ron --out out --no-report {flags}")).exits(0);
            desk.fingerprint(&format!("out/{name}"))
        };
        let first = fingerprint("--threads 1");
        assert_eq!(
            [&first, &first],
            [&fingerprint("--threads 2"), &fingerprint("--threads 3")],
            "{name}"
        );
        assert_ne!(first, fingerprint("--seed 2"), "{name}");

        desk.run(&format!("run out/{name}/suite.ron --out again --profile full")).exits(0);
        assert_eq!(
            first,
            desk.fingerprint(&format!("again/{name}")),
            "the resolved {name} must leave no default open"
        );
    }
}

#[test]
fn the_dfdx_engine_trains_every_kind() {
    let short = edited(
        &edited(DISC, "to: 1.7, at: [1.23]), solutions_at: [1.9]", "to: 0.6)"),
        "folds: [(lambda: 2)]",
        "branch: [(amplitude: 0.6, lambda: \"8*(exp(0.3) - 1)/exp(0.6)\")]",
    );
    for (name, suite) in [("well", WELL), ("circle", CIRCLE), ("disc", &short)] {
        let desk = Desk::with(suite);
        desk.run("run suite.ron --engine dfdx --out out --threads 1").exits(0);
        assert_eq!(desk.result(&format!("out/{name}"))["engine"], "dfdx");
    }
}

#[test]
fn eval_gives_the_modes() {
    let desk = Desk::with(&edited(WELL, "steps: 900, validation: 8192", "steps: 4000"));
    desk.run("run suite.ron --out out").exits(0);
    desk.write("points.csv", "X2;note;x1\n0,5;a;0,25\n1;b;0,5\n0,5;c;7\n");
    let reply =
        desk.run("eval out/well --points points.csv").exits(0).says("1 point(s) lie outside");
    assert!(
        reply.out.starts_with("x1,x2,re1,im1\n0.25,0.5,") && reply.out.ends_with("7.0,0.5,,\n"),
        "{}",
        reply.out
    );
    let table = reply.table();
    assert!(
        (table[0][2].abs() - 2.0 * (PI / 4.0).sin()).abs() < 2e-3 && table[1][2].abs() < 1e-12,
        "{table:?}"
    );
    desk.run("eval out/well --points points.csv --amplitude 1").exits(2).says("no branch");
    desk.run("eval out/none --points points.csv").exits(2).says("result.json");
}

/// On the disc, u = A − 2 log(1 + br²) and λ = 8b/(1 + b)², with b = e^(A/2) − 1.
#[test]
fn a_branch_lands_on_its_amplitudes_and_can_be_evaluated() {
    let desk = Desk::with(DISC);
    desk.run("run suite.ron --out out").exits(0);
    let result = desk.result("out/disc");
    let number = |value: &serde_json::Value| value.as_f64().unwrap();
    let amplitudes: Vec<f64> = result["branch"]
        .as_array()
        .unwrap()
        .iter()
        .map(|point| number(&point["amplitude"]))
        .collect();
    assert!(
        amplitudes.is_sorted()
            && amplitudes[0] == 0.5
            && amplitudes.contains(&1.23)
            && amplitudes.ends_with(&[1.7]),
        "{amplitudes:?}"
    );
    assert!((number(&result["folds"][0]["amplitude"]) - 4f64.ln()).abs() < 1e-3);
    assert!((number(&result["solutions"][0]["lambda"]) - 1.9).abs() < 1e-4);

    desk.write("points.csv", "x1,x2\n0.3,0.4\n");
    let reply =
        desk.run("eval out/disc --points points.csv --amplitude 1.23").exits(0).says("x1,x2,u\n");
    assert!(
        (reply.table()[0][2] - (1.23 - 2.0 * (1.0 + 0.25 * (0.615f64.exp() - 1.0)).ln())).abs()
            < 1e-4
    );
    desk.run("eval out/disc --points points.csv --amplitude 1.11").exits(2).says("1.23");
    desk.run("eval out/disc --points points.csv").exits(2).says("--amplitude");
}

#[test]
fn a_report_needs_no_weights_and_keeps_text_as_text() {
    let hostile = edited(
        WELL,
        "name: \"well\",",
        "name: \"=a<b>&'c\", title: \"<script>alert(1)</script> [x](y) | *z*\",",
    );
    let desk = Desk::with(&edited(
        &hostile,
        "steps: 900",
        "stages: [(name: \"=cmd</text>\", steps: 900, rate: (1, 0))]",
    ));
    desk.run("run suite.ron --out out").exits(0);
    std::fs::remove_file(desk.path("out/=a<b>&'c/weights.safetensors")).unwrap();
    desk.run("report out --out again").exits(0);
    for page in ["report.html", "report.md", "errors.csv", "errors.tex"] {
        let text = desk.read(&format!("again/{page}"));
        assert_eq!(text, desk.read(&format!("out/{page}")));
        assert!(
            !text.contains("<script")
                && (page == "report.html" || !text.contains("[x](y)"))
                && !text.contains("\n=a"),
            "{page}"
        );
    }
    assert!(desk.read("out/=a<b>&'c/history.csv").contains(",'=cmd"));
    assert!(desk.read("again/figures/-a-b---c-training-1.svg").contains("=cmd&lt;/text&gt;"));
}

#[test]
fn list_and_check() {
    let desk = Desk::new();
    insta::assert_snapshot!(desk.run("list").exits(0).out);
    insta::assert_snapshot!(desk.run("check gelfand-4d-two-holes").exits(0).out);
    desk.run("completions bash").exits(0).says("--max-steps");
}

#[test]
fn bench_prints_its_fields() {
    let reply: serde_json::Value = serde_json::from_str(
        &Desk::new().run("bench --json --engine simd --threads 2").exits(0).out,
    )
    .unwrap();
    let operations = reply["step_ms"].as_f64().unwrap() * reply["gflops"].as_f64().unwrap() * 1e6;
    assert!(
        (operations / 0.672e9 - 1.0).abs() < 0.01
            && reply["engine"] == "simd"
            && reply["threads"] == 2,
        "{reply}"
    );
}

#[test]
fn baseline_check_notices_a_changed_value_and_a_changed_problem() {
    let desk = Desk::with(&built_in("gelfand-3d"));
    desk.run("baseline gelfand-3d gelfand-4d schrodinger --check").exits(0);
    desk.run("baseline suite.ron").exits(0);
    desk.run("baseline suite.ron --check").exits(0).says("agrees");
    let stored = desk.read("baselines/gelfand-3d.ron");
    desk.write("baselines/gelfand-3d.ron", edited(&stored, "3.25219", "3.25218"));
    desk.run("baseline suite.ron --check").exits(1).says("values differ");
    desk.write("baselines/gelfand-3d.ron", stored);
    desk.write("suite.ron", edited(&built_in("gelfand-3d"), "dim: 3", "dim: 5"));
    desk.run("baseline suite.ron --check").exits(1).says("another problem");
}
