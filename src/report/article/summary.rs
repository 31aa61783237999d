//! The few lines that the page opens with. Each is computed, and is left out if its runs are missing.

use crate::report::Run;
use crate::report::claims::{L2, Row, Verdict, error};
use crate::report::notation::{listed, typeset};
use crate::suite::options::TUNED;
use crate::suite::sets::Set;

fn truth(claims: &[Row]) -> String {
    let with = |verdict: Verdict| claims.iter().filter(move |claim| claim.verdict() == verdict);
    let naming = |start: &str, verdict: Verdict| {
        let named: Vec<String> = with(verdict).map(|claim| format!("“{}”", claim.says)).collect();
        if named.is_empty() { String::new() } else { format!(" {start}: {}.", listed(&named)) }
    };
    format!(
        "We confirm {} of the {} claims tested.{}{}",
        with(Verdict::Met).count(),
        claims.len(),
        naming("We find these to be false", Verdict::Contradicted),
        naming("Not shown", Verdict::Missed)
    )
}

fn published(claims: &[Row]) -> Option<String> {
    let reached = |claim: &Row| {
        let (number, subject) =
            claim.figure.filter(|_| claim.published.verdict != Verdict::NotRun)?;
        Some(format!("{subject} (Fig. {number}) on {}", claim.published.answer))
    };
    let figures: Vec<String> = claims.iter().filter_map(reached).collect();
    (!figures.is_empty())
        .then(|| format!("As we read it, the published recipe reproduces {}.", figures.join("; ")))
}

/// What the published recipe does with more training than we could give it in ten dimensions.
fn trained_longer(runs: &[&Run]) -> Option<String> {
    let result = &runs.iter().find(|run| run.counts_for("annealing-2d", "reading-both"))?.result;
    let error = typeset(error(result, L2)?, 2);
    result.passed().then(|| {
        format!(
            "Fig. 3 may need only more training than we gave it. On the mode's own two axes, with more points on the \
             faces and three times the steps, one run of the published recipe reaches an L² error of {error}."
        )
    })
}

/// How many of the paper's suites pass by our recipe, in the runs that `is_meant` picks.
fn passing(runs: &[&Run], is_meant: fn(&Run) -> bool) -> Option<String> {
    let first = |suite: &str| runs.iter().find(|run| run.counts_for(suite, TUNED) && is_meant(run));
    let firsts: Vec<_> = Set::Paper.suites().iter().filter_map(|suite| first(suite.name)).collect();
    let passed = firsts.iter().filter(|run| run.result.passed()).count();
    (!firsts.is_empty()).then(|| format!("{passed} of {}", firsts.len()))
}

fn ours(runs: &[&Run]) -> Option<String> {
    let all = passing(runs, |_| true)?;
    let on_dfdx = passing(runs, |run| run.result.engine.starts_with("dfdx"));
    let on_dfdx =
        on_dfdx.map(|count| format!(", and {count} when the library dfdx does the training"));
    let on_a_card = passing(runs, |run| run.result.provenance.gpu.is_some());
    Some(format!(
        "Our own recipe solves {all} problems to our tighter tolerances{}. {}.",
        on_dfdx.unwrap_or_default(),
        on_a_card.map_or("None of these runs used a GPU".into(), |count| format!(
            "On a GPU it solves {count}"
        ))
    ))
}

pub fn summary(runs: &[&Run], claims: &[Row]) -> Vec<String> {
    let lines = [Some(truth(claims)), published(claims), trained_longer(runs), ours(runs)];
    lines.into_iter().flatten().collect()
}
