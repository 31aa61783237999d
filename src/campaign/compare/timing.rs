//! Times two builds of this program in alternation, so that whatever else the machine does hits both.

use super::{Comparison, Line, Verdict};
use crate::store::folder;
use crate::text::error::Error;
use statrs::distribution::{ContinuousCDF, StudentsT};
use std::path::Path;
use std::process::Command;

const CONFIDENCE: f64 = 0.99;
/// Two builds of one source can differ by this factor, through the layout of their code alone.
const NOISE: f64 = 1.03;
/// Timing goes on until a slowdown by this factor has been either shown or ruled out, for up to so many
/// times the rounds asked for.
const NOTABLE: f64 = 1.12;
const PATIENCE: usize = 6;
/// The share of the pairs that is trimmed from each end, since a busy machine spoils single timings.
const TRIMMED: f64 = 0.2;
/// Suites whose first so many steps are timed: one for each kind of training.
const TRAININGS: [(&str, usize); 2] = [("stepanov", 80), ("gelfand-3d", 8)];

fn kernel_time(program: &Path) -> Result<f64, Error> {
    let output = Command::new(program)
        .args(["bench", "--json"])
        .output()
        .map_err(Error::io("run", program))?;
    let milliseconds = serde_json::from_slice::<serde_json::Value>(&output.stdout)
        .ok()
        .and_then(|reply| reply["step_ms"].as_f64());
    milliseconds.filter(|time| *time > 0.0).ok_or_else(|| {
        Error::in_file(
            program,
            format!(
                "`bench --json` gave no step time. {}",
                String::from_utf8_lossy(&output.stderr)
            ),
        )
    })
}

fn training_time(program: &Path, suite: &str, steps: usize) -> Result<f64, Error> {
    let out = tempfile::tempdir().map_err(Error::io("create", &std::env::temp_dir()))?;
    let mut command = Command::new(program);
    command
        .args(["run", suite, "--quiet", "--no-report", "--max-steps", &steps.to_string(), "--out"])
        .arg(out.path());
    command.output().map_err(Error::io("run", program))?;
    let result = folder::read_result(&out.path().join(suite))?;
    Ok(1e3 * result.seconds / result.steps as f64)
}

/// The trimmed geometric mean of new over old, and its confidence interval (Tukey and McLaughlin, 1963).
fn interval(pairs: &[[f64; 2]]) -> [f64; 3] {
    let mut logs: Vec<f64> = pairs.iter().map(|[old, new]| (new / old).ln()).collect();
    logs.sort_by(f64::total_cmp);
    let cut = (TRIMMED * logs.len() as f64) as usize;
    let kept = &logs[cut..logs.len() - cut];
    let count = kept.len() as f64;
    let mean = kept.iter().sum::<f64>() / count;
    let clipped: Vec<f64> =
        logs.iter().map(|log| log.max(kept[0]).min(kept[kept.len() - 1])).collect();
    let centre = clipped.iter().sum::<f64>() / clipped.len() as f64;
    let squares: f64 = clipped.iter().map(|log| (log - centre).powi(2)).sum();
    let error = (squares / (count * (count - 1.0))).sqrt();
    let quantile = StudentsT::new(0.0, 1.0, count - 1.0)
        .map_or(f64::INFINITY, |t| t.inverse_cdf(0.5 + CONFIDENCE / 2.0));
    [mean, mean - quantile * error, mean + quantile * error].map(f64::exp)
}

/// Times side 0 and side 1 in pairs: `rounds` of them, and more while the answer is open.
pub(super) fn alternate(
    rounds: usize,
    mut time: impl FnMut(usize) -> Result<f64, Error>,
) -> Result<Vec<[f64; 2]>, Error> {
    let mut pairs = Vec::new();
    let is_open = |[_, low, high]: [f64; 3]| low <= NOISE && high >= NOTABLE;
    while pairs.len() < rounds || (pairs.len() < PATIENCE * rounds && is_open(interval(&pairs))) {
        let mut pair = [0.0; 2];
        // Who goes first changes, so that a drift favours neither.
        for side in [pairs.len() % 2, 1 - pairs.len() % 2] {
            pair[side] = time(side)?;
        }
        pairs.push(pair);
    }
    Ok(pairs)
}

pub(super) fn line(suite: &str, pairs: &[[f64; 2]]) -> Line {
    let [ratio, low, high] = interval(pairs);
    let typical = |side: usize| {
        format!(
            "{:.2}",
            (pairs.iter().map(|pair| pair[side].ln()).sum::<f64>() / pairs.len() as f64).exp()
        )
    };
    let verdict = match (low > NOISE || low.is_nan(), high < 1.0 / NOISE) {
        (true, _) => Verdict::Regression,
        (_, true) => Verdict::Better,
        _ => Verdict::Same,
    };
    Line {
        suite: suite.into(),
        measure: format!("milliseconds per step, {} pairs", pairs.len()),
        old: typical(0),
        new: typical(1),
        ratio: format!("{ratio:.3} ({low:.3} to {high:.3})"),
        verdict,
    }
}

pub fn compare(programs: [&Path; 2], rounds: usize) -> Result<Comparison, Error> {
    let mut lines = vec![line("bench", &alternate(rounds, |side| kernel_time(programs[side]))?)];
    for (suite, steps) in TRAININGS {
        lines.push(line(
            suite,
            &alternate(rounds, |side| training_time(programs[side], suite, steps))?,
        ));
    }
    let note = format!(
        "each ratio has its {:.0} % confidence interval, and is a regression if all of that is above {NOISE}",
        100.0 * CONFIDENCE
    );
    Ok(Comparison { lines, notes: vec![note] })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::random::{Purpose, Random};

    #[test]
    fn noise_raises_no_alarm_and_a_fifth_more_does() {
        let mut random = Random::new(1, Purpose::Noise, 0);
        for _ in 0..100 {
            for (slowdown, alarm) in [(1.0, false), (1.2, true), (0.8, false)] {
                // One timing in ten is spoilt by something else on the machine.
                let time = |side: usize| {
                    let spoilt = if random.uniform() < 0.1 { 2.0 } else { 1.0 };
                    Ok([1.0, slowdown][side] * spoilt * (0.06 * random.normal()).exp())
                };
                assert_eq!(
                    line("", &alternate(12, time).unwrap()).verdict == Verdict::Regression,
                    alarm
                );
            }
        }
    }
}
