//! The paper's own recipes, and the table of its claims.

use crate::support::*;
use serde_json::{Value, json};

/// The paper's Gelfand method on a small network.
const DESCENT: &str = r#"(
    name: "descent",
    problem: Gelfand(domain: Ball(dim: 2), nonlinearity: "exp(u)", amplitude: (from: 0.5, to: 2.4), solutions_at: [1.5]),
    recipe: (width: 10, depth: 2, batch: 128, validation: 4096, accuracy: 0.1, amplitude_step: 0.35,
             descent: [(relift: true, rate: (1e-2, 1e-4), held: 400, free: 10)]),
    expect: (folds: [(lambda: 2)], tolerance: 1e-2),
)"#;

#[test]
fn every_recipe_runs_with_the_papers_parameter_count() {
    let desk = Desk::new();
    desk.run("replicate --recipe paper --max-steps 12 --out out").exits(1);
    for (suite, parameters) in [
        ("stepanov", 9583),
        ("annealing", 17132),
        ("schrodinger", 11371),
        ("gelfand-3d", 2956),
        ("gelfand-4d", 2971),
        ("gelfand-4d-hole", 2971),
        ("gelfand-4d-two-holes", 2971),
    ] {
        let result = desk.result(&format!("out/{suite}"));
        let facts = ["recipe", "status", "steps", "parameters"].map(|field| &result[field]);
        assert_eq!(json!(facts), json!(["paper", "stopped", 12, parameters]), "{suite}");
        desk.run(&format!("check out/{suite}/suite.ron")).exits(0);
    }
    assert_eq!(desk.result("out/stepanov-flow")["status"], "converged");
    assert_eq!(desk.result("out/schrodinger")["wells"], 1);
}

#[test]
fn the_papers_recipes_run_on_dfdx() {
    let desk = Desk::new();
    desk.run("replicate stepanov gelfand-3d --recipe paper --engine dfdx --max-steps 2 --out out")
        .exits(1);
    for suite in ["out/stepanov", "out/gelfand-3d"] {
        assert_eq!(
            json!([desk.result(suite)["engine"], desk.result(suite)["steps"]]),
            json!(["dfdx", 2])
        );
    }
}

#[test]
fn descent_finds_the_fold_of_the_disc_and_resumes_to_the_same_end() {
    let stretched = edited(
        DESCENT,
        "[(relift: true,",
        "[(stretch: 10, rate: (1e-2, 1e-4), held: 400), (from: 2, stretch: 3,",
    );
    for suite in [DESCENT, &stretched] {
        let desk = Desk::with(suite);
        desk.run("run suite.ron --out whole").exits(0);
        desk.run("run suite.ron --out parts --max-steps 2500 --threads 1").exits(1);
        desk.run("run suite.ron --out parts --resume").exits(0);
        assert_eq!(desk.fingerprint("whole/descent"), desk.fingerprint("parts/descent"));

        // The last point has the later lift, which its weights file must keep.
        let last =
            desk.result("whole/descent")["branch"].as_array().unwrap().last().unwrap().clone();
        let amplitude = last["amplitude"].as_f64().unwrap();
        desk.write("points.csv", "x1,x2\n0.5,0\n");
        let u = desk
            .run(&format!("eval whole/descent --points points.csv --amplitude {amplitude}"))
            .table()[0][2];
        let exact = amplitude - 2.0 * (1.0 + 0.25 * (amplitude / 2.0).exp_m1()).ln();
        assert!((u - exact).abs() < 2e-2, "{u} against {exact}");
    }
}

