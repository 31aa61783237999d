//! `Leading`, adjoint modes and observables, against closed forms.

use crate::support::*;
use serde_json::Value;
use std::f64::consts::PI;

/// x″ + 0.4x′ + 4x = noise, whose rates are −0.2 ± i√3.96. The variances are 3/16 and 3/4.
const OSCILLATOR: &str = r#"(name: "it", observables: {"x": "x", "energy": "y^2/2 + 2*x^2"},
    problem: Kolmogorov(domain: Space(dim: 2), diffusion: Diagonal([0, 0.3]), drift: ["y", "-4*x - 0.4*y"], find: Leading(2)))"#;

fn solved(suite: &str) -> (Desk, Value) {
    let desk = Desk::with(suite);
    desk.run("run suite.ron --out out --no-report").exits(0);
    let result = desk.result("out/it");
    (desk, result)
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// Just these eigenvalues, in this order, each within its bar and the default accuracy.
fn has_eigenvalues(result: &Value, exact: &[(f64, f64)]) {
    let found = result["eigenvalues"].as_array().unwrap();
    assert_eq!(found.len(), exact.len(), "{result}");
    for (found, (re, im)) in found.iter().zip(exact) {
        let error = (number(&found["re"]) - re).hypot(number(&found["im"]) - im);
        let size = re.hypot(*im).max(1.0);
        assert!(
            error <= 1e-3 * size && error <= number(&found["error_bar"]) + 1e-6 * size,
            "{found} for {re}, {im}"
        );
    }
}

fn rows(text: &str) -> Vec<Vec<f64>> {
    text.lines()
        .skip(1)
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect()
}

#[test]
fn an_oscillator_has_its_resonances_means_correlation_and_power_spectrum() {
    let (desk, result) = solved(OSCILLATOR);
    let (variance, frequency) = (3.0 / 16.0, 3.96f64.sqrt());
    has_eigenvalues(&result, &[(0.0, 0.0), (-0.2, frequency), (-0.2, -frequency)]);
    let [x, energy] = ["x", "energy"].map(|name| &result["observables"][name]);
    assert!(
        (number(&energy["mean"]) - 0.75).abs() <= number(&energy["error"]).min(1e-4),
        "{energy}"
    );
    assert!(number(&x["left_out"]).abs() < 1e-3 && number(&energy["left_out"]) > 0.99, "{result}");

    let correlation = desk.read("out/it/correlation.csv");
    assert!(correlation.starts_with("t,energy,x\n") && rows(&correlation).len() >= 200);
    for row in rows(&correlation) {
        let (sin, cos) = (frequency * row[0]).sin_cos();
        let exact = variance * (-0.2 * row[0]).exp() * (cos + 0.2 / frequency * sin);
        assert!((row[2] - exact).abs() < 1e-3 * variance, "{row:?}");
    }
    let power = |omega: f64| 0.6 / ((4.0 - omega * omega).powi(2) + 0.16 * omega * omega);
    let spectrum = rows(&desk.read("out/it/power.csv"));
    assert!(spectrum.iter().any(|row| row[0] > frequency));
    assert!(spectrum.iter().all(|row| (row[2] - power(row[0])).abs() < 1e-3 * power(2.0)));
    assert!(desk.read("out/it/figures.json").contains("simulated paths"));

    // The first adjoint mode is the stationary density.
    desk.write("points.csv", "0,0\n0.4,-0.5\n");
    for row in desk.run("eval out/it --points points.csv --adjoint").exits(0).table() {
        let exact = (-row[0].powi(2) / 0.375 - row[1].powi(2) / 1.5).exp() / (0.75 * PI);
        assert!((row[2] / exact - 1.0).abs() < 1e-2, "{row:?} for {exact}");
    }
}

#[test]
fn walls_half_lines_and_repeated_eigenvalues_are_solved() {
    let zeros = [2.404_825_557_7f64, 3.831_705_970_2].map(|zero| -zero * zero);
    for (problem, exact) in [
        (
            r#"Ball(dim: 2), diffusion: 1, drift: ["-3*y", "3*x"], find: Leading(3)"#,
            vec![(zeros[0], 0.0), (zeros[1], 3.0), (zeros[1], -3.0)],
        ),
        (
            r#"Axes([(from: 0, to: 1, ends: Neumann), (from: 0, to: 2, ends: NoFlux)]), diffusion: 1, drift: [2, 0], find: Leading(4)"#,
            [0.0, -PI * PI / 4.0, -PI * PI, -PI * PI - 1.0].map(|re| (re, 0.0)).to_vec(),
        ),
        (
            r#"Axes([(from: 0, to: inf, lower: Natural)]), diffusion: "x/2", drift: ["2 - x"], find: Leading(3)"#,
            vec![(0.0, 0.0), (-1.0, 0.0), (-2.0, 0.0)],
        ),
        (
            r#"Periodic(dim: 2, from: 0, to: "2*pi"), diffusion: Diagonal([1, 3]), drift: [0, "2 + sin(x)"], find: Leading(3)"#,
            vec![(0.0, 0.0), (-1.0, 0.0), (-1.0, 0.0)],
        ),
    ] {
        let suite = format!(
            r#"(name: "it", recipe: (method: Projection), problem: Kolmogorov(domain: {problem}))"#
        );
        has_eigenvalues(&solved(&suite).1, &exact);
    }
}

#[test]
fn the_modes_of_fokker_planck_are_densities_that_pair_with_their_adjoints() {
    let (desk, result) = solved(
        r#"(name: "it", recipe: (method: Projection),
            problem: FokkerPlanck(domain: Axes([(from: 0, to: 1, ends: NoFlux)]), diffusion: 1, drift: [2], find: Leading(2)))"#,
    );
    has_eigenvalues(&result, &[(0.0, 0.0), (-PI * PI - 1.0, 0.0)]);
    desk.write(
        "points.csv",
        (0..200).map(|at| format!("{}\n", (f64::from(at) + 0.5) / 200.0)).collect::<String>(),
    );
    let [modes, adjoints] = ["", " --adjoint"]
        .map(|flag| desk.run(&format!("eval out/it --points points.csv{flag}")).exits(0).table());
    assert!(
        modes.iter().all(|row| (row[1] - 2.0 * (2.0 * row[0]).exp() / 2f64.exp_m1()).abs() < 1e-3)
    );
    for (a, b) in [(1, 1), (1, 3), (3, 1), (3, 3)] {
        let pairing =
            modes.iter().zip(&adjoints).map(|(mode, adjoint)| mode[a] * adjoint[b]).sum::<f64>()
                / 200.0;
        assert!((pairing - f64::from(a == b)).abs() < 1e-3, "{a}, {b}: {pairing}");
    }
}

