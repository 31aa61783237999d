//! The table of claims.

use super::claim::{Claim, Finding, Verdict};
use super::{branches, modes};
use crate::report::Run;
use crate::solver::Status;
use crate::store::result::RunResult;
use crate::suite::options::{Profile, TUNED};
use serde::Serialize;
use std::path::Path;

const PAPER: &str = "paper";

/// How to read the table.
pub const KEY: &str = "Verdicts are computed from the results below. “Exceeded” means a tenth of the paper's error or less, \
    or no sign of a limit that it met. The last column is the better of the two recipes' verdicts, unless a result \
    contradicts the claim. “Not reproduced” speaks of our reading of the recipe: the paper leaves some choices open, and each \
    suite file records ours. Commands that name a file run from the folder of the results.";

/// What one recipe gave.
#[derive(Serialize)]
struct Cell {
    /// How it differs from the paper's, if it is a variation on that.
    about: Option<String>,
    verdict: Verdict,
    text: String,
    commands: Vec<String>,
}

#[derive(Serialize)]
pub struct Row {
    topic: &'static str,
    /// The suite whose section shows it.
    suite: &'static str,
    says: &'static str,
    /// The paper's recipe, and then any variations on it.
    paper: Vec<Cell>,
    ours: Cell,
    verdict: Verdict,
}

impl Claim {
    /// The findings of each seed that has a finished run of every suite.
    fn findings<'a>(
        &self,
        runs: &[&'a Run],
        recipe: &str,
        profile: Profile,
    ) -> Vec<(Finding, Vec<&'a Run>)> {
        let usable = |run: &Run, suite: &str| {
            let result = &run.result;
            (result.suite.as_str(), result.recipe.as_str(), result.profile)
                == (suite, recipe, profile)
                && result.status != Status::Stopped
                && run.is_built_in() != Some(false)
        };
        let of_seed = |first: &&'a Run| {
            let partner = |suite: &&str| {
                runs.iter()
                    .copied()
                    .rfind(|run| usable(run, suite) && run.result.seed == first.result.seed)
            };
            // Of two runs with one seed, only the newer release's counts.
            let used: Vec<&Run> = self.suites.iter().map(partner).collect::<Option<_>>()?;
            let results: Vec<&RunResult> = used.iter().map(|run| &run.result).collect();
            std::ptr::eq(used[0], *first).then(|| Some(((self.judge)(&results)?, used)))?
        };
        runs.iter().filter_map(of_seed).collect()
    }

    /// The finding of the median seed, from the `full` profile if that was run.
    fn cell(&self, runs: &[&Run], recipe: &str, out: &Path) -> Cell {
        let profiles =
            [Profile::Full, Profile::Quick].map(|profile| self.findings(runs, recipe, profile));
        let Some(mut findings) = profiles.into_iter().find(|findings| !findings.is_empty()) else {
            return Cell {
                about: None,
                verdict: Verdict::NotRun,
                text: String::new(),
                commands: Vec::new(),
            };
        };
        let commands =
            findings.iter().flat_map(|(_, used)| used).map(|run| run.command(out)).collect();
        findings.sort_by_key(|((verdict, _), _)| *verdict);
        let ((verdict, text), used) = &findings[(findings.len() - 1) / 2];
        let alike = findings.iter().filter(|((other, _), _)| other == verdict).count();
        let first = &used[0].result;
        let text = match findings.len() {
            1 => text.clone(),
            seeds => {
                format!("{text} (seed {}; {alike} of {seeds} seeds have this verdict)", first.seed)
            }
        };
        let about = (recipe != PAPER && recipe != TUNED)
            .then(|| first.about_recipe.clone().unwrap_or(recipe.into()));
        // The paper's own recipe can at best do what the paper says.
        let capped = recipe != TUNED && *verdict == Verdict::Exceeded;
        Cell { about, verdict: if capped { Verdict::Reproduced } else { *verdict }, text, commands }
    }
}

/// Nothing if no run bears on the paper. A recipe named `paper-…` is a variation on the paper's.
pub fn rows(runs: &[&Run], out: &Path) -> Vec<Row> {
    let mut variations: Vec<&str> = runs.iter().map(|run| run.result.recipe.as_str()).collect();
    variations.retain(|recipe| recipe.starts_with("paper-"));
    variations.sort_unstable();
    variations.dedup();
    let row = |claim: &Claim| {
        let cell = |recipe: &str| claim.cell(runs, recipe, out);
        let (paper, ours) = (cell(PAPER), cell(TUNED));
        let verdict = paper.verdict.max(ours.verdict);
        let varied = variations
            .iter()
            .map(|recipe| cell(recipe))
            .filter(|cell| cell.verdict != Verdict::NotRun);
        let paper = [paper].into_iter().chain(varied).collect();
        Row { topic: claim.topic, suite: claim.suites[0], says: claim.says, paper, ours, verdict }
    };
    let rows: Vec<Row> = modes::CLAIMS.iter().chain(branches::CLAIMS).map(row).collect();
    let is_run = |row: &Row| row.verdict != Verdict::NotRun || row.paper.len() > 1;
    if rows.iter().any(is_run) { rows } else { Vec::new() }
}

/// Where a suite first stands among the claims, so that a report can follow the paper's order.
pub fn place_of(suite: &str) -> usize {
    let mut suites = modes::CLAIMS.iter().chain(branches::CLAIMS).flat_map(|claim| claim.suites);
    suites.position(|own| *own == suite).unwrap_or(usize::MAX)
}
