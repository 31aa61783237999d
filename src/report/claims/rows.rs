//! The table of claims.

use super::claim::{Claim, Finding, PAPER, Test, Verdict};
use super::{branches, modes};
use crate::report::Run;
use crate::report::notation::typeset;
use crate::store::result::RunResult;
use crate::suite::options::Profile;
use serde::Serialize;
use std::collections::BTreeMap;

/// What one recipe gave, over its seeds.
#[derive(Serialize)]
pub struct Cell {
    /// That of more than half of the seeds.
    #[serde(skip)]
    pub verdict: Verdict,
    /// "3 of 5 seeds", or a word.
    pub answer: String,
    /// The values that were measured, or why none were.
    detail: String,
}

#[derive(Serialize)]
pub struct Row {
    pub says: &'static str,
    pub figure: Option<(u8, &'static str)>,
    asks: &'static str,
    pub published: Cell,
    pub ours: Cell,
}

impl Row {
    /// A claim holds if either recipe shows it.
    pub fn verdict(&self) -> Verdict {
        let given =
            |verdict: &Verdict| [self.ours.verdict, self.published.verdict].contains(verdict);
        [Verdict::Contradicted, Verdict::Met, Verdict::Missed]
            .into_iter()
            .find(given)
            .unwrap_or(Verdict::NotRun)
    }
}

/// From the least value to the greatest.
fn range(findings: &[Finding], digits: usize) -> String {
    let mut values: Vec<f64> = findings.iter().map(|finding| finding.value).collect();
    values.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    let mut ends = vec![typeset(values[0], digits), typeset(values[values.len() - 1], digits)];
    ends.dedup();
    ends.join(" to ")
}

/// A clause for each fault, with the number of seeds that have it.
fn faults(findings: &[Finding]) -> String {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    findings
        .iter()
        .filter_map(|own| own.fault)
        .for_each(|own| *counts.entry(own).or_default() += 1);
    let clause = |(fault, count)| match findings.len() {
        1 => format!("; {fault}"),
        _ => format!("; {count} {fault}"),
    };
    counts.into_iter().map(clause).collect()
}

impl Claim {
    /// One finding for each seed that has a finished run of every suite. Of two runs with one seed, the later counts.
    fn findings(
        &self,
        runs: &[&Run],
        recipe: &str,
        profile: Profile,
        engine: &str,
    ) -> Vec<Finding> {
        let by_seed = |suite: &&str| -> BTreeMap<u64, &RunResult> {
            let own =
                runs.iter().filter(|run| run.counts_for(suite, recipe)).map(|run| &run.result);
            own.filter(|own| own.profile == profile && own.engine == engine)
                .map(|own| (own.seed, own))
                .collect()
        };
        let suites: Vec<_> = self.suites.iter().map(by_seed).collect();
        let of_seed = |seed: &u64| {
            let results: Option<Vec<_>> = suites.iter().map(|own| own.get(seed).copied()).collect();
            self.finding(&results?)
        };
        suites[0].keys().filter_map(of_seed).collect()
    }

    /// Those of the `full` profile if that was run, on the engine that has the most seeds. The published recipe is the
    /// same in every profile, so there the most seeds decide alone.
    fn best_findings(&self, runs: &[&Run], recipe: &str) -> Vec<Finding> {
        let mut engines: Vec<&str> = runs.iter().map(|run| run.result.engine.as_str()).collect();
        engines.sort_unstable();
        engines.dedup();
        let of_profile = |profile: Profile| {
            let each = engines.iter().map(|engine| self.findings(runs, recipe, profile, engine));
            each.max_by_key(Vec::len).filter(|findings| !findings.is_empty())
        };
        let mut each =
            [Profile::Full, Profile::Large, Profile::Quick].into_iter().filter_map(of_profile);
        if recipe == PAPER { each.max_by_key(Vec::len) } else { each.next() }.unwrap_or_default()
    }

    fn cell(&self, runs: &[&Run], test: Test) -> Cell {
        let untested = |detail: &str| Cell {
            verdict: Verdict::NotRun,
            answer: String::new(),
            detail: detail.into(),
        };
        let (recipe, findings) = match test {
            Test::Recipe(recipe) => (recipe, self.best_findings(runs, recipe)),
            Test::None(reason) => return untested(reason),
        };
        if findings.is_empty() {
            return untested("not run");
        }
        let count = |verdict: Verdict| findings.iter().filter(|own| own.verdict == verdict).count();
        let is_usual = |verdict: &Verdict| 2 * count(*verdict) > findings.len();
        let verdict = [Verdict::Met, Verdict::Contradicted]
            .into_iter()
            .find(is_usual)
            .unwrap_or(Verdict::Missed);
        let answer = match (verdict, findings.len()) {
            (Verdict::Contradicted, _) => "no".into(),
            (_, 1) if recipe == PAPER => format!("{} of 1 seed", count(Verdict::Met)),
            (Verdict::Met, 1) => "yes".into(),
            (_, 1) => "not shown".into(),
            (_, seeds) => format!("{} of {seeds} seeds", count(Verdict::Met)),
        };
        let (measure, digits) = self.measure;
        let detail = measure.replace("{}", &range(&findings, digits)) + &faults(&findings);
        Cell { verdict, answer, detail }
    }
}

fn claims() -> impl Iterator<Item = &'static Claim> {
    modes::CLAIMS.iter().chain(branches::CLAIMS)
}

/// The claims that a run bears on.
pub fn rows(runs: &[&Run]) -> Vec<Row> {
    let row = |claim: &Claim| {
        let Claim { says, figure, asks, published, ours, .. } = *claim;
        Row {
            says,
            figure,
            asks,
            published: claim.cell(runs, published),
            ours: claim.cell(runs, ours),
        }
    };
    claims().map(row).filter(|row| row.verdict() != Verdict::NotRun).collect()
}

/// Where a suite first stands among the claims, so that a report can follow the paper's order.
pub fn place_of(suite: &str) -> usize {
    claims().flat_map(|claim| claim.suites).position(|own| *own == suite).unwrap_or(usize::MAX)
}