#[test]
fn the_levels_of_a_symmetric_sum_are_counted() {
    let (desk, result) = solved(
        r#"(name: "it", problem: Kolmogorov(domain: Box(dim: 1, from: 0, to: 1), diffusion: 1, drift: [60], find: Leading(2)))"#,
    );
    assert_eq!(result["method"], "spectral");
    has_eigenvalues(&result, &[(-900.0 - PI * PI, 0.0), (-900.0 - 4.0 * PI * PI, 0.0)]);
    desk.run("eval out/it --points none.csv --adjoint").exits(2).says("method: Projection");
}

#[test]
fn a_stopped_projection_goes_on_to_the_same_answer_on_other_threads() {
    let suite = edited(OSCILLATOR, r#"observables: {"x": "x", "energy": "y^2/2 + 2*x^2"},"#, "");
    let (desk, _) = solved(&suite);
    desk.run("run suite.ron --out again --no-report --max-steps 1 --threads 1");
    assert_eq!(desk.result("again/it")["status"], "stopped");
    desk.run("run suite.ron --out again --no-report --resume --threads 3").exits(0);
    assert_eq!(desk.fingerprint("again/it"), desk.fingerprint("out/it"));
    desk.run("check out/it/suite.ron").exits(0);
}

/// The density falls as x⁻⁷, so the continuous spectrum begins at −1.8, and the cubic has no norm.
#[test]
fn a_mode_that_heavy_tails_do_not_hold_is_not_converged() {
    let desk = Desk::with(
        r#"(name: "it", recipe: (method: Projection),
            problem: Kolmogorov(domain: Space(dim: 1), diffusion: "0.1 + 0.2*x^2", drift: ["-x"], find: Leading(4)))"#,
    );
    desk.run("run suite.ron --out out --no-report --max-steps 6");
    assert_ne!(desk.result("out/it")["status"], "converged");
}

