//! A run that goes wrong says so, with a remedy, and exits with 1.

use crate::support::*;

fn circle(targets: &str, recipe: &str) -> Desk {
    Desk::with(&format!(
        r#"(name: "circle", problem: Kolmogorov(domain: Periodic(dim: 1, from: 0, to: "2*pi"), diffusion: 0.5, drift: [2], find: Near([{targets}])),
            recipe: (width: 8, depth: 1, batch: 64, validation: 4096, spare: 0, {recipe}))"#
    ))
}

#[test]
fn collapse_to_the_constant() {
    // Nothing holds the mode at its target, and a small gain starts it nearly constant.
    let desk =
        circle("(re: -8, im: 8)", "gain: 0.01, restarts: 1, stages: [(steps: 600, rate: (1, 0))]");
    desk.run("run suite.ron")
        .exits(1)
        .says("started again")
        .says("collapsed to the constant mode. Hold it");
    assert_eq!(desk.result("reports/latest/circle")["status"], "not-converged");
}

#[test]
fn one_mode_found_twice() {
    circle("(re: -0.4, im: 2.1), (re: -0.6, im: 1.9)", "restarts: 0, steps: 1500")
        .run("run suite.ron")
        .exits(1)
        .says("found twice")
        .says("Move one");
}

#[test]
fn nan() {
    let desk = circle("(re: -0.4, im: 2.1)", "rate: 1e9, restarts: 0");
    desk.run("run suite.ron").exits(1).says("NaN").says("Lower `rate`");
    assert_eq!(desk.result("reports/latest/circle")["status"], "diverged");
}

/// Every λ from about −400 to 0 has a function with a tiny residual. The nearest eigenvalue is −400 − π².
fn gale(recipe: &str) -> Desk {
    Desk::with(&format!(
        r#"(name: "gale", problem: Kolmogorov(domain: Box(dim: 1, from: 0, to: 1), diffusion: 1, drift: [40], find: Near([(re: -300)])),
            recipe: (depth: 3, steps: 3000, validation: 8192, extensions: 0, {recipe}), expect: (eigenvalues: [(re: "-400 - pi^2")], tolerance: 1e-5))"#,
    ))
}

#[test]
fn a_pseudo_eigenvalue_is_not_called_converged_and_the_remedy_works() {
    gale("adapt: false")
        .run("run suite.ron")
        .exits(1)
        .says("ill-conditioned")
        .says("leave `adapt` on");
    gale("").run("run suite.ron").exits(0);
}

#[test]
fn too_few_steps() {
    Desk::with(&edited(WELL, "steps: 900", "steps: 10, extensions: 0"))
        .run("run suite.ron")
        .exits(1)
        .says("not accurate enough");
}

#[test]
fn a_wrong_expected_value() {
    Desk::with(&edited(WELL, "2*pi^2", "19.7")).run("run suite.ron").exits(1).says("FAIL");
}

#[test]
fn an_escape_during_annealing() {
    // The ground state jumps from one well to the other as their depths cross.
    let desk = Desk::with(
        r#"(name: "wells", constants: {"c": 0.5}, anneal: (constant: "c", to: 2),
            problem: Schrodinger(domain: Box(dim: 1, from: -2, to: 2), diffusion: 0.05, potential: "2*(x1^2 - 1)^2 + 0.3*(c - 1.1)*x1", find: Lowest(1)),
            recipe: (width: 16, depth: 2, batch: 128, steps: 2000, validation: 4096, restarts: 0))"#,
    );
    desk.run("run suite.ron").exits(1).says("escaped to another between c = 1.072e0 and 1.149e0");
}

#[test]
fn a_branch_that_cannot_go_on_keeps_its_part_and_says_why() {
    let desk = Desk::with(
        r#"(name: "ring", problem: Gelfand(domain: Ball(dim: 2, holes: [(centre: [0, 0], radius: 0.4)]), nonlinearity: "exp(u)", amplitude: (from: 0.2, to: 300)),
            recipe: (width: 8, depth: 2, batch: 512, validation: 1024, accuracy: 2e-4))"#,
    );
    // Rounding decides whether a run gets past the ring's first bifurcations, or ends there for another cause.
    let end = |seed: u64| {
        desk.run(&format!("run suite.ron --seed {seed}"))
            .exits(1)
            .says("the branch ends at max u =")
    };
    assert!((1..=5).any(|seed| format!("{:?}", end(seed)).contains("maximum is not one point")));
    assert!(!desk.result("reports/latest/ring")["branch"].as_array().unwrap().is_empty());
}

#[test]
fn a_collapse_before_an_annealing_is_seen() {
    let suite = |target: &str| {
        format!(
            r#"(name: "circle", constants: {{"eps": 0.5}}, anneal: (constant: "eps", to: 0.1),
                problem: Kolmogorov(domain: Periodic(dim: 1, from: 0, to: "2*pi"), diffusion: "eps", drift: [2], find: Near([{target}])),
                recipe: (width: 8, depth: 1, batch: 64, validation: 4096, spare: 0, gain: 0.01, restarts: 0,
                    stages: [(steps: 600), (steps: 200, anneal: true), (steps: 600, rate: (1, 0))]))"#
        )
    };
    Desk::with(&suite("(re: -8, im: 8)"))
        .run("run suite.ron")
        .exits(1)
        .says("collapsed to the constant mode");
    Desk::with(&suite("(re: 0)")).run("run suite.ron").exits(0);
}

#[test]
fn a_mode_far_from_its_target_is_tried_again_or_refused_under_a_recipe_that_lists_its_stages() {
    // Nothing holds the mode at the target, so the seed decides on which low level it settles.
    let aimed_at = |target: f64, seed: u64| {
        let desk = Desk::with(&format!(
            r#"(name: "string",
            problem: Schrodinger(domain: Box(dim: 1, from: 0, to: 1), diffusion: 1, potential: 0, find: Near([(re: {target})])),
            recipe: (width: 12, depth: 2, batch: 128, spare: 0, scale: 10, accuracy: 0.05, restarts: 0, validation: 4096,
                     stages: [(steps: 800, rate: (1, 0))]))"#
        ));
        let reply = desk.run(&format!("run suite.ron --no-report --seed {seed}"));
        (reply, desk.result("reports/latest/string")["eigenvalues"][0]["re"].as_f64().unwrap())
    };
    aimed_at(4000.0, 1).0.exits(1).says("may not be the nearest to its target");
    let tries_again = |seed: &u64| {
        let (reply, level) = aimed_at(10.0, *seed);
        let is_nearest = (level - std::f64::consts::PI.powi(2)).abs() < 0.1;
        reply.exits(if is_nearest { 0 } else { 1 }).err.contains("tried again")
    };
    assert!((1..=6).filter(tries_again).count() > 0, "no seed starts on a wrong level any more");
}
