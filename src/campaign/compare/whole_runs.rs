//! Times whole calls of `replicate` by two builds, in alternation. Unlike a time per step, that credits a build
//! which needs fewer steps.

use super::results::is_slower;
use super::{Comparison, Line, Verdict};
use crate::math::{median, worst};
use crate::store::folder;
use crate::suite::options::Profile;
use crate::text::error::Error;
use crate::text::numbers::brief;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

/// One call, from its start to its report.
struct Call {
    seconds: f64,
    passed: bool,
    /// The worst of the modes that have a baseline.
    l2_error: Option<f64>,
}

/// Without a `suite`, the call is the plain one, which runs the paper's.
fn call(program: &Path, suite: Option<&str>, profile: Profile) -> Result<Call, Error> {
    let out = tempfile::tempdir().map_err(Error::io("create", &std::env::temp_dir()))?;
    let mut command = Command::new(program);
    command.args(["replicate", "--quiet", "--profile", &profile.to_string(), "--out"]);
    let start = Instant::now();
    let output = command.arg(out.path()).args(suite).output().map_err(Error::io("run", program))?;
    let seconds = start.elapsed().as_secs_f64();
    // Status 1 is a check that failed, which is a result.
    if !matches!(output.status.code(), Some(0 | 1)) {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(Error::in_file(program, format!("`replicate` failed. {}", complaint.trim())));
    }
    let mut errors = Vec::new();
    for run in folder::find_runs(out.path(), 1)? {
        let checks = folder::read_result(&run)?.checks.into_iter();
        errors.extend(checks.filter(|check| check.name.contains("L2")).map(|check| check.value));
    }
    let l2_error = (!errors.is_empty()).then(|| worst(errors));
    Ok(Call { seconds, passed: output.status.success(), l2_error })
}

fn median_ratio(pairs: &[[Call; 2]]) -> f64 {
    median(pairs.iter().map(|[old, new]| new.seconds / old.seconds))
}

fn time_line(suite: &str, pairs: &[[Call; 2]]) -> Line {
    let [old, new] = [0, 1].map(|side| median(pairs.iter().map(|pair| pair[side].seconds)));
    let [old_passed, new_passed] = [0, 1].map(|side| pairs.iter().all(|pair| pair[side].passed));
    let verdict = match (old_passed, new_passed) {
        (_, false) => Verdict::Regression,
        (false, true) => Verdict::NotJudged,
        _ if is_slower(old, new, 1.0) => Verdict::Regression,
        _ if is_slower(new, old, 1.0) => Verdict::Better,
        _ => Verdict::Same,
    };
    let shown = |seconds: f64, passed: bool| {
        format!("{seconds:.2}{}", if passed { "" } else { ", failed" })
    };
    Line {
        suite: suite.into(),
        measure: format!("seconds, {} pair(s)", pairs.len()),
        old: shown(old, old_passed),
        new: shown(new, new_passed),
        ratio: format!("{:.2}", median_ratio(pairs)),
        verdict,
    }
}

/// It is shown beside the time, which it may explain. The suite's own tolerance judges it.
fn error_line(suite: &str, [old, new]: &[Call; 2]) -> Option<Line> {
    let (old, new) = old.l2_error.zip(new.l2_error)?;
    Some(Line {
        suite: suite.into(),
        measure: "worst L2 error".into(),
        old: brief(old),
        new: brief(new),
        ratio: format!("{:.2}", new / old),
        verdict: Verdict::NotJudged,
    })
}

/// Each of the `suites` is a call of its own, made `rounds` times by each program.
pub fn compare(
    programs: [&Path; 2],
    suites: &[String],
    profile: Profile,
    rounds: usize,
) -> Result<Comparison, Error> {
    let mut suites: Vec<Option<&str>> = suites.iter().map(|suite| Some(suite.as_str())).collect();
    suites.resize(suites.len().max(1), None);
    let (mut comparison, mut ratios) = (Comparison::default(), Vec::new());
    for (place, suite) in suites.into_iter().enumerate() {
        // Who goes first changes, so that a drift favours neither.
        let pair = |round: usize| {
            let first = (place + round) % 2;
            let mut pair = [
                call(programs[first], suite, profile)?,
                call(programs[1 - first], suite, profile)?,
            ];
            pair.rotate_left(first);
            Ok(pair)
        };
        let pairs = (0..rounds).map(pair).collect::<Result<Vec<_>, Error>>()?;
        let name = suite.unwrap_or("replicate");
        comparison.lines.push(time_line(name, &pairs));
        comparison.lines.extend(error_line(name, &pairs[0]).filter(|_| suite.is_some()));
        ratios.push(median_ratio(&pairs));
    }
    if ratios.len() > 1 {
        let (count, median) = (ratios.len(), median(ratios));
        comparison.notes.push(format!("the median of the {count} ratios of time is {median:.2}"));
    }
    Ok(comparison)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_faster_call_that_fails_is_a_regression() {
        let verdict = |seconds: f64, passed: bool| {
            let old = Call { seconds: 10.0, passed: true, l2_error: None };
            time_line("", &[[old, Call { seconds, passed, l2_error: None }]]).verdict
        };
        assert_eq!(verdict(5.0, true), Verdict::Better);
        assert_eq!(verdict(11.0, true), Verdict::Same);
        assert_eq!(verdict(20.0, true), Verdict::Regression);
        assert_eq!(verdict(5.0, false), Verdict::Regression);
    }
}
