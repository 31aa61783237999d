//! Times two builds of this program in alternation, so that whatever else the machine does hits both.

use super::{Comparison, Line, Verdict};
use crate::harness::error::Error;
use crate::harness::folder;
use statrs::distribution::{ContinuousCDF, StudentsT};
use std::path::Path;
use std::process::Command;

const CONFIDENCE: f64 = 0.99;
/// Two builds of one source can differ by this factor, through the layout of their code alone.
const NOISE: f64 = 1.03;
/// Suites whose first so many steps are timed: one for each kind of training.
const TRAININGS: [(&str, usize); 2] = [("stepanov", 150), ("gelfand-3d", 10)];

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

/// The geometric mean of new over old, and its confidence interval, by Student's t on the logarithms.
fn interval(pairs: &[[f64; 2]]) -> [f64; 3] {
    let (logs, count): (Vec<f64>, f64) =
        (pairs.iter().map(|[old, new]| (new / old).ln()).collect(), pairs.len() as f64);
    let mean = logs.iter().sum::<f64>() / count;
    let error =
        (logs.iter().map(|log| (log - mean).powi(2)).sum::<f64>() / (count * (count - 1.0))).sqrt();
    let quantile = StudentsT::new(0.0, 1.0, count - 1.0)
        .map_or(f64::INFINITY, |t| t.inverse_cdf(0.5 + CONFIDENCE / 2.0));
    [mean, mean - quantile * error, mean + quantile * error].map(f64::exp)
}

fn line(suite: &str, pairs: &[[f64; 2]]) -> Line {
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
        measure: "milliseconds per step".into(),
        old: typical(0),
        new: typical(1),
        ratio: format!("{ratio:.3} ({low:.3} to {high:.3})"),
        verdict,
    }
}

pub fn compare(programs: [&Path; 2], rounds: usize) -> Result<Comparison, Error> {
    let alternate = |time: &dyn Fn(&Path) -> Result<f64, Error>| -> Result<Vec<[f64; 2]>, Error> {
        let round = |round: usize| {
            let mut pair = [0.0; 2];
            // Who goes first changes, so that a drift favours neither.
            for side in [round % 2, 1 - round % 2] {
                pair[side] = time(programs[side])?;
            }
            Ok(pair)
        };
        (0..rounds).map(round).collect()
    };
    let mut lines = vec![line("bench", &alternate(&kernel_time)?)];
    for (suite, steps) in TRAININGS {
        lines.push(line(suite, &alternate(&|program| training_time(program, suite, steps))?));
    }
    let note = format!(
        "each ratio has its {:.0} % confidence interval from {rounds} pairs, and is a regression if all of that is above {NOISE}",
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
            for (slowdown, expected) in
                [(1.0, Verdict::Same), (1.2, Verdict::Regression), (0.8, Verdict::Better)]
            {
                let pairs: Vec<[f64; 2]> = (0..12)
                    .map(|_| [1.0, slowdown].map(|time| time * (0.04 * random.normal()).exp()))
                    .collect();
                assert_eq!(line("", &pairs).verdict, expected);
            }
        }
    }
}
