//! The accuracy gates: every built-in suite is trained for real and judged against its baseline.

use crate::bounds;
use crate::support::*;

/// The snapshot holds what must not change unnoticed: the method, which checks there are, their baselines, their
/// tolerances, and a bound on each measured error.
fn gate(name: &str) -> Desk {
    let desk = Desk::new();
    desk.run(&format!("replicate {name} --out out --quiet")).exits(0);
    let result = desk.result(&format!("out/{name}"));
    let path = project(&format!("tests/end_to_end/snapshots/end_to_end__gates__{name}.snap"));
    let stored = std::fs::read_to_string(path).unwrap_or_default();
    let [status, method] = ["status", "method"].map(|field| result[field].as_str().unwrap());
    let checks = bounds::table(&result, &stored);
    let table = format!("status: {status}\nmethod: {method}\n{checks}");
    insta::assert_snapshot!(name, table);
    let runs = if desk.path("out/runs.md").exists() { "out/runs.md" } else { "out/report.md" };
    let page = desk.read(runs);
    let links = page.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
    let figures: Vec<&str> = links.filter(|link| link.ends_with(".svg")).collect();
    assert!(
        figures.len() >= 3
            && figures.iter().all(|figure| desk.read(&format!("out/{figure}")).starts_with("<svg"))
    );
    desk
}

#[test]
fn stepanov() {
    let desk = gate("stepanov");
    let shares = desk.result("out/stepanov")["axis_shares"].clone();
    assert!(
        (0..10).all(|axis| (shares[axis].as_f64().unwrap() > 0.1) == [0, 5].contains(&axis)),
        "{shares}"
    );
}

#[test]
fn stepanov_flow() {
    gate("stepanov-flow");
}

#[test]
fn annealing() {
    gate("annealing");
}

#[test]
fn schrodinger() {
    let result = gate("schrodinger").result("out/schrodinger");
    assert_eq!(result["eigenvalues"].as_array().unwrap().len(), 1);
    assert_eq!(result["eigenvalues"][0]["index"], 45);
}

#[test]
fn gelfand_3d() {
    gate("gelfand-3d");
}

#[test]
fn gelfand_4d() {
    gate("gelfand-4d");
}

#[test]
fn gelfand_4d_hole() {
    gate("gelfand-4d-hole");
}

#[test]
fn gelfand_4d_two_holes() {
    assert!(
        gate("gelfand-4d-two-holes").read("out/report.html").contains("No classical answer exists")
    );
}

#[test]
fn hlz_schrodinger() {
    gate("hlz-schrodinger");
}

#[test]
fn box_5d() {
    gate("box-5d");
}

#[test]
fn hlz_fokker_planck() {
    gate("hlz-fokker-planck");
}

#[test]
fn hydrogen_2d() {
    gate("hydrogen-2d");
}

#[test]
fn oscillator_64d() {
    gate("oscillator-64d");
}

#[test]
fn three_well() {
    gate("three-well");
}

#[test]
fn helium() {
    gate("helium");
}

#[test]
fn henon_heiles() {
    gate("henon-heiles");
}

#[test]
fn hlz_cubic() {
    gate("hlz-cubic");
}

#[test]
fn stepanov_mixed() {
    gate("stepanov-mixed");
}

#[test]
fn every_built_in_suite_has_a_gate() {
    let listing = Desk::new().run("list all").exits(0).out;
    let names: Vec<&str> =
        listing.lines().skip(1).filter_map(|line| line.split(' ').next()).collect();
    assert!(names.len() >= 18, "{listing}");
    for name in names {
        assert!(include_str!("gates.rs").contains(&format!("gate({name:?})")), "{name}");
    }
}

#[test]
fn a_suites_gate_binds_our_solver_and_not_an_entry() {
    let desk = Desk::new();
    desk.run("run hlz-schrodinger --out out --no-report").exits(0);
    let ours = desk.result("out/hlz-schrodinger");
    assert!(ours["checks"][0]["tolerance"].as_f64().unwrap() <= 1e-10, "{ours}");
    let answer = serde_json::json!({
        "solver": "rough",
        "problem_hash": ours["problem_hash"],
        "eigenvalues": [{"re": ours["eigenvalues"][0]["re"].as_f64().unwrap() + 5e-6, "im": 0}],
    });
    desk.write("answer/answer.json", answer.to_string());
    desk.run("score hlz-schrodinger answer --out scored").exits(0);
    assert_eq!(desk.result("scored/hlz-schrodinger")["checks"][0]["tolerance"], 1e-5);
}

#[test]
fn training_cut_short_turns_the_gate_red() {
    let desk = Desk::with(&edited(&built_in("stepanov"), "recipe: (", "recipe: (steps: 400, "));
    desk.run("run suite.ron").exits(1).says("FAIL");
    let checks = desk.result("reports/latest/stepanov")["checks"].clone();
    let (engine, answer) = checks.as_array().unwrap().split_last().unwrap();
    assert!(answer.iter().all(|check| check["passed"] == false), "{checks}");
    assert_eq!(engine["passed"], true);
}

#[test]
fn a_wrong_sign_in_the_drift_turns_the_gate_red() {
    // Reversing the flow keeps the spectrum and mirrors the modes, so only their shapes can tell.
    let reversed = edited(&built_in("stepanov"), "\"sqrt(20)\"", "\"sqrt(20)\", \"s\": -1");
    let reversed =
        edited(&reversed, "\"alpha*(1 - cos(x1 - x6)) + (1", "\"s*alpha*(1 - cos(x1 - x6)) + s*(1");
    let desk = Desk::with(&edited(
        &reversed,
        "\"alpha*(1 - cos(x1 - x6))\"",
        "\"s*alpha*(1 - cos(x1 - x6))\"",
    ));
    desk.run("run suite.ron --out out --max-steps 0")
        .exits(1)
        .says("changed since its baseline was made");
    let checks = desk.result("out/stepanov")["checks"].clone();
    assert!(checks[0]["passed"] == false && checks[1]["name"] == ENGINE_CHECK, "{checks}");

    // With the hash forged, the sign is as wrong as a slip in the solver would make it.
    let stored = std::fs::read_to_string(project("baselines/stepanov.ron")).unwrap();
    let hash = stored.split("problem_hash: \"").nth(1).unwrap().split('"').next().unwrap();
    desk.write(
        "baselines/stepanov.ron",
        edited(&stored, hash, desk.result("out/stepanov")["problem_hash"].as_str().unwrap()),
    );
    desk.run("run suite.ron --out out").exits(1);
    let result = desk.result("out/stepanov");
    assert_eq!(result["status"], "converged");
    assert!(result["checks"][1]["value"].as_f64().unwrap() > 0.1, "{result}");
}
