//! The claims about the flow and the linear problems.

use super::claim::{Claim, Finding, Test, USUAL, error};
use crate::math::worst;
use crate::store::result::{Check, RunResult};

pub const L2: &str = "relative L2 error";
/// Where the paper gives pictures only, a mode matches them up to this L² error.
pub const PICTURE: f64 = 0.1;
/// The worst of the paper's four Stepanov modes, and that of its low-frequency one.
pub const STEPANOV_ERROR: f64 = 2.6e-2;
const LOW_FREQUENCY_ERROR: f64 = 2.4e-2;
/// The paper's Schrödinger eigenvalue, and its network's distance from it.
pub const DEEP: f64 = 0.203;
const DEEP_ERROR: f64 = 2e-3;
/// Our recipe for a mode near that value. The suite's own counts up to the 45th.
pub const AIMED: &str = "aimed";

fn essential_axes(runs: &[&RunResult]) -> Option<Finding> {
    let share = |axis: usize| runs[0].axis_shares.get(axis).copied().flatten().unwrap_or(f64::NAN);
    let others = worst((0..10).filter(|axis| ![0, 5].contains(axis)).map(share));
    let found = Finding::met_if(share(0) > 0.1 && share(5) > 0.1 && others < 1e-3, others);
    Some(found.provided(error(runs[0], L2)? <= PICTURE, "found other functions"))
}

/// Steps are compared and not seconds, since the networks differ in their last layer alone.
fn together_or_apart(runs: &[&RunResult]) -> Option<Finding> {
    let reached = |run: &RunResult| run.time_to_accuracy.map(|timed| timed.steps);
    let together = reached(runs[0]).map_or(f64::NAN, |steps| steps as f64);
    // A network that never gets there takes at least its whole run.
    let apart: usize = runs[1..].iter().map(|run| reached(run).unwrap_or(run.steps)).sum();
    Some(Finding::within(together / apart as f64, 1.0))
}

fn random_targets(runs: &[&RunResult]) -> Option<Finding> {
    let known = runs[0].checks_of_answer().filter(|check| check.passed).count();
    Some(Finding::met_if(known > 1, known as f64))
}

fn aim_check(result: &RunResult) -> Option<&Check> {
    result.checks.iter().find(|check| check.name.contains("from the aim"))
}

/// The number of the exact level that an aimed run was judged against.
pub fn nearest_level(result: &RunResult) -> Option<u32> {
    aim_check(result)?.name.strip_prefix("mode ")?.split(':').next()?.parse().ok()
}

fn deep_mode(runs: &[&RunResult]) -> Option<Finding> {
    let is_near = aim_check(runs[0])?.passed;
    let is_right = error(runs[0], "eigenvalue error")? <= DEEP_ERROR;
    let finding = Finding::within(error(runs[0], L2)?, PICTURE);
    Some(finding.provided(is_near, "ended far from 0.203").provided(is_right, "missed λ"))
}

fn forty_fifth(runs: &[&RunResult]) -> Option<Finding> {
    let value = runs[0].eigenvalues.first().map_or(f64::NAN, |value| value.re);
    let finding = Finding::true_if((value - DEEP).abs() <= DEEP_ERROR, value);
    Some(finding.provided(error(runs[0], "index")? == 0.0, "found another level"))
}

const NO_NETWORK: Test = Test::None("no network is involved");

pub(super) const CLAIMS: &[Claim] = &[
    Claim {
        says: "Noise smooths the flow's power spectrum",
        figure: Some((1, "the flow")),
        asks: "less variation of log power",
        measure: ("{} of it is left", 2),
        published: NO_NETWORK,
        suites: &["stepanov-flow"],
        judge: |runs| Some(Finding::within(error(runs[0], "roughness")?, 1.0)),
        ..USUAL
    },
    Claim {
        says: "One network finds four modes in 10-D",
        figure: Some((2, "four modes")),
        asks: "L² error 0.026, the paper's worst",
        suites: &["stepanov"],
        judge: |runs| Some(Finding::within(error(runs[0], L2)?, STEPANOV_ERROR)),
        ..USUAL
    },
    Claim {
        says: "One of them has a low frequency",
        asks: "L² error 0.024, the paper's",
        suites: &["stepanov-low-frequency"],
        judge: |runs| {
            Some(Finding::within(error(runs[0], &format!("mode 1: {L2}"))?, LOW_FREQUENCY_ERROR))
        },
        ..USUAL
    },
    Claim {
        says: "The network finds x₁ and x₆ by itself",
        asks: "under 10⁻³ of |∇φ|² on any other axis",
        measure: ("share {}", 2),
        suites: &["stepanov"],
        judge: essential_axes,
        ..USUAL
    },
    Claim {
        says: "Random targets lead to modes",
        asks: "several of the four",
        measure: ("{} of them", 1),
        published: Test::None("the paper gives no settings"),
        suites: &["stepanov-explore"],
        judge: random_targets,
        ..USUAL
    },
    Claim {
        says: "One network is faster than four",
        asks: "fewer steps to the same error",
        measure: ("{} of the steps", 2),
        published: Test::None("the paper gives no times"),
        suites: &[
            "stepanov",
            "stepanov-mode-1",
            "stepanov-mode-2",
            "stepanov-mode-3",
            "stepanov-mode-4",
        ],
        must_converge: 1,
        judge: together_or_apart,
        ..USUAL
    },
    Claim {
        says: "A mode can be followed to ε = 0.005",
        figure: Some((3, "annealing")),
        asks: "L² error 0.1*",
        suites: &["annealing"],
        judge: |runs| Some(Finding::within(error(runs[0], L2)?, PICTURE)),
        ..USUAL
    },
    Claim {
        says: "Aimed at 0.203, a network finds a deep Schrödinger mode",
        figure: Some((4, "a deep mode")),
        asks: "a level within 0.02* of that; λ to 0.002, the paper's; L² error 0.1*",
        ours: Test::Recipe(AIMED),
        suites: &["schrodinger"],
        judge: deep_mode,
        ..USUAL
    },
    Claim {
        says: "The 45th eigenvalue is 0.203",
        asks: "to 0.002",
        measure: ("it is {}", 5),
        published: NO_NETWORK,
        suites: &["schrodinger"],
        judge: forty_fifth,
        ..USUAL
    },
    Claim {
        says: "The potential has 32 metastable states",
        asks: "32 local minima",
        measure: ("it has {}", 3),
        published: NO_NETWORK,
        suites: &["schrodinger"],
        must_converge: 0,
        judge: |runs| runs[0].wells.map(|wells| Finding::true_if(wells == 32, wells as f64)),
        ..USUAL
    },
];
