//! `dfdx` defines the networks, and `simd` must train them alike.

use crate::support::*;

/// SOAP scales every direction to one size, also those whose gradient is only the rounding of f32. So the engines
/// may part by this share of what the steps have changed.
const PARTING: f64 = 0.02;
/// Solvers that work in f64 agree to this.
const ROUNDING: f64 = 1e-8;

/// The eigenvalues and residuals, or the branch's λ, after so many steps.
fn after(suite: &str, engine: &str, steps: usize) -> Vec<f64> {
    let desk = Desk::new();
    let reply = desk
        .run(&format!("run {suite} --engine {engine} --max-steps {steps} --out out --no-report"));
    assert!([0, 1].contains(&reply.status), "{reply:?}");
    let result = desk.result(&format!("out/{suite}"));
    assert_eq!(result["engine"], engine);
    let column = |(list, field): (&str, &str)| {
        let entries = result[list].as_array().unwrap();
        entries.iter().map(|entry| entry[field].as_f64().unwrap()).collect::<Vec<_>>()
    };
    [
        ("eigenvalues", "re"),
        ("eigenvalues", "im"),
        ("eigenvalues", "residual"),
        ("branch", "lambda"),
    ]
    .map(column)
    .concat()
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
        // A branch has nothing to show before its first point.
        let is_branch = name.starts_with("gelfand");
        let steps = if is_branch { 40 } else { 10 };
        let [simd, dfdx] = ["simd", "dfdx"].map(|engine| after(name, engine, steps));
        let apart = distance(&simd, &dfdx);
        let moved = || distance(&simd, &after(name, "simd", 0));
        assert!(apart <= ROUNDING || !is_branch && apart <= PARTING * moved(), "{name}: {apart:e}");
    }
}
