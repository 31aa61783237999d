//! Times the criterion benchmarks of two releases in alternation. criterion never fails on a regression, and its
//! files are private, so its timings are read from its output and judged here.

use super::Comparison;
use super::timing::{alternate, line};
use crate::text::error::Error;
use std::path::Path;
use std::process::Command;

/// Brief, since the pairs are many. A slow benchmark takes as long as its samples need.
const TIMING: [&str; 7] = [
    "--output-format=bencher",
    "--warm-up-time=0.1",
    "--measurement-time=0.3",
    "--nresamples=2000",
    "--discard-baseline",
    "--noplot",
    "--exact",
];

fn output(benchmark: &Path, arguments: &[&str]) -> Result<String, Error> {
    let mut command = Command::new(benchmark);
    let output =
        command.arg("--bench").args(arguments).output().map_err(Error::io("run", benchmark))?;
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

fn names(benchmark: &Path) -> Result<Vec<String>, Error> {
    let listing = output(benchmark, &["--list"])?;
    let names: Vec<String> = listing
        .lines()
        .filter_map(|line| line.strip_suffix(": benchmark"))
        .map(String::from)
        .collect();
    if names.is_empty() {
        return Err(Error::in_file(
            benchmark,
            "lists no benchmarks. Build it with `cargo bench --no-run`",
        ));
    }
    Ok(names)
}

/// From a line such as `test NAME ... bench:   4,130,201 ns/iter (+/- 52,113)`.
fn milliseconds(output: &str) -> Option<f64> {
    let nanoseconds = output.split_once("bench:")?.1.split_once("ns/iter")?.0;
    Some(1e-6 * nanoseconds.trim().replace(',', "").parse::<f64>().ok()?)
}

fn time(benchmark: &Path, name: &str) -> Result<f64, Error> {
    let time = milliseconds(&output(benchmark, &[&TIMING[..], &[name]].concat())?);
    time.ok_or_else(|| Error::in_file(benchmark, format!("gave no time for `{name}`")))
}

/// A line for each benchmark that both have.
pub fn compare(benchmarks: [&Path; 2], rounds: usize) -> Result<Comparison, Error> {
    let (old, new) = (names(benchmarks[0])?, names(benchmarks[1])?);
    let mut comparison = Comparison::default();
    for name in old.iter().chain(new.iter().filter(|name| !old.contains(name))) {
        if old.contains(name) && new.contains(name) {
            let pairs = alternate(rounds, |side| time(benchmarks[side], name))?;
            comparison.lines.push(line(&format!("criterion: {name}"), &pairs));
        } else {
            comparison.notes.push(format!("only one of the two has the benchmark `{name}`"));
        }
    }
    Ok(comparison)
}
