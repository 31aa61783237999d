//! The claims about the flow and the linear problems.

use super::claim::{Claim, Finding, Verdict, error};
use crate::math::worst;
use crate::solver::Status;
use crate::store::result::RunResult;
use crate::text::numbers::{brief, show};

pub const L2: &str = "relative L2 error";
/// Where the paper gives pictures only, a mode matches them up to this L² error.
pub const PICTURE: f64 = 0.1;
/// The worst of the paper's four Stepanov modes.
pub const STEPANOV_ERROR: f64 = 2.6e-2;
/// The paper's Schrödinger eigenvalue, and its network's distance from it.
const DEEP: f64 = 0.203;
const DEEP_ERROR: f64 = 2e-3;

fn one_mode(result: &RunResult, bound: f64) -> Option<Finding> {
    let l2 = error(result, L2)?;
    let value = result.eigenvalues.first().map(|value| {
        format!(
            ", at λ = {:.4} {} {:.4}i",
            value.re,
            if value.im < 0.0 { '-' } else { '+' },
            value.im.abs()
        )
    });
    Some((
        Verdict::within(l2, bound),
        format!("L² error {}{}", brief(l2), value.unwrap_or_default()),
    ))
}

fn smoothing(runs: &[&RunResult]) -> Option<Finding> {
    let ratio = error(runs[0], "roughness")?;
    Some((
        Verdict::met_if(ratio < 1.0),
        format!("noise leaves {ratio:.2} of the spectrum's roughness"),
    ))
}

fn four_modes(runs: &[&RunResult]) -> Option<Finding> {
    let each = runs[0].checks.iter().filter(|check| check.name.contains(L2));
    let each: Vec<String> = each.map(|check| brief(check.value)).collect();
    Some((
        Verdict::within(error(runs[0], L2)?, STEPANOV_ERROR),
        format!("L² errors {}", each.join(", ")),
    ))
}

fn essential_axes(runs: &[&RunResult]) -> Option<Finding> {
    let share = |axis: usize| runs[0].axis_shares.get(axis).copied().flatten().unwrap_or(f64::NAN);
    let others = worst((0..10).filter(|axis| ![0, 5].contains(axis)).map(share));
    let (found, are_modes) =
        (share(0) > 0.1 && share(5) > 0.1 && others < 1e-3, error(runs[0], L2)? <= PICTURE);
    let mut text = match others == 0.0 {
        true => {
            "the other eight axes carried so little slope that their inputs were dropped".into()
        }
        false => format!("no other axis carries more than {} of the squared slope", brief(others)),
    };
    text += if are_modes { "" } else { ", but not every function is the right mode" };
    Some((Verdict::met_if(found && are_modes), text))
}

fn together_or_apart(runs: &[&RunResult]) -> Option<Finding> {
    let machine =
        |run: &RunResult| (run.provenance.cpu.clone(), run.provenance.threads, run.engine.clone());
    runs.iter().all(|run| machine(run) == machine(runs[0])).then_some(())?;
    let Some(l2) = runs.iter().find_map(|run| Some(run.time_to_accuracy?.l2_error)) else {
        return Some((Verdict::Missed, "no network finds its modes, together or apart".into()));
    };
    let reached = |run: &RunResult| {
        run.time_to_accuracy.filter(|timed| timed.l2_error == l2).map(|timed| timed.seconds)
    };
    let Some(together) = reached(runs[0]) else {
        return Some((
            Verdict::Missed,
            format!("the one network never reached an L² error of {}", brief(l2)),
        ));
    };
    // A network that never gets there takes at least its whole run.
    let apart: f64 = runs[1..].iter().map(|run| reached(run).unwrap_or(run.seconds)).sum();
    let times: Vec<String> = runs[1..]
        .iter()
        .map(|run| reached(run).map_or("never".into(), |seconds| format!("{seconds:.1} s")))
        .collect();
    let text = format!(
        "to an L² error of {}, one network takes {together:.1} s; four separate ones take {}",
        brief(l2),
        times.join(", ")
    );
    Some((Verdict::met_if(together < apart), text))
}

fn random_targets(runs: &[&RunResult]) -> Option<Finding> {
    let known = runs[0].checks_of_answer().filter(|check| check.passed).count();
    let (found, sought) = (runs[0].eigenvalues.len(), runs[0].checks_of_answer().count());
    let text = format!("{found} distinct modes, among them {known} of the {sought} known ones");
    Some((Verdict::met_if(runs[0].status == Status::Converged && known > 1), text))
}

fn escape(runs: &[&RunResult]) -> Option<Finding> {
    let l2 = error(runs[0], L2)?;
    Some(match runs[0].notes.iter().find(|note| note.contains("escaped")) {
        Some(note) => (Verdict::Met, note.split(". ").next()?.into()),
        None if l2 <= PICTURE => (
            Verdict::Missed,
            format!("no escape down to ε = 0.001, where the L² error is {}", brief(l2)),
        ),
        None => (Verdict::Missed, format!("no escape was seen, and the L² error is {}", brief(l2))),
    })
}

/// The eigenvalue, and its index in the exact spectrum; 0 if it lies above all that are known.
fn reached(result: &RunResult) -> Option<(f64, usize)> {
    let check = result.checks.iter().find(|check| check.name.contains("index"))?;
    Some((
        result.eigenvalues.first().map_or(f64::NAN, |value| value.re),
        check.found.as_ref()?.parse().ok()?,
    ))
}

