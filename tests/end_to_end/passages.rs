//! Committors and mean passage times, against closed forms.

use crate::support::*;

const DOUBLE_WELL: &str = r#"domain: Space(dim: 1), diffusion: 0.15, drift: ["4*x - 4*x^3"]"#;

fn desk(passage: &str) -> Desk {
    Desk::with(&format!("(name: \"it\", problem: Passage({passage}))"))
}

/// Each exact value is met within the default accuracy, and within the error that `eval` gives beside it.
fn has_values(passage: &str, exact: &[(&str, f64)]) -> Desk {
    let desk = desk(passage);
    desk.run("run suite.ron --out out").exits(0);
    desk.write(
        "points.csv",
        exact.iter().map(|(point, _)| format!("{point}\n")).collect::<String>(),
    );
    let table = desk.run("eval out/it --points points.csv").exits(0).table();
    assert_eq!(table.len(), exact.len());
    for (row, (_, exact)) in table.iter().zip(exact) {
        let [.., value, error] = row[..] else { panic!("{row:?}") };
        let miss = (value - exact).abs();
        assert!(
            miss <= 1e-3 * exact && miss <= error + 1e-7 * exact,
            "{row:?} for {exact}: {passage}"
        );
    }
    desk
}

/// By the midpoint rule.
fn integral(from: f64, to: f64, f: impl Fn(f64) -> f64) -> f64 {
    let step = (to - from) / 4000.0;
    (0..4000).map(|at| step * f(from + step * (f64::from(at) + 0.5))).sum()
}

#[test]
fn a_barrier_has_its_mean_time_and_its_committor() {
    let gibbs = |x: f64| (-(x * x - 1.0).powi(2) / 0.15).exp();
    let time = |x: f64| integral(x, 1.0, |y| integral(-3.0, y, gibbs) / gibbs(y) / 0.15);
    let target = format!("{DOUBLE_WELL}, target: \"x > 1\"");
    let desk = has_values(&target, &[("-1", time(-1.0)), ("0.1", time(0.1)), ("7", 0.0)]);
    let result = desk.result("out/it");
    assert_eq!(
        (&result["method"], result["eigenvalues"].as_array().unwrap().len()),
        (&"collocation".into(), 0)
    );
    desk.write("far.csv", "-40\n");
    desk.run("eval out/it --points far.csv").exits(0).says("too far from the simulated paths");

    let chance =
        |x: f64| integral(-1.0, x, |y| 1.0 / gibbs(y)) / integral(-1.0, 1.0, |y| 1.0 / gibbs(y));
    has_values(
        &format!("{target}, avoid: \"x < -1\""),
        &[("-0.1", chance(-0.1)), ("0.3", chance(0.3)), ("1.5", 1.0)],
    );
}

#[test]
fn small_sets_walls_and_seams_are_solved() {
    has_values(
        r#"domain: Ball(dim: 2), diffusion: 1, drift: ["-2*y", "2*x"], target: "r < 0.05""#,
        &[("0.5,0", 0.1875 - 0.249_375 * 0.5f64.ln() / 0.05f64.ln())],
    )
    .run("report out")
    .exits(0);
    has_values(
        r#"domain: Axes([(from: 0, to: 1, ends: NoFlux), (from: 0, to: 1, ends: Neumann)]), diffusion: 1, drift: [0, "y"], target: "x > 0.9""#,
        &[("0,0", 0.405), ("0.5,1", 0.28)],
    );
    // The set touches the seam from one side.
    has_values(
        r#"domain: Periodic(dim: 1, from: 0, to: 1), diffusion: 1, drift: [0], target: "x < 0.2""#,
        &[("0.9", 0.035)],
    );
    // The walls lie just behind the sets.
    let scale = |x: f64| (-4.0 * x).exp();
    has_values(
        r#"domain: Box(dim: 1, from: 0, to: 1), diffusion: "x*(1 - x)/2", drift: ["2*x*(1 - x)"], target: "x > 0.99", avoid: "x < 0.01""#,
        &[("0.2", (scale(0.2) - scale(0.01)) / (scale(0.99) - scale(0.01)))],
    );
}

#[test]
fn a_passage_that_makes_no_sense_is_refused() {
    let plane = r#"domain: Space(dim: 2), drift: ["-x", "-y"]"#;
    for (passage, cause) in [
        (format!(r#"{DOUBLE_WELL}, target: "x^2 < -1""#), "the set is empty"),
        (format!(r#"{DOUBLE_WELL}, target: "x - 1""#), "must be a condition"),
        (format!(r#"{DOUBLE_WELL}, target: "x > 0", avoid: "x < 0""#), "leaves no part"),
        (format!(r#"{plane}, diffusion: 1, target: "x > 1", avoid: "y > 1""#), "overlaps `target`"),
        (format!(r#"{plane}, diffusion: Diagonal([1, 0]), target: "y > 1""#), "is never reached"),
        (
            r#"domain: Space(dim: 1), diffusion: 1, drift: [0], target: "x > 1""#.into(),
            "bound the domain",
        ),
    ] {
        desk(&passage).run("run suite.ron --out out").exits(2).says(cause);
    }
}

#[test]
fn a_passage_is_the_same_on_any_number_of_threads() {
    let desk = desk(&format!("{DOUBLE_WELL}, target: \"x > 0.5\", avoid: \"x < -0.5\""));
    for threads in [1, 2] {
        desk.run(&format!("run suite.ron --out {threads} --threads {threads} --no-report"))
            .exits(0);
    }
    assert_eq!(desk.fingerprint("1/it"), desk.fingerprint("2/it"));
}
