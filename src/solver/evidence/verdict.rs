//! The tests that a run must pass. A new one is a method of [`Findings`], and a line in a list here.

use super::fault::{Fault, Remedy, Test};
use super::findings::Findings;
use crate::engine::EngineError;

/// Of each wanted mode, the gravest first.
const OF_A_MODE: [fn(&Findings, usize) -> Option<Fault>; 4] = [
    |findings, mode| findings.collapse(mode),
    |findings, mode| findings.repetition(mode),
    |findings, mode| findings.assessed[mode].fault(),
    |findings, mode| findings.not_nearest(mode),
];

/// Of the modes together. These mean something only once each mode is accurate.
const OF_ACCURATE_MODES: [fn(&Findings) -> Test; 2] =
    [|findings| findings.missed_well(), |findings| Ok(findings.passed_over())];

const OF_ANY_MODES: [fn(&Findings) -> Test; 2] =
    [|findings| findings.aperiodicity(), |findings| Ok(escape(findings))];

fn escape(findings: &Findings) -> Option<Fault> {
    let text = findings.annealing.escape(&findings.task.anneal.as_ref()?.constant)?;
    Some(Fault::new(Remedy::NewStart, text))
}

pub fn faults(findings: &Findings) -> Result<Vec<Fault>, EngineError> {
    let gravest = |mode: usize| OF_A_MODE.iter().find_map(|test| test(findings, mode));
    let mut faults: Vec<Fault> = (0..findings.assessed.len()).filter_map(gravest).collect();
    let are_accurate = faults.is_empty();
    for test in OF_ACCURATE_MODES.iter().filter(|_| are_accurate).chain(&OF_ANY_MODES) {
        faults.extend(test(findings)?);
    }
    Ok(faults)
}
