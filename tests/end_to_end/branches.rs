//! Branches that tempt a continuation to a wrong answer, and those on other faces.

use crate::support::*;
use serde_json::Value;
use std::f64::consts::PI;

fn gelfand(domain: &str, nonlinearity: &str, amplitude: &str, expect: &str) -> Desk {
    let expect = if expect.is_empty() { String::new() } else { format!("expect: ({expect})") };
    Desk::with(&format!(
        r#"(name: "branch", problem: Gelfand(domain: {domain}, nonlinearity: "{nonlinearity}", amplitude: ({amplitude})), {expect})"#
    ))
}

const ROD: &str = "Box(dim: 1, from: -1, to: 1)";

/// Just short of the cusp at ε = 0.24578, where the two folds meet. Their λ are from the rod's first integral.
#[test]
fn two_close_folds_are_both_found() {
    gelfand(
        ROD,
        "exp(u/(1 + 0.2455*u))",
        "from: 0.5, to: 12",
        "folds: [(lambda: 1.3059079), (lambda: 1.3057701)], tolerance: 1e-5",
    )
    .run("run suite.ron --no-report")
    .exits(0);
}

#[test]
fn a_nonlinearity_that_blows_up_is_refused_with_a_range_that_works() {
    let desk = gelfand(ROD, "1/(0.937 - u)^2", "from: 0.1, to: 2", "");
    desk.run("check suite.ron").exits(2).says("`to: 0.9276`");
    gelfand(ROD, "1/(0.937 - u)^2", "from: 0.1, to: 0.9276", "")
        .run("run suite.ron --no-report")
        .exits(0);
}

/// An insulated end is the middle of a rod twice as long, whose fold is at 0.8784577.
#[test]
fn an_insulated_end_mirrors_the_rod() {
    let domain = "Axes([(from: 0, to: 1, lower: Neumann)])";
    gelfand(domain, "exp(u)", "from: 0.5, to: 2", "folds: [(lambda: 0.8784577)]")
        .run("run suite.ron --no-report")
        .exits(0);
}

fn numbers(result: &Value, list: &str, field: &str) -> Vec<f64> {
    result[list].as_array().unwrap().iter().map(|own| own[field].as_f64().unwrap()).collect()
}

fn insulated(axes: usize, more: &str) -> Value {
    let domain = "(from: 0, to: 1, ends: Neumann),".repeat(axes);
    let desk = Desk::with(&format!(
        r#"(name: "branch", problem: Gelfand(domain: Axes([{domain}]), potential: 10, nonlinearity: "10*exp(u)", amplitude: (from: 0.1, to: 4), {more}))"#
    ));
    desk.run("run suite.ron --out out").exits(0);
    desk.result("out/branch")
}

/// u is constant, with λ = u exp(−u). The wave of the number k turns unstable at u = 1 + k²/10.
#[test]
fn an_insulated_plate_loses_its_stability_in_steps() {
    let result = insulated(2, "");
    let mut unstable = numbers(&result, "branch", "unstable");
    unstable.dedup();
    assert_eq!(unstable, [0.0, 1.0, 3.0, 4.0]);
    assert_eq!(numbers(&result, "bifurcations", "multiplicity"), [2.0, 1.0]);
    for (own, squares) in numbers(&result, "bifurcations", "lambda").into_iter().zip([1.0, 2.0]) {
        let u = 1.0 + squares * PI * PI / 10.0;
        assert!((own / (u * (-u).exp()) - 1.0).abs() < 1e-4, "{own}");
    }
}

/// Its λ is from shooting.
#[test]
fn the_new_branch_is_followed_from_a_bifurcation() {
    let result = insulated(1, "follow: [1]");
    let last = |field: &str| *numbers(&result, "branch", field).last().unwrap();
    assert!((last("lambda") / 0.144_232_06 - 1.0).abs() < 1e-3, "{result}");
    assert_eq!((last("amplitude"), last("unstable")), (4.0, 1.0));
}

/// The solution does not depend on the periodic axis, and so has the rod's fold.
#[test]
fn a_periodic_strip_has_the_fold_of_a_rod() {
    let domain = "Axes([(from: 0, to: 1), (from: 0, to: 1, ends: Periodic)])";
    gelfand(domain, "exp(u)", "from: 0.8, to: 1.6", "folds: [(lambda: 3.5138307)]")
        .run("run suite.ron --no-report")
        .exits(0);
}
