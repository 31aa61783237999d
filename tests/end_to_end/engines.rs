//! `dfdx` defines the networks, and `simd` must train them alike.

use crate::support::*;

/// What the rounding of f32 adds up to in a few steps.
const AGREEMENT: f64 = 1e-5;

/// The eigenvalues and residuals, or the branch's λ, after so many steps.
fn after(desk: &Desk, suite: &str, engine: &str, steps: usize) -> Vec<f64> {
    let out = format!("{engine}-{steps}");
    let flags = format!("--engine {engine} --max-steps {steps} --out {out} --no-report");
    let reply = desk.run(&format!("run suite.ron {flags}"));
    assert!([0, 1].contains(&reply.status), "{reply:?}");
    let result = desk.result(&format!("{out}/{suite}"));
    assert_eq!(result["engine"], engine);
    let column = |list: &str, field: &str| -> Vec<f64> {
        let entries = result[list].as_array().unwrap();
        entries.iter().map(|entry| entry[field].as_f64().unwrap()).collect()
    };
    let modes = ["re", "im", "residual"].map(|field| column("eigenvalues", field)).concat();
    [modes, column("branch", "lambda")].concat()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert!(!a.is_empty() && a.len() == b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

#[test]
fn a_few_steps_of_every_built_in_suite_agree_between_dfdx_and_simd() {
    let listing = Desk::new().run("list all").exits(0).out;
    let names = listing.lines().skip(1).filter_map(|line| line.split_whitespace().next());
    // The flow has no network.
    let names: Vec<&str> = names.filter(|name| *name != "stepanov-flow").collect();
    assert!(names.len() >= 17, "{listing}");
    for name in names {
        let suite = Desk::new().run(&format!("check {name} --resolved")).exits(0).out;
        // SOAP's first eigenbases have null spaces, in which rounding picks the directions. Under it the engines part
        // by up to a tenth of the way that they go, which would hide a small fault. Adam keeps them together.
        let desk = Desk::with(&suite.replace("optimiser: Soap", "optimiser: Adam"));
        // A branch has nothing to show before its first point.
        let steps = if suite.contains("Gelfand(") { 40 } else { 10 };
        let [simd, dfdx] = ["simd", "dfdx"].map(|engine| after(&desk, name, engine, steps));
        assert!(distance(&simd, &dfdx) <= AGREEMENT, "{name}: {simd:?} against {dfdx:?}");
        let is_under_way = desk.result(&format!("simd-{steps}/{name}"))["status"] == "stopped";
        if suite.contains("optimiser: Soap") && is_under_way {
            assert!(distance(&simd, &after(&desk, name, "simd", 0)) > 100.0 * AGREEMENT, "{name}");
        }
    }
}
