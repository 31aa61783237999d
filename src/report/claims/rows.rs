//! The table of claims.

use super::claim::{Claim, Finding, Verdict};
use super::{branches, modes};
use crate::report::Run;
use crate::store::result::RunResult;
use crate::suite::options::{Profile, TUNED};
use serde::Serialize;

/// How to read the table.
pub const KEY: &str = "Verdicts are computed from the runs below. Whether a result is true is judged by our own recipe, against \
    classical solvers; “not shown” means that it neither met the threshold nor proved the claim false. Whether the published \
    method reaches it speaks of our reading of that method: the paper leaves some choices open, and each suite file records \
    ours. Variations on it, in italics, do not count for it. Commands that name a file run from the folder of this report.";

/// The name of the recipe that trains as published.
pub const PAPER: &str = "paper";

/// Gives the command that repeats a run.
type Command<'a> = &'a dyn Fn(&Run) -> String;

/// What one recipe gave.
#[derive(Serialize)]
pub struct Cell {
    /// How it differs from the paper's, if it is a variation on that.
    about: Option<String>,
    #[serde(skip)]
    pub verdict: Verdict,
    /// The verdict, as an answer to its column's question.
    answer: &'static str,
    text: String,
    commands: Vec<String>,
}

impl Cell {
    fn without_run(answer: &'static str, text: &str) -> Self {
        let (about, commands) = (None, Vec::new());
        Self { about, verdict: Verdict::NotRun, answer, text: text.into(), commands }
    }
}

/// Our recipe answers whether the result is true, and the paper's whether it reaches the result.
fn answer(verdict: Verdict, recipe: &str) -> &'static str {
    match verdict {
        Verdict::NotRun => "not run",
        Verdict::Met => "yes",
        Verdict::Missed if recipe == TUNED => "not shown",
        Verdict::Missed | Verdict::Contradicted => "no",
    }
}

#[derive(Serialize)]
pub struct Row {
    pub topic: String,
    /// Whether the paper draws it.
    pub is_figure: bool,
    /// The suite whose section shows it.
    suite: &'static str,
    says: &'static str,
    threshold: &'static str,
    pub ours: Cell,
    /// The paper's recipe, and then any variations on it.
    pub paper: Vec<Cell>,
}

impl Claim {
    /// What the paper says that a network can do is not shown by a run that trained none.
    fn finding(&self, results: &[&RunResult]) -> Option<Finding> {
        let untrained = results.iter().find(|result| result.is_untrained());
        Some(match ((self.judge)(results)?, untrained.and_then(|result| result.method)) {
            ((Verdict::Met, text), Some(method)) => (
                Verdict::Missed,
                format!("only by the {method} method, which trains no network: {text}"),
            ),
            (finding, _) => finding,
        })
    }

    /// The findings of each seed that has a finished run of every suite.
    fn findings<'a>(
        &self,
        runs: &[&'a Run],
        recipe: &str,
        profile: Profile,
    ) -> Vec<(Finding, Vec<&'a Run>)> {
        let usable =
            |run: &Run, suite: &str| run.counts_for(suite, recipe) && run.result.profile == profile;
        let of_seed = |first: &&'a Run| {
            let partner = |suite: &&str| {
                runs.iter().copied().rfind(|run| {
                    let (own, first) = (&run.result, &first.result);
                    usable(run, suite) && (own.seed, &own.engine) == (first.seed, &first.engine)
                })
            };
            // Of two runs with one seed, only the newer release's counts.
            let used: Vec<&Run> = self.suites.iter().map(partner).collect::<Option<_>>()?;
            let results: Vec<&RunResult> = used.iter().map(|run| &run.result).collect();
            std::ptr::eq(used[0], *first).then(|| Some((self.finding(&results)?, used)))?
        };
        runs.iter().filter_map(of_seed).collect()
    }

    /// The finding of the median seed, from the `full` profile if that was run.
    fn cell(&self, runs: &[&Run], recipe: &str, command: Command) -> Cell {
        let profiles = [Profile::Full, Profile::Large, Profile::Quick]
            .map(|profile| self.findings(runs, recipe, profile));
        let Some(mut findings) = profiles.into_iter().find(|findings| !findings.is_empty()) else {
            return Cell::without_run(answer(Verdict::NotRun, recipe), "");
        };
        let commands = findings.iter().flat_map(|(_, used)| used).map(|run| command(run)).collect();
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
        Cell { about, verdict: *verdict, answer: answer(*verdict, recipe), text, commands }
    }
}

/// Nothing if no run bears on the paper. A recipe named `paper-…` is a variation on the paper's.
pub fn rows(runs: &[&Run], command: Command) -> Vec<Row> {
    let mut variations: Vec<&str> = runs.iter().map(|run| run.result.recipe.as_str()).collect();
    variations.retain(|recipe| recipe.starts_with("paper-"));
    variations.sort_unstable();
    variations.dedup();
    let is_run = |cell: &Cell| cell.verdict != Verdict::NotRun;
    let row = |claim: &Claim| {
        let cell = |recipe: &str| claim.cell(runs, recipe, command);
        let varied = variations.iter().map(|recipe| cell(recipe)).filter(is_run);
        let paper = match claim.no_recipe {
            Some(reason) => vec![Cell::without_run("no recipe", reason)],
            None => [cell(PAPER)].into_iter().chain(varied).collect(),
        };
        let Claim { topic, figure, says, threshold, suites, .. } = *claim;
        let topic = figure.map_or(topic.into(), |number| format!("{topic} (Fig. {number})"));
        let is_figure = figure.is_some();
        Row { topic, is_figure, suite: suites[0], says, threshold, ours: cell(TUNED), paper }
    };
    let rows: Vec<Row> = modes::CLAIMS.iter().chain(branches::CLAIMS).map(row).collect();
    let bears = |row: &Row| is_run(&row.ours) || row.paper.iter().any(is_run);
    if rows.iter().any(bears) { rows } else { Vec::new() }
}

/// Where a suite first stands among the claims, so that a report can follow the paper's order.
pub fn place_of(suite: &str) -> usize {
    let mut suites = modes::CLAIMS.iter().chain(branches::CLAIMS).flat_map(|claim| claim.suites);
    suites.position(|own| *own == suite).unwrap_or(usize::MAX)
}
