//! Compares saved results. Rounding alone moves an error by a small factor and a single timing is noisy,
//! so only changes beyond that count.

use super::{Comparison, Line, Verdict};
use crate::solver::Status;
use crate::store::result::{Check, RunResult};
use crate::text::numbers::brief;

/// A single timing counts only if it changes by this factor, and its run by this many seconds.
const TIME_FACTOR: f64 = 1.5;
const TIME_FLOOR: f64 = 1.0;

/// `seconds` turns the measure back into a time, to be held against the floor.
pub(super) fn is_slower(from: f64, to: f64, seconds: f64) -> bool {
    to > TIME_FACTOR * from && (to - from) * seconds > TIME_FLOOR
}

/// Tolerances are about three times the worst of five seeds. An error has grown if it has tripled and
/// passed that worst, or if it is tenfold and no longer negligible.
fn has_grown(from: f64, to: f64, tolerance: f64) -> bool {
    (to > 3.0 * from && to > tolerance / 3.0) || (to > 9.5 * from && to > tolerance / 100.0)
}

fn error_verdict(old: &Check, new: Option<&Check>, same_run: bool) -> Verdict {
    match new {
        None => Verdict::Regression,
        // A tolerance that has been loosened must not hide anything.
        Some(new)
            if !new.passed || new.value.is_nan() || (old.passed && new.value > old.tolerance) =>
        {
            Verdict::Regression
        }
        Some(_) if !same_run => Verdict::NotJudged,
        Some(new) if has_grown(old.value, new.value, old.tolerance) => Verdict::Regression,
        Some(new) if !old.passed || has_grown(new.value, old.value, old.tolerance) => {
            Verdict::Better
        }
        Some(_) => Verdict::Same,
    }
}

fn machine(result: &RunResult) -> String {
    let origin = &result.provenance;
    format!(
        "{}, {}, {} thread(s), {} engine {}",
        origin.cpu,
        origin.instruction_set,
        origin.threads,
        result.engine,
        origin.gpu.as_deref().unwrap_or_default()
    )
    .trim()
    .into()
}

impl Comparison {
    fn add(
        &mut self,
        suite: &str,
        measure: &str,
        old: f64,
        new: f64,
        show: fn(f64) -> String,
        verdict: Verdict,
    ) {
        let ratio =
            if (new / old).is_finite() { format!("{:.2}", new / old) } else { String::new() };
        self.lines.push(Line {
            suite: suite.into(),
            measure: measure.into(),
            old: show(old),
            new: show(new),
            ratio,
            verdict,
        });
    }

    fn add_status(&mut self, suite: &str, old: Option<&RunResult>, new: Option<&RunResult>) {
        let word =
            |result: Option<&RunResult>| result.map_or("missing".into(), |result| result.verdict());
        let verdict =
            if new.is_some_and(RunResult::passed) { Verdict::Same } else { Verdict::Regression };
        self.lines.push(Line {
            suite: suite.into(),
            measure: "run".into(),
            old: word(old),
            new: word(new),
            ratio: String::new(),
            verdict,
        });
    }

    fn add_pair(&mut self, suite: &str, old: &RunResult, new: &RunResult) {
        let mut differ =
            |what: &str, old: String, new: String, consequence: &str| {
                self.notes.extend((old != new).then(|| {
                    format!("{suite}: the {what} differ ({old}; {new}), so {consequence}")
                }));
                old != new
            };
        let kind = |result: &RunResult| format!("{}, {}", result.recipe, result.profile);
        let other_problem =
            differ(
                "problems",
                old.problem_hash.clone(),
                new.problem_hash.clone(),
                "nothing is compared",
            ) | differ("recipes or profiles", kind(old), kind(new), "nothing is compared");
        let other_seed = differ(
            "seeds",
            old.seed.to_string(),
            new.seed.to_string(),
            "errors are judged by their tolerances alone, and times not at all",
        );
        let other_machine = differ("machines", machine(old), machine(new), "times are not judged");
        for check in old.checks_of_answer() {
            let counterpart = new.checks.iter().find(|other| other.name == check.name);
            let verdict = if other_problem {
                Verdict::NotJudged
            } else {
                error_verdict(check, counterpart, !other_seed)
            };
            self.add(
                suite,
                &check.name,
                check.value,
                counterpart.map_or(f64::NAN, |check| check.value),
                brief,
                verdict,
            );
        }
        let comparable = !(other_problem || other_seed || other_machine)
            && [old, new].iter().all(|result| result.status == Status::Converged);
        let mut add_time = |measure: &str, old: f64, new: f64, seconds: f64| {
            let slower = |from: f64, to: f64| is_slower(from, to, seconds);
            let verdict = match comparable {
                false => Verdict::NotJudged,
                true if slower(old, new) || new.is_nan() => Verdict::Regression,
                true if slower(new, old) => Verdict::Better,
                true => Verdict::Same,
            };
            self.add(
                suite,
                measure,
                old,
                new,
                |time| if time.is_nan() { "never".into() } else { format!("{time:.2}") },
                verdict,
            );
        };
        if let Some(timed) = old.time_to_accuracy.filter(|timed| {
            new.time_to_accuracy.is_none_or(|other| other.l2_error == timed.l2_error)
        }) {
            add_time(
                &format!("seconds to an L2 error of {:.0e}", timed.l2_error),
                timed.seconds,
                new.time_to_accuracy.map_or(f64::NAN, |timed| timed.seconds),
                1.0,
            );
        }
        let per_step = |result: &RunResult| 1e3 * result.seconds / result.steps.max(1) as f64;
        add_time("milliseconds per step", per_step(old), per_step(new), 1e-3 * new.steps as f64);
        add_time("seconds in all", old.seconds, new.seconds, 1.0);
    }

    /// Pairs runs by suite, and by seed too where the old side has several.
    pub fn of(old: &[&RunResult], new: &[&RunResult]) -> Self {
        let mut comparison = Self::default();
        for result in old {
            let several = old.iter().filter(|other| other.suite == result.suite).count() > 1;
            let candidates = new.iter().copied().filter(|other| {
                other.suite == result.suite && (!several || other.seed == result.seed)
            });
            let counterpart = candidates.min_by_key(|other| {
                (
                    other.recipe != result.recipe,
                    other.seed != result.seed,
                    other.profile != result.profile,
                )
            });
            let suite = if several {
                format!(
                    "{}, {}, {}, seed {}",
                    result.suite, result.recipe, result.profile, result.seed
                )
            } else {
                result.suite.clone()
            };
            comparison.add_status(&suite, Some(result), counterpart);
            counterpart
                .iter()
                .for_each(|counterpart| comparison.add_pair(&suite, result, counterpart));
        }
        for result in
            new.iter().filter(|result| old.iter().all(|other| other.suite != result.suite))
        {
            comparison.add_status(&result.suite, None, Some(result));
        }
        comparison
    }
}
