//! `compare`, and a report over several releases.

use crate::support::*;
use serde_json::{Value, json};

/// An old release, and a new one that differs by `change`.
fn releases(change: impl Fn(&mut Value)) -> Desk {
    let desk = Desk::new();
    for (side, is_new) in [("old", false), ("new", true)] {
        desk.copy(&project("tests/fixtures/format-1/finished"), side);
        let mut result = desk.result(&format!("{side}/wave"));
        (result["seconds"], result["checks"][0]["value"], result["checks"][0]["tolerance"]) =
            (json!(10.0), json!(2e-4), json!(1e-3));
        if is_new {
            change(&mut result);
        }
        desk.write(&format!("{side}/wave/result.json"), result.to_string());
    }
    desk
}

fn compare(change: impl Fn(&mut Value)) -> Reply {
    releases(change).run("compare old new")
}

#[test]
fn noise_is_no_regression() {
    let desk = releases(|result| {
        (result["seconds"], result["checks"][0]["value"]) = (json!(12.0), json!(4e-4))
    });
    desk.run("compare old new").exits(0).says("No regression").says("seconds to an L2 error");
    assert!(desk.read("new/comparison.md").contains("| wave "));
}

#[test]
fn regressions_exit_with_1() {
    let changes: [fn(&mut Value); 6] = [
        |result| result["checks"][0]["value"] = json!(9e-4),
        |result| result["checks"][0]["value"] = Value::Null,
        |result| result["checks"] = json!([]),
        |result| result["seconds"] = json!(20.0),
        |result| result["status"] = json!("stopped"),
        |result| result["suite"] = json!("another"),
    ];
    for change in changes {
        compare(change).exits(1).says("REGRESSION");
    }
}

#[test]
fn what_cannot_be_compared_is_not_judged() {
    compare(|result| (result["seconds"], result["cpu"]) = (json!(99.0), json!("another")))
        .exits(0)
        .says("machines differ");
    compare(|result| (result["checks"][0]["value"], result["seed"]) = (json!(9e-4), json!(2)))
        .exits(0)
        .says("seeds differ");
    compare(|result| {
        (result["checks"][0]["value"], result["problem_hash"]) = (json!(9e-4), json!("0"))
    })
    .exits(0)
    .says("problems differ");
}

#[test]
fn a_report_of_two_releases_plots_their_history() {
    let desk = releases(|result| result["version"] = json!("9.0.0"));
    desk.run("report old new --out history").exits(0);
    assert!(
        desk.read("history/report.md").contains("2 is 9.0.0")
            && desk.path("history/figures/all-history-1.svg").exists()
    );
}

#[test]
fn whole_calls_are_timed_and_one_that_fails_is_a_regression() {
    let desk = Desk::with(WELL);
    desk.write("hasty.ron", edited(WELL, "steps: 900", "steps: 9"));
    let compare = |suites: &[&str]| {
        let mut command = desk.command("compare --programs");
        command.args([env!("CARGO_BIN_EXE_eigenbench"); 2]).arg("--replicate").args(suites);
        Reply::of(command.output().unwrap())
    };
    compare(&["suite.ron", "hasty.ron"])
        .exits(1)
        .says(", failed")
        .says("REGRESSION")
        .says("the median of the 2 ratios");
    compare(&["missing.ron"]).exits(2).says("missing.ron");
}

#[cfg(unix)]
#[test]
fn a_slower_criterion_benchmark_is_a_regression() {
    use std::os::unix::fs::PermissionsExt;
    let desk = Desk::new();
    for (file, names, time) in [("old", "step gone", "1,000,000"), ("new", "step", "1,300,000")] {
        let script = format!(
            "#!/bin/sh\nif [ $2 = --list ]; then printf '%s: benchmark\\n' {names}; \
             else echo 'test step ... bench:   {time} ns/iter (+/- 1,000)'; fi\n"
        );
        desk.write(file, script);
        std::fs::set_permissions(desk.path(file), PermissionsExt::from_mode(0o755)).unwrap();
    }
    let compare = |benchmarks: &str| {
        let mut command =
            desk.command(&format!("compare --rounds 3 --benchmarks {benchmarks} --programs"));
        Reply::of(command.args([PROGRAM; 2]).output().unwrap())
    };
    let reply =
        compare("./old ./new").exits(1).says("only one of the two has the benchmark `gone`");
    let line = reply.out.lines().find(|line| line.starts_with("criterion: step")).unwrap();
    assert!(line.contains("1.300") && line.ends_with("REGRESSION"), "{line}");
    compare("./old /bin/true").exits(2).says("lists no benchmarks");
}
