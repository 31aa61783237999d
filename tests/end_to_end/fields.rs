//! Magnetic fields, Bloch phases, walls of every kind, weights that vanish, and matrix elements.

use crate::support::*;
use serde_json::Value;

fn suite(fields: &str) -> Desk {
    Desk::with(&format!(r#"(name: "own", {fields})"#))
}

#[track_caller]
fn solved(desk: &Desk) -> Value {
    desk.run("run suite.ron --out out").exits(0);
    desk.result("out/own")
}

#[track_caller]
fn is_within_its_error(observable: &Value, (i, j): (usize, usize), size: f64) {
    let part = |name: &str| observable[name][i][j].as_f64();
    let (own, error) =
        (part("matrix").unwrap().hypot(part("matrix_im").unwrap_or(0.0)), part("matrix_error"));
    assert!((own - size).abs() <= error.unwrap() && error.unwrap() < 0.02, "{observable}");
}

#[test]
fn each_form_reaches_its_answer_and_is_confirmed() {
    let desk = Desk::new();
    desk.copy(&project("tests/problems/fields"), "problems");
    desk.run("replicate --suites problems --out out").exits(0);
    for name in ["bloch-lattice", "partial-mass", "rigid-disc", "rigid-l", "three-alleles"] {
        assert_eq!(desk.result(&format!("out/{name}"))["confirmed"], true, "{name}");
    }

    // The phase along x is 1.
    desk.write("points.csv", "0,1\n6.283185307179586,1\n");
    let rows = desk.run("eval out/bloch-lattice --points points.csv").exits(0).table();
    let [near, far] = [0, 1].map(|row| num_complex::Complex64::new(rows[row][2], rows[row][3]));
    assert!((far / near - num_complex::Complex64::cis(1.0)).norm() < 1e-9, "{rows:?}");
}

/// Fock and Darwin's levels, with the frequency Ω = 1.25. So ⟨r²⟩ = 1/Ω, and |⟨0|x|1⟩|² = 1/4Ω.
#[test]
fn a_trap_in_a_magnetic_field_has_complex_matrix_elements() {
    let result = solved(&suite(
        r#"observables: {"size": "r^2", "dipole": "x"},
        problem: Schrodinger(domain: Space(dim: 2), diffusion: 0.5, potential: "r^2/2", vector_potential: ["-0.75*y", "0.75*x"], find: Lowest(2)),
        expect: (eigenvalues: [(re: 1.25), (re: 1.75)])"#,
    ));
    assert_eq!(result["confirmed"], true);
    is_within_its_error(&result["observables"]["size"], (0, 0), 0.8);
    is_within_its_error(&result["observables"]["dipole"], (0, 1), 0.2f64.sqrt());
}

#[test]
fn an_oscillator_has_its_selection_rule() {
    let result = solved(&suite(
        r#"observables: {"dipole": "x"},
        problem: Schrodinger(domain: Space(dim: 1), diffusion: 0.5, potential: "x^2/2", find: Lowest(3))"#,
    ));
    for (place, size) in [((0, 1), 0.5f64.sqrt()), ((1, 2), 1.0), ((0, 2), 0.0)] {
        is_within_its_error(&result["observables"]["dipole"], place, size);
    }
}

#[test]
fn a_form_that_makes_no_sense_is_refused_with_its_cause() {
    let free = |domain: &str| {
        format!("Schrodinger(domain: {domain}, diffusion: 1, potential: 0, find: Lowest(1))")
    };
    let cases = [
        (free("Axes([(from: 0, to: inf, ends: Bloch(1))])"), "finite"),
        (free("Axes([(from: 0, to: 1, lower: Bloch(1))])"), "`ends: Bloch(phase)`"),
        (free("Ball(dim: 2, boundary: Periodic)"), "Periodic"),
        (free("Ball(dim: 2, boundary: Natural)"), "vanishes"),
        (edited(&free("Periodic(dim: 2, from: 0, to: 1)"), "find", r#"vector_potential: ["-y", "x"], find"#), "must repeat"),
        (
            "Kolmogorov(domain: Axes([(from: 0, to: 1, ends: Bloch(1))]), diffusion: 1, drift: [1], find: Leading(2))".into(),
            "symmetric",
        ),
        (
            "SturmLiouville(domain: Box(dim: 1, from: 0, to: 1), stiffness: 1, weight: 0, find: Lowest(1))".into(),
            "nowhere above zero",
        ),
        (
            r#"Gelfand(domain: Ball(dim: 2, boundary: Neumann), nonlinearity: "exp(u)", amplitude: (from: 1, to: 2))"#.into(),
            "positive `potential`",
        ),
    ];
    for (problem, cause) in cases {
        suite(&format!("problem: {problem}")).run("check suite.ron").exits(2).says(cause);
    }
}
