//! Problems that hide a part of their answer, and what the second opinion says of them.

use crate::support::*;
use serde_json::Value;

fn desk(problem: &str) -> Desk {
    Desk::with(&format!(r#"(name: "trap", problem: {problem})"#))
}

fn result(desk: &Desk) -> Value {
    desk.result("reports/latest/trap")
}

fn on_a_line(diffusion: f64, potential: &str, count: usize) -> Desk {
    desk(&format!(
        r#"Schrodinger(domain: Space(dim: 1), diffusion: {diffusion:e}, potential: "{potential}", find: Lowest({count}))"#
    ))
}

#[track_caller]
fn confirms(desk: &Desk, levels: &[f64]) {
    desk.run("run suite.ron --no-report").exits(0).says("second opinion").says("confirms");
    let result = result(desk);
    assert_eq!(result["confirmed"], true);
    for (at, level) in levels.iter().enumerate() {
        let found = result["eigenvalues"][at]["re"].as_f64().unwrap();
        assert!((found / level - 1.0).abs() < 1e-3, "{found} for {level}");
    }
}

#[test]
fn wells_far_apart_have_all_their_levels() {
    confirms(&on_a_line(1.0, "min(x^2, (x + 80)^2 + 0.25)", 3), &[1.0, 1.25, 3.0]);
    confirms(&on_a_line(1.0, "min(x^2, (x - 3000)^2 + 0.25)", 3), &[1.0, 1.25, 3.0]);
    // Both wells have V'' = 8, so their levels lie √(4Q) above their floors.
    confirms(&on_a_line(1e-8, "(x^2 - 1)^2 + 5e-5*(x + 1)", 3), &[2e-4, 3e-4, 6e-4]);
}

/// The levels of −n(n + 1) sech² x are −1, −4, …, −n².
#[test]
fn the_edge_of_a_continuum_is_no_level() {
    on_a_line(1.0, "-6*sech(x)^2", 3).run("run suite.ron").exits(2).says("only 2 level");
}

#[test]
fn basins_that_never_mix_share_the_density() {
    let desk = desk(
        r#"FokkerPlanck(domain: Space(dim: 1), diffusion: 0.002, drift: ["4*x - 4*x^3"], find: Stationary)"#,
    );
    confirms(&desk, &[]);
    desk.write("points.csv", "-1\n1\n");
    // Laplace's approximation, which is off by 3T/16.
    let peak = 0.5 * (4.0 / (std::f64::consts::PI * 0.002)).sqrt();
    let rows = desk.run("eval reports/latest/trap --points points.csv").exits(0).table();
    assert!(rows.len() == 2 && rows.iter().all(|row| (row[1] / peak - 1.0).abs() < 1e-3));
}

/// The core raises the level from 1 by about a tenth.
#[test]
fn a_core_that_no_point_of_a_network_met_fails_its_run_and_is_named() {
    let desk = desk(
        r#"Schrodinger(domain: Space(dim: 2), diffusion: 0.5, potential: "r^2/2 + 4e6*exp(-((x - 0.25)^2 + y^2)/2.5e-7)", find: Lowest(1)),
        recipe: (method: Network)"#,
    );
    desk.run("run suite.ron --no-report").exits(1).says("small feature at (x1, x2) = (2.5");
    let result = result(&desk);
    assert!(result["status"] == "not-converged" && result["confirmed"] == false);
    assert_eq!(result["evidence"][0]["finding"], "refutes");
}

/// Drawn neurons take over from the network, and their modes are saved and reported like any other.
fn taken_over(name: &str) -> Desk {
    let desk = Desk::new();
    desk.copy(&project("tests/problems/slivers"), ".");
    desk.run(&format!("run {name}.ron --out out")).exits(0).says("drawn neurons");
    let result = desk.result(&format!("out/{name}"));
    assert!(result["method"] == "projection" && result["confirmed"] == true, "{result}");
    desk
}

/// The mode is J₀ in the pocket, and all but zero outside.
#[test]
fn a_small_inclusion_holds_the_lowest_mode() {
    let desk = taken_over("soft-pocket");
    desk.write("points.csv", "0,0\n0.5,0\n");
    let rows = desk.run("eval out/soft-pocket --points points.csv").exits(0).table();
    let peak = 1.0 / (0.03 * 0.519_147);
    assert!((rows[0][2] / peak - 1.0).abs() < 0.03 && rows[1][2].abs() < 2e-3 * peak, "{rows:?}");
}

#[test]
fn a_rate_far_below_the_next_is_right_to_a_per_cent() {
    let rate = &taken_over("cold-mueller").result("out/cold-mueller")["eigenvalues"][1];
    let [value, bar] = ["re", "error_bar"].map(|field| rate[field].as_f64().unwrap());
    assert!((value - 3.07703e-4).abs() < bar && bar < 0.01 * value, "{rate}");
}

#[test]
fn an_answer_that_no_test_reaches_says_so() {
    let desk = desk(
        r#"Kolmogorov(domain: Periodic(dim: 1, from: 0, to: "2*pi"), diffusion: 1, drift: [1], find: Explore(count: 1, re: (-1.1, -0.9), im: (0.9, 1.1)))"#,
    );
    desk.run("run suite.ron").exits(0).says("no test applies");
    assert_eq!(result(&desk)["confirmed"], false);
    assert!(desk.read("reports/latest/report.html").contains("no test applies"));
}

/// The eigenvalues are −m − 1.6n.
#[test]
fn the_nearest_eigenvalue_is_found_under_a_drift_that_is_far_from_normal() {
    let desk = desk(
        r#"Kolmogorov(domain: Space(dim: 2), diffusion: 0.5, drift: ["-x + 9*y", "-1.6*y"], find: Near([(re: -1.55)]))"#,
    );
    confirms(&desk, &[-1.6]);
    // That mode is a multiple of y.
    desk.write("points.csv", "2,0.5\n-1,-0.25\n");
    let rows = desk.run("eval reports/latest/trap --points points.csv").exits(0).table();
    assert!((rows[0][2] / rows[1][2] + 2.0).abs() < 1e-2, "{rows:?}");
}

/// The drift is −(1 + J)∇U with a rotation J, so the density is exp(−U), with U = 5(x² − 1)² + x/2 + y².
#[test]
fn basins_of_a_drift_that_is_no_gradient_have_their_weights() {
    let desk = desk(
        r#"FokkerPlanck(domain: Space(dim: 2), diffusion: 1, drift: ["-20*x*(x^2 - 1) - 0.5 - y", "-2*y + 10*x*(x^2 - 1) + 0.25"], find: Stationary)"#,
    );
    confirms(&desk, &[]);
    desk.write("points.csv", "-1,0\n1,0\n");
    let rows = desk.run("eval reports/latest/trap --points points.csv").exits(0).table();
    assert!((rows[0][2] / rows[1][2] / std::f64::consts::E - 1.0).abs() < 0.02, "{rows:?}");
}

#[test]
fn a_condensate_fills_the_wells_of_a_lattice() {
    let potential = "r^2/2 + 20*cos(1.1*x + 0.6*y)^2";
    let problem = format!(
        r#"GrossPitaevskii(domain: Space(dim: 2), diffusion: 0.5, potential: "{potential}", interaction: 100)"#
    );
    confirms(&desk(&problem), &[]);
}

#[test]
fn a_well_far_from_the_middle_or_on_a_plateau_gets_a_harmonic_start() {
    let sum = "(x1 + x2 + x3 + x4 + x5)";
    let far = format!(r#"Space(dim: 14), potential: "r^2/2 + 0.01*r^4 + ({sum} - 90)^2""#);
    let flat = format!(r#"Space(dim: 5), potential: "(r^2 - {sum}^2/5)/2 - 6*exp(-{sum}^2/20)""#);
    for well in [far, flat] {
        let desk = desk(&format!("Schrodinger(domain: {well}, diffusion: 0.5, find: Lowest(2))"));
        desk.run("check suite.ron").exits(0).says("a harmonic start");
    }
}
