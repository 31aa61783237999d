//! The accuracy gates: every built-in suite is trained for real and judged against its baseline.

use crate::support::*;

/// Floats are judged by their tolerances. The snapshot holds what must not change unnoticed: which
/// checks there are, their baselines, their tolerances and their verdicts.
fn gate(name: &str) -> Desk {
    let desk = Desk::new();
    desk.run(&format!("replicate {name} --out out --quiet")).exits(0);
    let result = desk.result(&format!("out/{name}"));
    let mut table = format!("status: {}\n", result["status"].as_str().unwrap());
    for check in result["checks"].as_array().unwrap() {
        let (value, tolerance) =
            (check["value"].as_f64().unwrap(), check["tolerance"].as_f64().unwrap());
        let (name, baseline) =
            (check["name"].as_str().unwrap(), check["baseline"].as_str().unwrap_or("-"));
        table += &format!(
            "{name:50} {baseline:24} at most {tolerance:<8e} {}\n",
            if value <= tolerance { "pass" } else { "FAIL" }
        );
    }
    insta::assert_snapshot!(name, table);
    let page = desk.read("out/report.md");
    let figures: Vec<&str> =
        page.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()).collect();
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
fn training_cut_short_turns_the_gate_red() {
    let desk = Desk::with(&edited(&built_in("stepanov"), "recipe: (", "recipe: (steps: 400, "));
    desk.run("run suite.ron").exits(1).says("FAIL");
    let checks = desk.result("reports/latest/stepanov")["checks"].clone();
    assert!(checks.as_array().unwrap().iter().all(|check| check["passed"] == false), "{checks}");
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
    assert_eq!(desk.result("out/stepanov")["checks"].as_array().unwrap().len(), 1);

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
