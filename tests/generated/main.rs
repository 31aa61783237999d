//! Seeded problems with known spectra, written as a careless user would, and the program's answers
//! to them judged.
//!
//! A seed gives one suite file of one of the [kinds](drawn::KINDS), half of them in odd units. Three
//! in four are no sums over the axes, and have up to 16 of them. The true levels come from closed forms or
//! from this target's own [classical solvers](reference), by two resolutions. A draw whose
//! levels are not known well enough, or whose target has no clearly nearest level, is drawn again.
//!
//! | verdict | |
//! |---|---|
//! | wrong | called converged, but off by more than 1e-3 × max(\|λ\|, the distance to the next level), or nearer to another level than to the one asked for, or with a stationary density off by more than 2e-3 of its peak, or 1 % with two basins. A slow rate may be off by 1 % of itself |
//! | refused | anything that is not called converged |
//!
//! `draws_many` demands none wrong, at most 3 % refused, and 90 % confirmed. Of the converged runs'
//! eigenvalues, 97 % must lie inside their `error_bar`, and the median bar must be at most 15 times the true error.
//!
//! ```sh
//! cargo test --test generated draws_many -- --ignored --nocapture
//! cargo test --test generated writes_the_files -- --ignored    # no training
//! ```
//!
//! | variable | default | |
//! |---|---|---|
//! | `DRAWN_FIRST`, `DRAWN_COUNT` | 1, 300 | the seeds |
//! | `DRAWN_KIND` | | only seeds of this kind |
//! | `DRAWN_OUT` | `target/tmp/drawn` | keeps each problem's file, log and result. A second call goes on where the first stopped, unless the program has changed |
//! | `DRAWN_JOBS` | 2 | runs at a time |
//! | `DRAWN_SECONDS` | 1800 | a run that takes longer counts as refused |
//! | `DRAWN_PROGRAM` | the one just built | |

mod dice;
mod drawn;
mod formula;
mod judge;
mod kinds;
mod page;
mod question;
mod reference;
mod runner;

use drawn::{Drawn, KINDS, kind_of};
use runner::Runner;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

const PROGRAM: &str = env!("CARGO_BIN_EXE_eigenbench");
const AT_ONCE: usize = 2;

fn setting<T: FromStr>(name: &str) -> Option<T> {
    let text = std::env::var(name).ok().filter(|text| !text.is_empty())?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} cannot be {text:?}")))
}

fn chosen_seeds() -> Vec<u64> {
    let kind: Option<String> = setting("DRAWN_KIND");
    let chosen = |name: &str| kind.as_ref().is_none_or(|kind| kind == name);
    let names = KINDS.map(|(name, ..)| name);
    assert!(names.into_iter().any(chosen), "DRAWN_KIND must be one of {names:?}");
    let seeds = (setting("DRAWN_FIRST").unwrap_or(1)..).filter(|seed| chosen(kind_of(*seed).0));
    seeds.take(setting("DRAWN_COUNT").unwrap_or(300)).collect()
}

fn chosen_runner() -> Runner {
    let program: PathBuf = setting("DRAWN_PROGRAM").unwrap_or(PROGRAM.into());
    let folder =
        setting("DRAWN_OUT").unwrap_or(Path::new(env!("CARGO_TARGET_TMPDIR")).join("drawn"));
    let mut runner = Runner::new(&program, &folder);
    runner.patience = setting("DRAWN_SECONDS").map_or(runner.patience, Duration::from_secs);
    runner
}

#[test]
#[ignore = "trains on 300 problems"]
fn draws_many() {
    let tally =
        chosen_runner().judge_all(&chosen_seeds(), setting("DRAWN_JOBS").unwrap_or(AT_ONCE));
    assert!(tally.failures().is_empty(), "{:?}", tally.failures());
}

#[test]
#[ignore = "a tool: writes the problems with their answers, and has `check` read them"]
fn writes_the_files() {
    let runner = chosen_runner();
    let objections: String =
        chosen_seeds().iter().filter_map(|seed| runner.objection(&Drawn::new(*seed))).collect();
    assert!(objections.is_empty(), "{objections}");
}

/// The first 1-D problem of each of five kinds.
#[test]
fn draws_a_few() {
    let first = |kind: &str| {
        (1..).find(|seed| kind_of(*seed).0 == kind && Drawn::new(*seed).draft.dim == 1).unwrap()
    };
    let seeds = ["wells", "jumps", "singular-end", "confining-drift", "faces"].map(first);
    let folder = tempfile::tempdir().unwrap();
    let tally = Runner::new(PROGRAM.as_ref(), folder.path()).judge_all(&seeds, AT_ONCE);
    assert_eq!((tally.wrong, tally.refused), (0, 0));
}

#[test]
fn every_kind_draws_a_problem_whose_answer_is_known() {
    for (kind, ..) in KINDS {
        let drawn = Drawn::new((1..).find(|seed| kind_of(*seed).0 == kind).unwrap());
        assert_eq!(drawn.draft.wanted.is_empty(), drawn.draft.refusal.is_some());
        for wanted in &drawn.draft.wanted {
            let size = wanted.level.value.norm().max(wanted.spacing);
            assert!(wanted.level.error < 1e-6 * size, "{}", drawn.text());
        }
    }
    assert_eq!(Drawn::new(3).text(), Drawn::new(3).text());
    assert_ne!(Drawn::new(3).draft.body, Drawn::new(72).draft.body);
}
