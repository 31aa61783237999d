//! The table of the set `field`: our errors beside the published ones, which the suites' files hold.

use super::Run;
use super::table::TextTable;
use crate::math::worst;
use crate::store::result::RunResult;
use crate::suite::file::{Published, Suite};
use crate::suite::options::{Profile, TUNED};
use crate::suite::sets::Set;
use crate::suite::source::Source;
use crate::text::error::Error;
use crate::text::numbers::brief;
use std::collections::BTreeMap;

/// How to read the table.
pub const KEY: &str = "Each row is from the full profile if that was run. Its errors and its time are the worst over all modes \
    and seeds. Only the method “network” trains one. Where no published figure is given, we found none.";

/// A suite's finished runs in one profile. Of two with one seed, the newer release's counts.
fn by_seed<'a>(runs: &[&'a Run], suite: &str, profile: Profile) -> Vec<&'a RunResult> {
    let is_usable = |run: &&Run| run.counts_for(suite, TUNED) && run.result.profile == profile;
    let mut usable: Vec<&Run> = runs.iter().copied().filter(is_usable).collect();
    usable.sort_by_key(|run| run.age());
    let newest: BTreeMap<u64, &RunResult> =
        usable.into_iter().map(|run| (run.result.seed, &run.result)).collect();
    newest.into_values().collect()
}

/// The worst of each kind of error.
fn errors(results: &[&RunResult]) -> String {
    let mut kinds: BTreeMap<&str, Vec<f64>> = BTreeMap::new();
    for check in results.iter().flat_map(|result| result.checks_of_answer()) {
        kinds.entry(check.kind()).or_default().push(check.value);
    }
    let shown = |(kind, values): (&str, Vec<f64>)| format!("{kind} {}", brief(worst(values)));
    kinds.into_iter().map(shown).collect::<Vec<_>>().join(", ")
}

fn row(suite: Suite, runs: &[&Run]) -> Option<Vec<String>> {
    let profiles = [Profile::Full, Profile::Large, Profile::Quick]
        .map(|profile| by_seed(runs, &suite.name, profile));
    let results = profiles.into_iter().find(|results| !results.is_empty())?;
    let judged = results.iter().find(|result| !result.passed()).unwrap_or(&results[0]);
    let Published { figure, source, remark, .. } = suite.published;
    let ours = [
        suite.name,
        judged.method.map_or("not recorded".into(), |method| method.to_string()),
        judged.profile.to_string(),
        results.len().to_string(),
        errors(&results),
        format!("{:.2}", worst(results.iter().map(|result| result.seconds))),
        judged.verdict(),
    ];
    Some(ours.into_iter().chain([figure, source, remark].map(Option::unwrap_or_default)).collect())
}

/// A row for each suite of the set that was run.
pub fn table(runs: &[&Run]) -> Result<TextTable, Error> {
    let mut rows = Vec::new();
    for source in Source::in_set(Set::Field) {
        rows.extend(row(source.read()?, runs));
    }
    let header = [
        "suite",
        "method",
        "profile",
        "seeds",
        "our error",
        "seconds",
        "verdict",
        "published error",
        "source",
        "remark",
    ];
    Ok(TextTable::new(&header, rows))
}
