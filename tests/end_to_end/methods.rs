//! A result names the method that gave it, and a recipe may demand one.

use crate::support::*;
use serde_json::Value;

const LINE: &str = r#"Schrodinger(domain: Box(dim: 1, from: 0, to: "pi"), diffusion: 1, potential: 0, find: Lowest(1))"#;
const HARMONIC: &str = r#"Schrodinger(domain: Space(dim: 3), diffusion: 1, potential: "r^2 + x*y/2", find: Lowest(1))"#;
const BRANCH: &str = r#"Gelfand(domain: Box(dim: 1, from: 0, to: 1), nonlinearity: "exp(u)", amplitude: (from: 0.2, to: 0.4))"#;

fn desk(problem: &str, recipe: &str) -> Desk {
    Desk::with(&format!(r#"(name: "it", problem: {problem}, recipe: ({recipe}))"#))
}

/// The result, and what the terminal showed.
fn solved(problem: &str, recipe: &str) -> (Value, String) {
    let desk = desk(problem, recipe);
    let reply = desk.run("run suite.ron --out out --no-report").exits(0);
    (desk.result("out/it"), reply.out + &reply.err)
}

fn is_checked_by_dfdx(result: &Value) -> bool {
    result["checks"].as_array().unwrap().last().is_some_and(|check| check["name"] == ENGINE_CHECK)
}

#[test]
fn a_result_names_its_method_and_only_a_trained_one_is_checked_by_dfdx() {
    for (problem, recipe, method) in [
        (LINE, "", "spectral"),
        (LINE, "method: Spectral", "spectral"),
        (LINE, "method: Network", "network"),
        (LINE, "separate: false", "network"),
        (HARMONIC, "", "closed-form"),
        (HARMONIC, "method: Network, steps: 600", "network"),
        (BRANCH, "method: Network", "network"),
    ] {
        let (result, shown) = solved(problem, recipe);
        assert_eq!(result["method"], method, "{recipe}");
        assert!(shown.starts_with(&format!("it: converged ({method}")), "{shown}");
        assert_eq!(is_checked_by_dfdx(&result), method == "network", "{result}");
        assert_eq!(shown.contains("was not trained"), method == "closed-form", "{shown}");
        assert!(method != "spectral" || !shown.contains("network"), "{shown}");
        assert!(result["wall_seconds"].as_f64() > result["seconds"].as_f64());
    }
}

#[test]
fn a_start_that_seemed_exact_and_was_then_trained_is_a_network() {
    let nearly = edited(HARMONIC, "x*y/2", "x*y/2 + 1e-5*x^4");
    let desk = desk(&nearly, "accuracy: 1e-14, steps: 60, extensions: 1");
    let reply = desk.run("run suite.ron --out out --no-report").exits(1);
    let result = desk.result("out/it");
    // One step found the start exact, and the others are those of the extension.
    assert!(result["steps"] == 81 && result["method"] == "network", "{result}");
    assert!(!reply.err.contains("was not trained"), "{}", reply.err);
}

#[test]
fn a_demand_that_cannot_be_met_is_refused_with_its_cause() {
    let high = |problem: &str| edited(problem, "Lowest(1)", "Index(300)");
    for (problem, recipe, cause) in [
        (HARMONIC, "method: Spectral", "a sum over the axes"),
        (BRANCH, "method: Spectral", "only a network follows branches"),
        (LINE, "method: Spectral, width: 9", "no meaning for the spectral method"),
        (LINE, "method: Network, separate: true", "contradicts `method`"),
        (&high(LINE), "method: Network", "the recipe describes a network"),
        (&high(HARMONIC), "", "a sum over the axes"),
        (&edited(LINE, "Lowest(1)", "Near([(re: 4e6)])"), "method: Spectral", "basis functions"),
    ] {
        desk(problem, recipe).run("check suite.ron").exits(2).says(cause);
    }
}

#[test]
fn the_thousandth_level_of_a_box_is_found() {
    let (result, _) = solved(&edited(LINE, "Lowest(1)", "Index(1000)"), "");
    assert!((result["eigenvalues"][0]["re"].as_f64().unwrap() - 1e6).abs() < 0.1, "{result}");
}

#[test]
fn a_right_level_beside_a_singular_point_has_a_small_residual() {
    // The level is the square of the first zero of the Bessel function of order √0.55.
    let wall = edited(&edited(LINE, "potential: 0", "potential: \"0.3/x^2\""), "\"pi\"", "1");
    let level = &solved(&wall, "").0["eigenvalues"][0];
    assert!((level["re"].as_f64().unwrap() - 12.10656).abs() < 1e-5, "{level}");
    assert!(level["residual"].as_f64().unwrap() < 0.1, "{level}");
}
