//! An entry's `result.json`.

use super::answer::EntryAnswer;
use super::judging::Judgement;
use super::posed::Posed;
use crate::score::{Check, MarkResult};
use crate::solver::Status;
use crate::store::result::{Bifurcation, Eigenvalue, Entry, Point, Provenance, RunResult, Trial};
use crate::text::digest_of;
use crate::text::error::Error;
use num_complex::Complex64;

/// A command that was timed here.
pub struct Timed {
    pub line: String,
    /// Until its last answer, or its end if there was none.
    pub seconds: f64,
    pub trial: Trial,
}

fn eigenvalue(value: &Complex64) -> Eigenvalue {
    Eigenvalue {
        re: value.re,
        im: value.im,
        error_bar: f64::NAN,
        index: None,
        residual: f64::NAN,
        sampling_error: f64::NAN,
        condition: f64::NAN,
    }
}

fn points(pairs: &[(f64, f64)]) -> Vec<Point> {
    let point = |&(amplitude, lambda)| Point {
        amplitude,
        lambda,
        residual: f64::NAN,
        peak: Vec::new(),
        unstable: None,
    };
    pairs.iter().map(point).collect()
}

/// This machine is named only beside a time that was measured on it.
fn provenance(answer: &EntryAnswer, is_timed: bool) -> Provenance {
    let here = Provenance::here(None);
    let cpu = answer.machine.clone().unwrap_or_else(|| "not stated".into());
    if is_timed {
        here
    } else {
        Provenance { cpu, instruction_set: String::new(), threads: 0, ..here }
    }
}

/// An answer that cannot be judged fails, and says why.
fn refusal(posed: &Posed, cause: &Error) -> Judgement {
    let missed = MarkResult { reached: false, seconds: None };
    Judgement {
        marks: vec![missed; posed.prepared.suite.marks().len()],
        checks: vec![Check::new("the answer can be judged", f64::NAN, 0.0)],
        notes: vec![cause.to_string()],
        ..Judgement::default()
    }
}

pub fn result(
    posed: &Posed,
    answer: &EntryAnswer,
    judgement: Result<Judgement, Error>,
    timed: Option<Timed>,
) -> RunResult {
    let status = if judgement.is_ok() { Status::Converged } else { Status::NotConverged };
    let Judgement { checks, marks, eigenvalues, diagram, is_partial, notes } =
        judgement.unwrap_or_else(|cause| refusal(posed, &cause));
    let mut result = RunResult::of(&posed.prepared, status);
    result.notes.extend(notes);
    let bifurcation =
        |&(amplitude, lambda): &(f64, f64)| Bifurcation { amplitude, lambda, multiplicity: 1 };
    RunResult {
        seed: posed.seed,
        solver: answer.solver.clone(),
        engine: "external".into(),
        eigenvalues: eigenvalues.iter().map(eigenvalue).collect(),
        branch: points(&diagram.points),
        folds: points(&diagram.folds),
        bifurcations: diagram
            .bifurcations
            .iter()
            .filter(|own| (own.0 + own.1).is_finite())
            .map(bifurcation)
            .collect(),
        checks,
        marks,
        fingerprint: digest_of(&(&eigenvalues, &diagram.points)),
        seconds: timed.as_ref().map(|timed| timed.seconds).or(answer.seconds).unwrap_or(f64::NAN),
        provenance: provenance(answer, timed.is_some()),
        entry: Some(Entry {
            command: timed.as_ref().map(|timed| timed.line.clone()),
            partial: is_partial,
            without_modes: is_partial && posed.prepared.suite.checks_modes(),
            version: answer.version.clone(),
            settings: answer.settings.clone(),
            trial: timed.map(|timed| timed.trial),
        }),
        ..result
    }
}
