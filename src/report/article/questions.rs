//! What the paper leaves open, as far as the runs answer it.

use crate::math::worst;
use crate::report::Run;
use crate::report::claims::{DEEP, L2, error};
use crate::report::notation::{listed, typeset};
use crate::solver::Status;
use crate::store::result::RunResult;
use crate::suite::options::TUNED;
use crate::suite::source::built_in_spectrum;
use serde::Serialize;
use std::collections::BTreeMap;

/// Each is a part of a sentence of the page, and is missing if its runs are.
#[derive(Serialize)]
pub struct Questions {
    widths: Option<String>,
    bump: Option<Bump>,
    /// The exact levels that the paper's 0.203 could be, with either sign.
    levels: Option<String>,
    /// The L² error of the mode that was annealed to ε = 0.001.
    annealed_further: Option<String>,
}

#[derive(Serialize)]
struct Bump {
    /// λ at each.
    folds: String,
    /// Whether a later fold lies beyond the first, so that the minimal solutions jump there.
    has_jump: bool,
    is_confirmed: bool,
}

fn converged<'a>(runs: &[&'a Run], suite: &str, recipe: &str) -> Option<&'a RunResult> {
    let mut own = runs.iter().filter(|run| run.counts_for(suite, recipe)).map(|run| &run.result);
    own.find(|result| result.status == Status::Converged)
}

fn widths(runs: &[&Run]) -> Option<String> {
    let of_width = |run: &&Run| {
        let result = Some(&run.result).filter(|own| run.counts_for("mode-count", &own.recipe))?;
        let width = result.recipe.strip_prefix("width-")?.parse::<usize>().ok()?;
        let doubt = if result.status == Status::Converged { "" } else { " (not converged)" };
        Some((width, format!("{} for w = {width}{doubt}", typeset(error(result, L2)?, 2))))
    };
    let found: BTreeMap<usize, String> = runs.iter().filter_map(of_width).collect();
    (!found.is_empty()).then(|| listed(&found.into_values().rev().collect::<Vec<_>>()))
}

fn bump(result: &RunResult) -> Option<Bump> {
    let lambdas: Vec<f64> = result.folds.iter().map(|fold| fold.lambda).collect();
    let (first, later) = lambdas.split_first()?;
    Some(Bump {
        folds: listed(&lambdas.iter().map(|lambda| typeset(*lambda, 5)).collect::<Vec<_>>()),
        has_jump: worst(later.iter().copied()) > *first,
        is_confirmed: result.confirmed,
    })
}

fn levels() -> Option<String> {
    /// A grid of 1,000 nodes, as the paper has, can move a level about this far.
    const NEAR: f64 = 0.011;
    let spectrum = built_in_spectrum("schrodinger")?;
    let near = |aim: f64| {
        let own: Vec<_> = (1..).zip(&spectrum).filter(|own| (own.1 - aim).abs() < NEAR).collect();
        let ((first, from), (last, to)): (&(usize, _), _) = (own.first()?, own.last()?);
        Some(format!(
            "levels {first} to {last} lie from {} to {}",
            typeset(**from, 4),
            typeset(**to, 4)
        ))
    };
    Some(format!("{}, and {}", near(DEEP)?, near(-DEEP)?))
}

impl Questions {
    pub fn of(runs: &[&Run]) -> Self {
        let further = converged(runs, "annealing-1e-3", TUNED).and_then(|own| error(own, L2));
        Self {
            widths: widths(runs),
            bump: converged(runs, "bump-3d", TUNED).and_then(bump),
            levels: levels(),
            annealed_further: further.map(|error| typeset(error, 2)),
        }
    }
}
