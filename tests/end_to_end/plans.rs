//! What the plan chooses and says, and Gauss–Newton for eigenproblems.

use crate::support::*;

/// Two quartic oscillators, turned. Each has the level 0.5591463271835 (Hioe and Montroll, 1975).
const QUARTIC: &str = r#"Schrodinger(domain: Space(dim: 2), diffusion: 0.5, find: Lowest(1),
    potential: "r^2/2 + 0.1*(0.6*x + 0.8*y)^4 + 0.1*(0.8*x - 0.6*y)^4")"#;
const QUARTIC_LEVEL: f64 = 2.0 * 0.559_146_327_183_5;
/// The drift's matrix has the eigenvalues −1 ± 2i, and so has the generator.
const SPIRAL: &str = r#"Kolmogorov(domain: Space(dim: 2), diffusion: 0.5, drift: ["-x - 4*y", "x - y"],
    find: Near([(re: -0.9, im: 2.1)]))"#;

fn desk(problem: &str, recipe: &str) -> Desk {
    Desk::with(&format!(r#"(name: "it", problem: {problem}, recipe: ({recipe}))"#))
}

/// The distance of the first eigenvalue from an exact one, and its error bar.
fn error_and_bar(desk: &Desk, exact: (f64, f64)) -> (f64, f64) {
    let [re, im, bar] = ["re", "im", "error_bar"]
        .map(|field| desk.result("out/it")["eigenvalues"][0][field].as_f64().unwrap());
    ((re - exact.0).hypot(im - exact.1), bar)
}

#[test]
fn check_prints_each_choice_with_its_reason_and_the_result_keeps_them() {
    for (name, suite) in [("well", WELL), ("circle", CIRCLE), ("disc", DISC)] {
        let desk = Desk::with(suite);
        let printed = desk.run("check suite.ron").exits(0).out;
        desk.run("run suite.ron --out out --no-report --max-steps 1").exits(1);
        let plan = desk.result(&format!("out/{name}"))["plan"].as_array().unwrap().clone();
        assert!(plan.len() >= 3 && plan[0]["subject"] == "method", "{plan:?}");
        for text in plan.iter().flat_map(|decision| [&decision["choice"], &decision["reason"]]) {
            let text = text.as_str().unwrap();
            assert!(!text.is_empty() && printed.contains(text), "{text} is not in {printed}");
        }
    }
}

#[test]
fn a_network_that_is_too_large_gets_soap_or_a_refusal() {
    let check = |recipe: &str| desk(SPIRAL, recipe).run("check suite.ron");
    assert!(check("").exits(0).out.contains("steps of GaussNewton"));
    let large = check("width: 400").exits(0).out;
    assert!(large.contains("too large") && !large.contains("steps of GaussNewton"), "{large}");
    check("width: 400, optimiser: GaussNewton").exits(2).says("GB");
    let from_nothing = "optimiser: GaussNewton, stages: [(steps: 9)]";
    desk(QUARTIC, from_nothing).run("check suite.ron").exits(2).says("not the lowest");
}

#[test]
fn seven_digits_can_be_asked_for() {
    let desk = desk(QUARTIC, "accuracy: 1e-7");
    desk.run("run suite.ron --out out --no-report").exits(0);
    let (error, bar) = error_and_bar(&desk, (QUARTIC_LEVEL, 0.0));
    assert!(error <= bar && bar <= 1e-7 * QUARTIC_LEVEL, "{error} ± {bar}");
}

#[test]
fn gauss_newton_is_the_same_across_threads_and_stops() {
    let recipe = "width: 12, depth: 3, spare: 0, validation: 8192, stages: [(steps: 300, weights: (target: 10)), \
        (steps: 24, optimiser: GaussNewton, subspace: 250)]";
    let desk = desk(SPIRAL, recipe);
    desk.run("run suite.ron --out whole --no-report --threads 1").exits(0);
    for stop in [295, 300, 303] {
        desk.run(&format!("run suite.ron --out out --resume --no-report --max-steps {stop}"))
            .exits(1);
    }
    desk.run("run suite.ron --out out --resume --no-report --threads 3").exits(0);
    assert_eq!(desk.fingerprint("out/it"), desk.fingerprint("whole/it"));
    assert!(error_and_bar(&desk, (-1.0, 2.0)).0 < 1e-4);
}

#[test]
fn too_few_points_are_made_up_for() {
    let desk = desk(
        QUARTIC,
        "steps: 3000, accuracy: 2e-4, validation: 1024, extensions: 0, points: MonteCarlo",
    );
    desk.run("run suite.ron --out out --no-report").exits(0);
    let found = &desk.result("out/it")["eigenvalues"][0];
    let [residual, sampling] =
        ["residual", "sampling_error"].map(|field| found[field].as_f64().unwrap());
    // The points of `validation` alone would leave residual/√1024.
    assert!(sampling < 0.5 * residual / 32.0, "{found}");
    let (error, bar) = error_and_bar(&desk, (QUARTIC_LEVEL, 0.0));
    assert!(error <= bar, "{error} ± {bar}");
}