fn forty_fifth(runs: &[&RunResult]) -> Option<Finding> {
    let (value, index) = reached(runs[0])?;
    Some(match index {
        45 if (value - DEEP).abs() <= DEEP_ERROR => {
            (Verdict::Met, format!("the 45th is {}", show(value)))
        }
        45 if runs[0].status == Status::Converged => (
            Verdict::Contradicted,
            format!("counted from the ground state, the 45th is {}", show(value)),
        ),
        0 => (Verdict::Missed, format!("it reaches {value:.4}, above every eigenvalue listed")),
        _ => (
            Verdict::Missed,
            format!("it reaches {value:.4}, and the nearest exact eigenvalue is number {index}"),
        ),
    })
}

fn deep_mode(runs: &[&RunResult]) -> Option<Finding> {
    let (miss, l2) = (error(runs[0], "eigenvalue error")?, error(runs[0], L2)?);
    Some((
        Verdict::met_if(miss <= DEEP_ERROR && l2 <= PICTURE),
        format!("eigenvalue error {} and L² error {}", brief(miss), brief(l2)),
    ))
}

fn metastable_states(runs: &[&RunResult]) -> Option<Finding> {
    let wells = runs[0].wells?;
    let verdict = if wells == 32 { Verdict::Met } else { Verdict::Contradicted };
    Some((
        verdict,
        format!("the stated potential has {wells} well{}", if wells == 1 { "" } else { "s" }),
    ))
}

pub(super) const CLAIMS: &[Claim] = &[
    Claim {
        topic: "Noise and the spectrum",
        figure: Some(1),
        says: "noise smooths the bumps of the flow's power spectrum",
        threshold: "less variation of log power with noise than without, as no size is claimed",
        no_recipe: None,
        suites: &["stepanov-flow"],
        judge: smoothing,
    },
    Claim {
        topic: "Four modes in 10-D",
        figure: Some(2),
        says: "L² errors from 3e-3 to 2.6e-2",
        threshold: "2.6e-2 on every mode, the paper's own worst",
        no_recipe: None,
        suites: &["stepanov"],
        judge: four_modes,
    },
    Claim {
        topic: "The essential variables",
        figure: None,
        says: "the network finds x1 and x6 by itself",
        threshold: "the right modes, with under 1e-3 of their squared slope on any other axis: that is an L² error of about 3e-2, the paper's worst",
        no_recipe: None,
        suites: &["stepanov"],
        judge: essential_axes,
    },
    Claim {
        topic: "Annealing",
        figure: Some(3),
        says: "a mode is followed to ε = 0.005",
        threshold: "L² error 0.1, as the paper gives pictures only, and a tenth is about what two pictures in colour can differ by unseen",
        no_recipe: None,
        suites: &["annealing"],
        judge: |runs| one_mode(runs[0], PICTURE),
    },
    Claim {
        topic: "Below ε = 0.005",
        figure: None,
        says: "the network in the end escapes from the mode",
        threshold: "by ε = 0.001, the mode keeps under 90 % of itself over a twentieth of the way. The paper names no ε",
        no_recipe: None,
        suites: &["annealing-1e-3"],
        judge: escape,
    },
    Claim {
        topic: "The low-frequency mode",
        figure: None,
        says: "L² error 2.4e-2; we take it to be the mode near −1.2 + 0.3i",
        threshold: "2.4e-2, the paper's own",
        no_recipe: None,
        suites: &["stepanov-low-frequency"],
        judge: |runs| one_mode(runs[0], 2.4e-2),
    },
    Claim {
        topic: "Random targets",
        figure: None,
        says: "they find modes without a search of the plane",
        threshold: "more than one known mode, as it speaks of several",
        no_recipe: Some(
            "the paper shows no such run, and says neither how many targets to draw nor from where",
        ),
        suites: &["stepanov-explore"],
        judge: random_targets,
    },
    Claim {
        topic: "One multivalued network",
        figure: None,
        says: "it is faster than a network for each mode",
        threshold: "less time to the suite's timed error than four networks together, on one thread. The paper gives no times",
        no_recipe: None,
        suites: &[
            "stepanov",
            "stepanov-mode-1",
            "stepanov-mode-2",
            "stepanov-mode-3",
            "stepanov-mode-4",
        ],
        judge: together_or_apart,
    },
    Claim {
        topic: "The mode at 0.203",
        figure: Some(4),
        says: "its eigenvalue is found to 2e-3, and its marginals match",
        threshold: "2e-3, the paper's own, and an L² error of 0.1 for its pictures: two other eigenvalues lie as near, so the eigenvalue alone shows little",
        no_recipe: None,
        suites: &["schrodinger-459"],
        judge: deep_mode,
    },
    Claim {
        topic: "The 45th eigenvalue",
        figure: None,
        says: "it is 0.203",
        threshold: "2e-3, the paper's own",
        no_recipe: Some("the paper takes the number from a classical solver"),
        suites: &["schrodinger"],
        judge: forty_fifth,
    },
    Claim {
        topic: "Metastable states",
        figure: None,
        says: "there are 32",
        threshold: "as many local minima of the potential",
        no_recipe: Some("it is a statement about the potential"),
        suites: &["schrodinger"],
        judge: metastable_states,
    },
];
