//! Hands an entry's answer to `score`, which judges our own runs too.

use super::answer::EntryAnswer;
use super::diagram::diagram;
use super::modes_file::MODES;
use super::pairing::pair;
use super::posed::Posed;
use crate::problem::{Amplitudes, Find, Problem};
use crate::score::branch::Diagram;
use crate::score::{self, Check, MarkResult};
use crate::suite::checks::expected_values;
use crate::suite::prepared::Prepared;
use crate::text::error::Error;
use num_complex::Complex64;

#[derive(Default)]
pub struct Judgement {
    pub checks: Vec<Check>,
    pub marks: Vec<MarkResult>,
    /// In the order of the question.
    pub eigenvalues: Vec<Complex64>,
    pub diagram: Diagram,
    /// Whether the suite also checks functions, which the answer does not hold.
    pub is_partial: bool,
    pub notes: Vec<String>,
}

fn require(holds: bool, cause: impl FnOnce() -> String) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Other(cause())) }
}

/// Spare values are refused as well, or a long list of guesses would pass.
fn check_count(what: &str, found: usize, asked: usize) -> Result<(), Error> {
    let amount = if found < asked { "few" } else { "many" };
    require(found == asked, || {
        format!("there are too {amount} {what}: {found}, where the task asks for {asked}")
    })
}

fn check_eigenvalues(eigenvalues: &[Complex64], find: &Find, known: usize) -> Result<(), Error> {
    let asked = match find {
        Find::Explore { count, .. } => eigenvalues.len().clamp(known.min(*count), *count),
        _ => known,
    };
    check_count("eigenvalues", eigenvalues.len(), asked)?;
    (1..).zip(eigenvalues).try_for_each(|(place, value)| {
        require(value.is_finite(), || format!("eigenvalue {place} is NaN or infinite"))
    })
}

fn check_modes(modes: &[Vec<Complex64>], asked: usize, posed: &Posed) -> Result<(), Error> {
    check_count("modes (columns re1, re2, …)", modes.len(), asked)?;
    (1..).zip(modes).try_for_each(|(place, mode)| {
        check_count("rows of modes", mode.len(), posed.points.len())?;
        let is_finite = mode.iter().all(|value| value.is_finite());
        require(is_finite, || format!("mode {place} is NaN or infinite at some points"))?;
        // Without a baseline's modes to follow, the points may all lie where a mode has died away.
        let is_there = posed.truth.is_none() || mode.iter().any(|value| *value != Complex64::ZERO);
        require(is_there, || format!("mode {place} is zero at every point"))
    })
}

/// The mode with its largest part at 1, so that no scale makes its squares overflow or vanish.
fn rescaled(mode: &[Complex64]) -> Vec<Complex64> {
    let size = mode.iter().map(|value| value.re.abs().max(value.im.abs())).fold(0.0, f64::max);
    mode.iter().map(|value| value / size).collect()
}

/// The places of the answer's eigenvalues in the order of the question.
fn order(posed: &Posed, answer: &EntryAnswer, find: &Find) -> Result<Vec<usize>, Error> {
    let exact = match posed.prepared.modes() {
        Some(baseline) => baseline.eigenvalues.clone(),
        None => expected_values(&posed.prepared.suite)?,
    };
    check_eigenvalues(&answer.eigenvalues, find, exact.len())?;
    let paired = pair(&exact, &answer.eigenvalues);
    let spare = (0..answer.eigenvalues.len()).filter(|at| !paired.contains(at));
    Ok(paired.iter().copied().chain(spare).collect())
}

