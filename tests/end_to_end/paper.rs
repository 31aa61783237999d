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
        .skip_while(|line| !line.starts_with("| claim"))
        .take_while(|line| !line.is_empty());
    rows.skip(2)
        .map(|row| row.trim_matches(['|', ' ']).split(" | ").map(String::from).collect())
        .collect()
}

#[test]
fn verdicts_follow_the_results() {
    let desk = Desk::new();
    desk.run("run stepanov --max-steps 0 --out start --no-report").exits(1);
    let save = |recipe: &str, seed: u64, error: Value| {
        let mut result = desk.result("start/stepanov");
        (result["recipe"], result["seed"], result["status"]) =
            (json!(recipe), json!(seed), json!("converged"));
        result["checks"]
            .as_array_mut()
            .unwrap()
            .iter_mut()
            .for_each(|check| check["value"] = error.clone());
        desk.write(&format!("results/{recipe}-{seed}/stepanov/result.json"), result.to_string());
        claims(&desk)
    };
    for (error, answer) in [
        (json!(1e-4), "**yes**"),
        (json!(2e-2), "**yes**"),
        (json!(3e-2), "**not shown**"),
        (Value::Null, "**not shown**"),
    ] {
        let rows = save("tuned", 1, error);
        assert!(rows[1][1].starts_with("2.6e-2") && rows[1][2].starts_with(answer), "{rows:?}");
        assert_eq!(rows[1][3], "**not run**");
        assert!(
            rows.iter().any(|row| row[3].starts_with("**no recipe**: the paper shows no such run"))
        );
    }
    // One lucky seed of three does not make a result. Neither our recipe nor a variation speaks for the paper's.
    save("tuned", 1, json!(1e-4));
    save("paper", 1, json!(1e-2));
    save("paper", 2, json!(0.9));
    save("paper", 3, json!(0.9));
    let rows = save("paper-other", 1, json!(1e-2));
    assert!(rows[1][2].starts_with("**yes**") && rows[1][3].starts_with("**no**"), "{rows:?}");
    assert!(rows[1][3].contains("2 of 3 seeds") && rows[1][3].contains("*paper-other:* **yes**"));
    let page = || desk.read("report/report.md");
    assert!(
        page().contains("reaches 0 of the 2") && page().contains("1.0e-4 on the four Stepanov")
    );

    // A remedy is named only if it works.
    save("walk-norm", 1, json!(0.5));
    save("paper-norm", 1, json!(3e-2));
    assert!(page().contains("### Towards the four") && !page().contains("fewest changes that"));
    save("paper-norm", 1, json!(2e-2));
    assert!(page().contains("it gives the four Stepanov modes paper-norm"));
    // Of two that work, the one with fewer changes is named.
    save("walk-norm", 1, json!(2.5e-2));
    assert!(page().contains("it gives the four Stepanov modes walk-norm"));
    assert_eq!(page().matches("yes, fewest").count(), 1);
    save("walk-norm", 1, json!(0.5));
    save("paper-norm", 2, json!(3e-2));
    assert!(!page().contains("fewest changes that"));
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