#[test]
fn a_penalty_makes_raw_inputs_periodic_and_a_weak_one_is_noticed() {
    let suite = r#"(name: "ring",
        problem: Kolmogorov(domain: Periodic(dim: 1, from: "-pi", to: "pi"), diffusion: 0.5, drift: [2], find: Near([(re: -0.3, im: 2.3)])),
        recipe: (raw: true, width: 12, depth: 2, spare: 0, envelope: false, batch: 128, face_batch: 64, rate: 0.02, scale: 1,
                 sampler: Uniform, accuracy: 0.02, extensions: 0, restarts: 0, validation: 4096,
                 stages: [(steps: 800, weights: (norm: 5, boundary: 1, target: 5)), (steps: 1500, rate: (1, 0), weights: (norm: 1, boundary: 1))]),
        expect: (eigenvalues: [(re: -0.5, im: 2)], tolerance: 5e-3))"#;
    Desk::with(suite).run("run suite.ron").exits(0);
    Desk::with(&suite.replace("boundary: 1", "boundary: 1e-9"))
        .run("run suite.ron")
        .exits(1)
        .says("not periodic");
    Desk::with(&suite.replace(", boundary: 1", ""))
        .run("check suite.ron")
        .exits(2)
        .says("`boundary` weight");
}

#[test]
fn a_named_recipe_must_exist_and_make_sense() {
    let with = |recipes: &str| {
        Desk::with(&edited(WELL, "expect:", &format!("recipes: {{{recipes}}}, expect:")))
    };
    let desk =
        with(r#""a b": (recipe: (width: 7, steps: 5)), "c": (extends: "a b", recipe: (depth: 1))"#);
    desk.run("check suite.ron --recipe c").exits(0).says("1 hidden layers of 7");
    desk.run("run suite.ron --recipe paper").exits(2).says("tuned, a b, c");
    for (recipes, cause) in [
        (r#""a": (extends: "b"), "b": (extends: "a")"#, "extends itself"),
        (r#""a": (extends: "z")"#, "none is named `z`"),
        (r#""tuned": ()"#, "another name"),
        (r#""a": (recipe: (aim: [(re: 1), (re: 2)]))"#, "one value for each"),
        (r#""a": (recipe: (descent: [()]))"#, "no meaning"),
    ] {
        with(recipes).run("check suite.ron").exits(2).says(cause);
    }
}

fn claims(desk: &Desk) -> Vec<Vec<String>> {
    desk.run("report results --out report").exits(0);
    let page = desk.read("report/report.md");
    let rows = page
        .lines()
        .skip_while(|line| !line.starts_with("| the paper reports"))
        .take_while(|line| !line.is_empty());
    rows.skip(2)
        .map(|row| row.trim_matches(['|', ' ']).split(" | ").map(String::from).collect())
        .collect()
}

/// Saves a changed copy of a result, and gives the first row of the claims.
fn first_claim(desk: &Desk, mut result: Value, changes: Value) -> Vec<String> {
    for (field, value) in changes.as_object().unwrap() {
        result[field] = value.clone();
    }
    let folder = format!("results/{}-{}", result["recipe"].as_str().unwrap(), result["seed"]);
    desk.write(&format!("{folder}/run/result.json"), result.to_string());
    claims(desk).swap_remove(0)
}

#[test]
fn verdicts_count_the_seeds_that_converge_and_meet_the_bound() {
    let desk = Desk::new();
    desk.run("run stepanov --max-steps 0 --out start --no-report").exits(1);
    let save = |error: Value, changes: Value| {
        let mut result = desk.result("start/stepanov");
        result["status"] = json!("converged");
        let checks = result["checks"].as_array_mut().unwrap();
        checks.iter_mut().for_each(|check| check["value"] = error.clone());
        first_claim(&desk, result, changes)
    };
    for (error, changes, answer) in [
        (json!(2e-2), json!({}), "**yes**: L² error 0.02"),
        (json!(3e-2), json!({}), "**not shown**: L² error 0.03"),
        (Value::Null, json!({}), "**not shown**: L² error not measured"),
        (
            json!(1e-4),
            json!({"method": "spectral"}),
            "**not shown**: L² error 10⁻⁴; trained no network",
        ),
    ] {
        assert_eq!(save(error, changes)[2..], ["not run", answer]);
    }
    save(json!(1e-2), json!({"recipe": "paper", "seed": 1}));
    save(json!(0.9), json!({"recipe": "paper", "seed": 2}));
    save(json!(1e-2), json!({"recipe": "paper", "seed": 3, "status": "not-converged"}));
    save(json!(1e-2), json!({"recipe": "paper", "seed": 4, "status": "stopped"}));
    // Another reading does not speak for the published recipe.
    let row = save(json!(1e-2), json!({"recipe": "reading-relative"}));
    assert_eq!(row[2], "**1 of 3 seeds**: L² error 0.01 to 0.9; 1 did not converge");
    let page = desk.read("report/report.md");
    assert!(page.contains("(Fig. 2) on 1 of 3 seeds") && page.contains("We confirm 0 of"));
    assert!(desk.read("report/walks.md").contains("reading-relative"));
}

#[test]
fn a_branch_is_judged_at_every_point_and_by_its_folds() {
    let desk = Desk::new();
    desk.run("run gelfand-4d --out start --no-report").exits(0);
    let right = desk.result("start/gelfand-4d");
    let answer = |change: fn(&mut Value)| {
        let mut result = right.clone();
        change(&mut result);
        first_claim(&desk, result, json!({})).swap_remove(3)
    };
    assert!(answer(|_| {}).starts_with("**yes**"));
    assert!(answer(|own| own["branch"][1]["lambda"] = json!(0.1)).starts_with("**not shown**"));
    assert!(answer(|own| own["checks"][1]["value"] = json!(2)).ends_with("miscounted the folds"));
}

#[test]
fn an_aimed_mode_is_judged_against_the_nearest_exact_one() {
    // The fourth level lies near 8, and its neighbours near 5 and 10.
    let suite = r#"(name: "box", instance: 0,
        problem: Schrodinger(domain: Box(dim: 2, from: 0, to: "pi"), diffusion: 1, potential: "cos(x)", find: Index(1)),
        recipe: (aim: [(re: 7.9)], width: 20, depth: 3, spare: 0, accuracy: 1e-2),
        baseline: SeparatedAxes(degree: 24, listed: 5),
        tolerances: (l2: 5e-2, eigenvalue: 2e-2, from_aim: 0.5))"#;
    let desk = Desk::with(suite);
    desk.run("run suite.ron --out near").exits(0).says("mode 4: relative L2 error");
    desk.write("suite.ron", edited(suite, "from_aim: 0.5", "from_aim: 0.01"));
    desk.run("run suite.ron --out far").exits(1);
    desk.write("suite.ron", edited(suite, "aim: [(re: 7.9)], ", ""));
    desk.run("check suite.ron").exits(2).says("`from_aim` cannot be judged");
}

#[test]
fn a_network_too_narrow_for_its_modes_is_refused() {
    let suite = r#"(name: "ring", recipe: (width: 8, spare: 2),
        problem: Schrodinger(domain: Periodic(dim: 1, from: 0, to: 1), diffusion: 1, potential: 0, find: Lowest(7)))"#;
    Desk::with(suite).run("check suite.ron").exits(0);
    Desk::with(&edited(suite, "(7)", "(8)"))
        .run("check suite.ron")
        .exits(2)
        .says("at most 9 modes");
}

#[test]
fn a_brief_report_can_repeat_its_runs_without_their_folders() {
    let desk = Desk::with(WELL);
    desk.run("run suite.ron --out results --no-report").exits(0);
    desk.run("report results --out report --brief").exits(0);
    let stored: Value = serde_json::from_str(&desk.read("report/results.jsonl")).unwrap();
    assert_eq!(stored, desk.result("results/well"));
    assert!(desk.read("report/report.md").contains("run ./suites/well-tuned-quick.ron"));
    desk.run("run report/suites/well-tuned-quick.ron --out again --no-report").exits(0);
    assert_eq!(desk.fingerprint("again/well"), desk.fingerprint("results/well"));
}

#[test]
fn a_users_own_report_has_no_claims() {
    let desk = Desk::with(&edited(WELL, "\"well\"", "\"schrodinger\""));
    desk.run("run suite.ron --out results").exits(0);
    assert!(claims(&desk).is_empty());
}
