//! The methods that the set `frontier` needs, on those of its suites that take seconds.

use crate::support::*;
use serde_json::Value;

fn frontier(name: &str) -> String {
    built_in(&format!("frontier/{name}"))
}

/// The result of a run that passes, with its first eigenvalue inside its error bar.
#[track_caller]
fn passing(desk: &Desk, arguments: &str, name: &str) -> Value {
    desk.run(&format!("run {arguments} --no-report --out out")).exits(0);
    let result = desk.result(&format!("out/{name}"));
    let found = &result["eigenvalues"][0];
    let size = found["re"].as_f64().unwrap().hypot(found["im"].as_f64().unwrap());
    let checks = result["checks"].as_array().unwrap();
    let check =
        checks.iter().find(|own| own["name"] == "mode 1: relative eigenvalue error").unwrap();
    assert!(
        check["value"].as_f64().unwrap() * size <= found["error_bar"].as_f64().unwrap(),
        "{result}"
    );
    result
}

#[test]
fn the_logarithm_gives_a_rings_ground_state_and_its_saved_mode_is_right() {
    let desk = Desk::new();
    assert_eq!(passing(&desk, "rotor-ring --instance 11", "rotor-ring")["method"], "collocation");
    desk.run("task rotor-ring --instance 11 --out task").exits(0);
    desk.write(
        "answer/modes.csv",
        desk.run("eval out/rotor-ring --points task/points.csv").exits(0).out,
    );
    desk.write("answer/answer.json", desk.read("out/rotor-ring/result.json"));
    desk.run("score rotor-ring answer --instance 11").exits(0).says("relative L2 error");
}

#[test]
fn waves_take_over_an_annealing_once_a_network_has_found_the_two_axes() {
    let warmer = edited(&frontier("stepanov-2e-4"), "to: 2e-4", "to: 4e-3");
    let desk = Desk::with(&edited(&warmer, "wavenumbers: 400", "wavenumbers: 110"));
    desk.run("baseline suite.ron").exits(0);
    let result = passing(&desk, "suite.ron", "stepanov-2e-4");
    assert!(result["notes"].to_string().contains("x1 and x6 alone") && result["steps"] != 0);
    assert_eq!(result["marks"][1]["reached"], true);
}

#[test]
fn a_branch_with_two_equal_peaks_goes_straight_through_its_bifurcation() {
    Desk::new()
        .run("run hot-spots --instance 2 --no-report")
        .exits(0)
        .says("bifurcation 1: relative error");
}

#[test]
fn the_projection_finds_the_cycle_behind_the_mirror() {
    let desk = Desk::new();
    desk.run("run driven-cycle --instance 11 --no-report --out out").exits(0);
    assert_eq!(desk.result("out/driven-cycle")["marks"][2]["reached"], false);
}
