//! The few lines that a report opens with. Each is computed, and is left out if its runs are missing.

use super::Run;
use super::board::Board;
use super::claims::{ALONG_BRANCH, L2, Row, Verdict, error};
use super::walks::Walk;
use crate::store::result::RunResult;
use crate::suite::options::TUNED;
use crate::suite::sets::Set;
use crate::text::numbers::brief;

/// For a suite: the check that stands for its accuracy, and what that is the error of.
const HEADLINES: [(&str, &str, &str); 5] = [
    ("stepanov", L2, "on the four Stepanov modes"),
    ("annealing", L2, "on the annealed mode"),
    ("schrodinger", L2, "on the 45th Schrödinger mode"),
    ("gelfand-3d", ALONG_BRANCH, "in λ along the 3-D Gelfand branch"),
    ("gelfand-4d-hole", ALONG_BRANCH, "along the 4-D one with a hole"),
];

/// "a, b and c".
fn listed(items: &[String]) -> String {
    match items {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        _ => items.concat(),
    }
}

/// A sentence that names the claims that `is_meant` picks, or nothing.
fn naming(start: &str, claims: &[Row], is_meant: impl Fn(&Row) -> bool) -> String {
    let topics: Vec<String> = claims
        .iter()
        .filter(|claim| is_meant(claim))
        .map(|claim| format!("“{}”", claim.topic))
        .collect();
    if topics.is_empty() { String::new() } else { format!(" {start}: {}.", listed(&topics)) }
}

/// How many claims were met and how many were tried, unless none was.
fn tally(claims: &[Row], verdict: impl Fn(&Row) -> Verdict) -> Option<(usize, usize)> {
    let count = |wanted: Verdict| claims.iter().filter(|claim| verdict(claim) == wanted).count();
    let tried = claims.len() - count(Verdict::NotRun);
    (tried > 0).then(|| (count(Verdict::Met), tried))
}

fn truth(claims: &[Row]) -> Option<String> {
    let (met, tried) = tally(claims, |claim| claim.ours.verdict)?;
    let with = |start: &str, verdict: Verdict| {
        naming(start, claims, |claim| claim.ours.verdict == verdict)
    };
    Some(format!(
        "Of the paper's claims, {met} of the {tried} tested are true.{}{}",
        with("False", Verdict::Contradicted),
        with("Not shown", Verdict::Missed)
    ))
}

fn method(claims: &[Row]) -> Option<String> {
    let (met, tried) = tally(claims, |claim| claim.paper[0].verdict)?;
    let is_missed = |claim: &Row| claim.paper[0].verdict == Verdict::Missed && claim.is_figure;
    Some(format!(
        "The published method, as we read it, reaches {met} of the {tried} that it was run for.{}",
        naming("Of the figures it misses", claims, is_missed)
    ))
}

fn remedies(walks: &[Walk]) -> Option<String> {
    let remedy = |walk: &Walk| Some(format!("{} {}", walk.route.subject, walk.remedy()?));
    let remedies: Vec<String> = walks.iter().filter_map(remedy).collect();
    (!remedies.is_empty())
        .then(|| format!("By the fewest changes that we found, it gives {}.", remedies.join("; ")))
}

/// The first run of a built-in suite by its own recipe, which is of the `full` profile if that was run.
pub fn leading<'a>(runs: &[&'a Run], suite: &str) -> Option<&'a Run> {
    runs.iter().copied().find(|run| run.counts_for(suite, TUNED))
}

fn on_dfdx(runs: &[&Run]) -> Option<String> {
    let runs: Vec<&Run> = runs.iter().copied().filter(|run| run.result.engine == "dfdx").collect();
    let result = &leading(&runs, "stepanov")?.result;
    let (profile, l2) = (result.profile, brief(error(result, L2)?));
    let verdict = if result.passed() { "passes" } else { "fails" };
    Some(format!(" Trained by dfdx itself, the {profile} Stepanov suite {verdict}, at {l2}."))
}

fn accuracy(runs: &[&Run]) -> Option<String> {
    let headline = |(suite, check, what): (&str, &str, &str)| {
        Some(format!("{} {what}", brief(error(&leading(runs, suite)?.result, check)?)))
    };
    let headlines: Vec<String> = HEADLINES.into_iter().filter_map(headline).collect();
    let on_dfdx = on_dfdx(runs).unwrap_or_default();
    (!headlines.is_empty())
        .then(|| format!("Our recipe's relative errors are {}.{on_dfdx}", listed(&headlines)))
}

fn beyond(runs: &[&Run], board: Option<&Board>) -> Option<String> {
    let field = Set::Field.suites().into_iter().filter_map(|suite| leading(runs, suite.name));
    let field: Vec<&RunResult> = field.map(|run| &run.result).collect();
    let passed = field.iter().filter(|result| result.passed()).count();
    let untrained = match field.iter().filter(|own| own.passed() && own.is_untrained()).count() {
        0 => String::new(),
        count => format!(", {count} of them without training a network"),
    };
    let field = (!field.is_empty()).then(|| {
        format!(
            "Of the field's problems, {passed} of the {} run pass their tolerances{untrained}.",
            field.len()
        )
    });
    let board = board.map(Board::losses).map(|(lost, all)| {
        format!("On the board, another solver is more accurate, or passes sooner, on {lost} of {all} problems.")
    });
    let sentences: Vec<String> = field.into_iter().chain(board).collect();
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

/// None unless a run bears on the paper.
pub fn lines(runs: &[&Run], claims: &[Row], walks: &[Walk], board: Option<&Board>) -> Vec<String> {
    let lines =
        [truth(claims), method(claims), remedies(walks), accuracy(runs), beyond(runs, board)];
    lines.into_iter().flatten().filter(|_| !claims.is_empty()).collect()
}