#[test]
fn a_diffusion_without_a_stationary_density_is_refused_with_the_cause() {
    let drift = r#"["y", "-4*x - 0.4*y"]"#;
    for (from, to, cause) in [
        (drift, r#"["x - y", "x + y"]"#, "paths explode"),
        (drift, r#"["y", "-y"]"#, "spread for ever along x1"),
        (drift, r#"["-x", "-y"]"#, "The noise must reach every axis"),
        ("Space(dim: 2)", "Box(dim: 2, from: -1, to: 1)", "an absorbing wall"),
        ("Leading(2)", "Near([(re: 0)])", "need `find: Leading(k)`"),
        ("Leading(2)", "Leading(0)", "zero modes"),
        ("2*x^2", "2*w^2", "observables"),
        ("problem:", "recipe: (method: Network), problem:", "only the projection applies"),
    ] {
        Desk::with(&edited(OSCILLATOR, from, to))
            .run("run suite.ron --out out --no-report")
            .exits(2)
            .says(cause);
    }
}

#[test]
fn two_wells_are_metastable_sets_and_one_is_not() {
    let gibbs = |x: f64| (-((x * x - 1.0).powi(2) + 0.1 * x) / 0.2).exp();
    let mass =
        |side: f64| (0..3000).map(|at| gibbs(side * (f64::from(at) + 0.5) / 1e3)).sum::<f64>();
    let left = mass(-1.0) / (mass(-1.0) + mass(1.0));
    for problem in [
        r#"Langevin(domain: Space(dim: 2), temperature: 0.2, potential: "(x^2 - 1)^2 + 0.1*x + y^2", find: Lowest(3))"#,
        r#"FokkerPlanck(domain: Space(dim: 1), diffusion: 0.2, drift: ["4*x - 4*x^3 - 0.1"], find: Leading(2)), recipe: (method: Projection)"#,
    ] {
        let (desk, result) = solved(&format!("(name: \"it\", problem: {problem})"));
        let [deep, shallow] = &result["metastable_sets"].as_array().unwrap()[..] else {
            panic!("{result}")
        };
        assert!((number(&deep["weight"]) - left).abs() < 0.01, "{deep} for {left}");
        assert!(
            (number(&deep["centre"][0]) + 1.0).abs() < 0.1
                && (number(&shallow["centre"][0]) - 1.0).abs() < 0.1
        );
        // In a chain of two states, the rate of leaving one is the slow rate times the weight of the other.
        let time_scale = number(&result["time_scales"][1]);
        assert!((time_scale * number(&result["eigenvalues"][1]["re"]).abs() - 1.0).abs() < 1e-12);
        assert!((number(&shallow["lifetime"]) * left / time_scale - 1.0).abs() < 0.02, "{result}");
        assert_eq!(
            desk.read("out/it/figures.json").contains("contours of the potential"),
            problem.starts_with('L')
        );
    }
    let (_, result) = solved(
        r#"(name: "it", problem: Langevin(domain: Space(dim: 1), temperature: 1, potential: "x^2", find: Lowest(3)))"#,
    );
    assert!(result["metastable_sets"].is_null() && result["time_scales"][0].is_null(), "{result}");
    assert!((number(&result["time_scales"][2]) - 0.25).abs() < 1e-3);
}

#[test]
fn a_potential_that_jumps_is_not_projected() {
    let problem = r#"Langevin(domain: Space(dim: 1), temperature: 1, potential: "x^2 + if(x > 0, 1, 0)", find: Leading(2))"#;
    let desk =
        Desk::with(&format!("(name: \"it\", observables: {{\"f\": \"x\"}}, problem: {problem})"));
    desk.run("run suite.ron --out out").exits(2).says("jump");
}

/// Descents that start high on such a wall must not pass for wells.
#[test]
fn stiff_axes_are_left_out_beside_a_wall_that_grows_exponentially() {
    let potential = "(x1^2 - 1)^2 + 0.01*exp(x1^2 + x1*x2 + x2^2) + x2^2 + sum(i, 3, 8, 50*x[i]^2)";
    let problem = format!(
        "Langevin(domain: Space(dim: 8), temperature: 0.3, potential: \"{potential}\", find: Lowest(2))"
    );
    Desk::with(&format!("(name: \"it\", problem: {problem})"))
        .run("check suite.ron")
        .exits(0)
        .says("only 2 direction(s) are kept");
}