fn eigenvalues(posed: &Posed, answer: &EntryAnswer, find: &Find) -> Result<Judgement, Error> {
    let order = order(posed, answer, find)?;
    let eigenvalues: Vec<Complex64> = order.iter().map(|at| answer.eigenvalues[*at]).collect();
    answer.modes.iter().try_for_each(|modes| check_modes(modes, order.len(), posed))?;
    let checks_modes = posed.prepared.suite.checks_modes();
    let errors = answer.modes.as_ref().zip(posed.truth.as_ref()).map(|(modes, truth)| {
        truth.errors_of(&order.iter().map(|at| rescaled(&modes[*at])).collect::<Vec<_>>())
    });
    let note = match (checks_modes, answer.modes.is_some()) {
        (true, false) => Some(format!("without {MODES}, the eigenvalues alone were judged")),
        (false, true) => {
            Some("this suite checks eigenvalues alone, so the modes were not judged".into())
        }
        _ => None,
    };
    let checks = |own: &Prepared| score::modes::judge(own, &eigenvalues, errors.as_deref());
    Ok(Judgement {
        checks: checks(&posed.prepared)?,
        marks: score::marks::judge(&posed.prepared, checks)?,
        eigenvalues,
        is_partial: checks_modes && answer.modes.is_none(),
        notes: note.into_iter().collect(),
        ..Judgement::default()
    })
}

fn branch(
    posed: &Posed,
    answer: &EntryAnswer,
    range: &Amplitudes,
    wanted: &[f64],
) -> Result<Judgement, Error> {
    (1..).zip(&answer.branch).try_for_each(|(place, (amplitude, lambda))| {
        let is_finite = amplitude.is_finite() && lambda.is_finite();
        require(is_finite, || format!("point {place} of the branch is NaN or infinite"))
    })?;
    let mut diagram = diagram(&answer.branch, range, wanted).map_err(Error::Other)?;
    diagram.bifurcations.clone_from(&answer.bifurcations);
    diagram.bifurcations.sort_by(|a, b| a.0.total_cmp(&b.0));
    let checks = |own: &Prepared| score::branch::judge(own, &diagram, Vec::new());
    let is_partial = posed.prepared.suite.tolerances.concern_solutions();
    let note = "an answer holds no solutions u, so the suite's checks of those were not made";
    Ok(Judgement {
        checks: checks(&posed.prepared)?,
        marks: score::marks::judge(&posed.prepared, checks)?,
        diagram,
        is_partial,
        notes: is_partial.then(|| note.into()).into_iter().collect(),
        ..Judgement::default()
    })
}

/// The coordinates that the points flow to stand in place of modes.
fn flow(posed: &Posed, answer: &EntryAnswer) -> Result<Judgement, Error> {
    let cause = format!("a flow's answer needs {MODES}, with the end of each path as re1, re2, …");
    let ends = answer.modes.as_ref().ok_or(Error::Other(cause))?;
    check_modes(ends, posed.dim(), posed)?;
    let ends: Vec<Vec<f64>> = ends.iter().map(|axis| axis.iter().map(|x| x.re).collect()).collect();
    let checks = vec![score::flow::judge_ends(&posed.prepared.task, &posed.points, &ends)?];
    Ok(Judgement {
        marks: score::marks::judge(&posed.prepared, |_| Ok(checks.clone()))?,
        checks,
        is_partial: true,
        notes: vec!["the paths without noise were judged, and no spectrum".into()],
        ..Judgement::default()
    })
}

/// An error says why the answer cannot be judged.
pub fn judge(posed: &Posed, answer: &EntryAnswer) -> Result<Judgement, Error> {
    let own = posed.prepared.problem_hash();
    if let Some(hash) = answer.problem_hash.as_ref().filter(|hash| **hash != own) {
        let cause = format!(
            "the answer is to another problem: its hash is {hash}, and this one's is {own}"
        );
        return Err(Error::Other(cause));
    }
    let judgement = match (&posed.prepared.task.problem, posed.prepared.suite.problem.find()) {
        (_, Some(find)) => eigenvalues(posed, answer, find),
        (
            Problem::Gelfand { amplitude, solutions_at, .. }
            | Problem::Semilinear { amplitude, solutions_at, .. },
            _,
        ) => branch(posed, answer, amplitude, solutions_at),
        _ => flow(posed, answer),
    }?;
    require(!judgement.checks.is_empty(), || {
        format!(
            "the answer holds nothing that this suite checks. Add {MODES}, or give the suite a tolerance for λ"
        )
    })?;
    Ok(judgement)
}
