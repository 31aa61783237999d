//! Constants that are drawn.

use crate::support::*;

/// Its lowest level is (ω₁ + ω₂)/2 + lift.
const SPRINGS: &str = r#"(
    name: "springs",
    draws: {"w": (from: 1, to: 2, count: 2), "lift": (from: 0, to: 1)},
    problem: Schrodinger(
        domain: Space(dim: 2),
        diffusion: 0.5,
        potential: "lift + sum(i, 1, dim, (w[i]*x[i])^2/2)",
        find: Lowest(1),
    ),
    expect: (eigenvalues: [(re: "lift + (w[1] + w[2])/2")], tolerance: 1e-6),
)"#;

fn level(desk: &Desk, flags: &str) -> f64 {
    desk.run(&format!("run suite.ron --no-report --out out {flags}")).exits(0);
    desk.result("out/springs")["eigenvalues"][0]["re"].as_f64().unwrap()
}

#[test]
fn an_instance_fixes_the_problem_whatever_the_seed_and_set_overrides_it() {
    let desk = Desk::with(SPRINGS);
    let [first, again, second] =
        ["--instance 1", "--instance 1 --seed 9", "--instance 2"].map(|flags| level(&desk, flags));
    assert!((first - again).abs() < 1e-6 && (first - second).abs() > 1e-3);
    assert_eq!(desk.result("out/springs")["instance"], 2);
    assert!((11.0..12.0).contains(&level(&desk, "--instance 2 --set lift=10")));
}

#[test]
fn the_draws_of_an_instance_are_the_same_in_every_release() {
    let desk = Desk::with(SPRINGS);
    desk.run("task suite.ron --instance 7 --out task").exits(0);
    let problem: serde_json::Value = serde_json::from_str(&desk.read("task/problem.json")).unwrap();
    assert_eq!(
        problem["coefficients"]["potential"],
        "0.0113424 + ((1.60079*x1)**2/2.0 + (1.79198*x2)**2/2.0)"
    );
}

#[test]
fn an_answer_holds_for_its_own_instance_alone() {
    let desk = Desk::new();
    desk.run("task hlz-schrodinger --instance 5 --out task").exits(0);
    desk.run("answer hlz-schrodinger --instance 5 task answers").exits(0);
    desk.run("score hlz-schrodinger answers/1 --instance 5").exits(0).says("relative L2 error");
    desk.run("score hlz-schrodinger answers/1 --instance 6").exits(1);
    desk.run("score hlz-schrodinger answers/1").exits(1);
    desk.run("answer hlz-schrodinger --instance 6 task answers")
        .exits(2)
        .says("another suite or instance");
}

#[test]
fn bad_draws_and_marks_are_named() {
    for (from, to, cause) in [
        ("from: 0, to: 1", "from: 1, to: 0", "`lift` needs finite ends"),
        ("from: 0, to: 1", "from: 0, to: inf", "`lift` needs finite ends"),
        ("count: 2", "count: 0", "count"),
        ("expect:", "marks: [()], expect:", "marks"),
    ] {
        Desk::with(&edited(SPRINGS, from, to)).run("check suite.ron").exits(2).says(cause);
    }
    Desk::with(WELL)
        .run("run suite.ron --instance 3 --no-report")
        .exits(0)
        .says("draws no constants");
}
