//! Branches that tempt a continuation to a wrong answer, and those on other faces.

use crate::support::*;

fn gelfand(domain: &str, nonlinearity: &str, amplitude: &str, expect: &str) -> Desk {
    let expect = if expect.is_empty() { String::new() } else { format!("expect: ({expect})") };
    Desk::with(&format!(
        r#"(name: "branch", problem: Gelfand(domain: {domain}, nonlinearity: "{nonlinearity}", amplitude: ({amplitude})), {expect})"#
    ))
}

const ROD: &str = "Box(dim: 1, from: -1, to: 1)";

/// Just short of the cusp at ε = 0.24578, where the two folds meet. Their λ are from the rod's first integral.
#[test]
fn two_close_folds_are_both_found() {
    gelfand(
        ROD,
        "exp(u/(1 + 0.2455*u))",
        "from: 0.5, to: 12",
        "folds: [(lambda: 1.3059079), (lambda: 1.3057701)], tolerance: 1e-5",
    )
    .run("run suite.ron --no-report")
    .exits(0);
}

#[test]
fn a_nonlinearity_that_blows_up_is_refused_with_a_range_that_works() {
    let desk = gelfand(ROD, "1/(0.937 - u)^2", "from: 0.1, to: 2", "");
    desk.run("check suite.ron").exits(2).says("`to: 0.9276`");
    gelfand(ROD, "1/(0.937 - u)^2", "from: 0.1, to: 0.9276", "")
        .run("run suite.ron --no-report")
        .exits(0);
}

/// An insulated end is the middle of a rod twice as long, whose fold is at 0.8784577.
#[test]
fn an_insulated_end_mirrors_the_rod() {
    let domain = "Axes([(from: 0, to: 1, lower: Neumann)])";
    gelfand(domain, "exp(u)", "from: 0.5, to: 2", "folds: [(lambda: 0.8784577)]")
        .run("run suite.ron --no-report")
        .exits(0);
}
