//! The tables of one result.

use super::table::TextTable;
use crate::math::{significant, worst};
use crate::solver::Method;
use crate::store::result::{Check, MarkResult, Point, RunResult};
use crate::text::error::Error;
use crate::text::numbers::{brief, error_bar, show, show_complex};
use crate::text::spreadsheet::{text_cell, to_csv};

fn check_verdict(check: &Check) -> String {
    if check.passed { "pass" } else { "FAIL" }.into()
}

/// An empty cell for what was not measured of another solver.
fn measured(result: &RunResult, value: f64, show: fn(f64) -> String) -> String {
    if result.entry.is_some() && value.is_nan() { String::new() } else { show(value) }
}

/// An empty cell for a result that does not name its method.
pub fn method(result: &RunResult) -> String {
    result.method.map(|method| method.to_string()).unwrap_or_default()
}

/// A result in one line.
pub fn heading(result: &RunResult) -> String {
    let RunResult { suite, solver, engine, steps, seconds, .. } = result;
    let effort = match result.entry {
        None => match result.method {
            Some(method @ Method::Projection)
                if result.plan.iter().any(|own| own.subject == "training") =>
            {
                format!("{method}, after {steps} steps of a network, {seconds:.1} s")
            }
            Some(method @ (Method::Spectral | Method::Projection | Method::Collocation)) => {
                format!("{method}, {steps} rounds, {seconds:.1} s")
            }
            Some(Method::ClosedForm) => format!("closed-form, {seconds:.1} s"),
            Some(Method::Network) => format!("network on {engine}, {steps} steps, {seconds:.1} s"),
            _ => format!("{engine}, {steps} steps, {seconds:.1} s"),
        },
        Some(_) if seconds.is_nan() => solver.clone(),
        Some(_) => format!("{solver}, {seconds:.1} s"),
    };
    format!("{suite}: {} ({effort})", result.verdict()).replace(char::is_control, " ")
}

/// A result as a terminal shows it.
pub fn plain(result: &RunResult) -> String {
    let judged = [errors(result), marks(result)];
    let tables: Vec<String> = answer(result).iter().chain(&judged).map(TextTable::plain).collect();
    let shown = tables.iter().filter(|table| !table.is_empty()).map(|table| format!("{table}\n"));
    format!("{}\n\n{}", heading(result), shown.collect::<String>())
}

/// Empty if the tolerances are the only mark.
pub fn marks(result: &RunResult) -> TextTable {
    let row = |(number, mark): (usize, &MarkResult)| {
        let seconds = mark.seconds.map(|own| format!("{own:.1}")).unwrap_or_default();
        vec![number.to_string(), if mark.reached { "yes" } else { "no" }.into(), seconds]
    };
    let rows = (1..).zip(&result.marks).filter(|_| result.marks.len() > 1).map(row);
    TextTable::new(&["mark", "reached", "seconds"], rows)
}

pub fn errors(result: &RunResult) -> TextTable {
    let row = |check: &Check| {
        let [baseline, found, paper] = [&check.baseline, &check.found, &check.paper]
            .map(|text| text.clone().unwrap_or_default());
        vec![
            check.name.clone(),
            baseline,
            found,
            brief(check.value),
            brief(check.tolerance),
            paper,
            check_verdict(check),
        ]
    };
    TextTable::new(
        &["check", "baseline", "found", "error", "tolerance", "the paper", "verdict"],
        result.checks.iter().map(row),
    )
}

/// What was computed, whether or not there is anything to check it against. Most of the tables are empty.
pub fn answer(result: &RunResult) -> [TextTable; 7] {
    [eigenvalues, branch, passage, metastable_sets, observables, matrix_elements, evidence]
        .map(|table| table(result))
}

fn eigenvalues(result: &RunResult) -> TextTable {
    const COLUMNS: [&str; 6] =
        ["mode", "eigenvalue", "error bar", "residual", "sampling error", "time scale"];
    let rows = result.eigenvalues.iter().enumerate().map(|(at, value)| {
        let cells = [
            value.index.unwrap_or(at + 1).to_string(),
            show_complex(value.re, value.im),
            measured(result, value.error_bar, error_bar),
            measured(result, value.residual, brief),
            measured(result, value.sampling_error, brief),
        ];
        let time_scale =
            result.time_scales.get(at).map(|time| time.map(rounded).unwrap_or_default());
        cells.into_iter().chain(time_scale).collect()
    });
    TextTable::new(&COLUMNS[..COLUMNS.len() - usize::from(result.time_scales.is_empty())], rows)
}

fn evidence(result: &RunResult) -> TextTable {
    let rows = result
        .evidence
        .iter()
        .map(|own| vec![own.test.clone(), own.finding.to_string(), own.detail.clone()]);
    TextTable::new(&["second opinion", "finding", "detail"], rows)
}

fn rounded(value: f64) -> String {
    format!("{:?}", significant(value, 3))
}

fn passage(result: &RunResult) -> TextTable {
    let rows = result.passage.iter().map(|own| {
        let name = if own.is_committor {
            "chance to reach the target first"
        } else {
            "mean time to reach the target"
        };
        vec![name.into(), rounded(own.size), error_bar(own.error_bar), brief(own.residual)]
    });
    TextTable::new(&["`eval` gives", "up to about", "error bar", "residual"], rows)
}

fn metastable_sets(result: &RunResult) -> TextTable {
    const SHOWN_COORDINATES: usize = 6;
    let rows = result.metastable_sets.iter().zip(1..).map(|(set, number): (_, usize)| {
        let unit =
            10f64.powf(worst(set.centre.iter().map(|x| x.abs())).max(1e-300).log10().floor() - 2.0);
        let shown = set
            .centre
            .iter()
            .take(SHOWN_COORDINATES)
            .map(|x| rounded((x / unit).round() * unit + 0.0));
        let more = (set.centre.len() > SHOWN_COORDINATES).then(|| "…".to_string());
        let centre = format!("({})", shown.chain(more).collect::<Vec<_>>().join(", "));
        vec![number.to_string(), rounded(set.weight), rounded(set.lifetime), centre]
    });
    TextTable::new(&["metastable set", "weight", "lifetime", "centre"], rows)
}

fn branch(result: &RunResult) -> TextTable {
    let mut points: Vec<(String, &Point)> =
        result.branch.first().map(|point| ("start".into(), point)).into_iter().collect();
    points.extend(
        result.folds.iter().zip(1..).map(|(point, number)| (format!("fold {number}"), point)),
    );
    points.extend(
        result
            .solutions
            .iter()
            .zip(1..)
            .map(|(point, number)| (format!("solution {number}"), point)),
    );
    for (own, number) in result.bifurcations.iter().zip(1..) {
        let times = if own.multiplicity > 1 {
            format!(" (× {})", own.multiplicity)
        } else {
            String::new()
        };
        let point = result.branch.iter().find(|point| point.amplitude == own.amplitude);
        points.extend(point.map(|point| (format!("bifurcation {number}{times}"), point)));
    }
    points.extend(result.branch.last().map(|point| ("end".into(), point)));
    points.sort_by(|a, b| a.1.amplitude.total_cmp(&b.1.amplitude));
    let has_stability = result.branch.iter().any(|point| point.unstable.is_some());
    let rows = points.into_iter().map(|(name, point)| {
        let cells = [
            name,
            show(point.amplitude),
            show(point.lambda),
            measured(result, point.residual, brief),
        ];
        let unstable = point.unstable.map(|count| count.to_string()).unwrap_or_default();
        cells.into_iter().chain(has_stability.then_some(unstable)).collect()
    });
    const COLUMNS: [&str; 5] = ["point", "max u", "λ", "residual", "unstable directions"];
    TextTable::new(&COLUMNS[..COLUMNS.len() - usize::from(!has_stability)], rows)
}

/// Those among the first few modes, on and above the diagonal, that can be told from 0.
fn matrix_elements(result: &RunResult) -> TextTable {
    const SHOWN_MODES: usize = 6;
    let mut rows = Vec::new();
    for (name, own) in result.observables.iter().filter(|(_, own)| own.matrix.len() > 1) {
        let entry = |rows: &[Vec<f64>], i: usize, j: usize| {
            rows.get(i).and_then(|row| row.get(j)).copied().unwrap_or(0.0)
        };
        let size = own.matrix.len().min(SHOWN_MODES);
        for (i, j) in (0..size).flat_map(|i| (i..size).map(move |j| (i, j))) {
            let [re, im, error] =
                [&own.matrix, &own.matrix_im, &own.matrix_error].map(|rows| entry(rows, i, j));
            let element = format!("⟨{}|{name}|{}⟩", i + 1, j + 1);
            let value = show_complex(re, if i == j { 0.0 } else { im });
            rows.extend((re.hypot(im) > error).then(|| vec![element, value, error_bar(error)]));
        }
    }
    TextTable::new(&["matrix element", "value", "error bar"], rows)
}

fn observables(result: &RunResult) -> TextTable {
    let rows = result.observables.iter().map(|(name, own)| {
        let left_out = format!("{:.1} %", 100.0 * own.left_out).replace("-0.0", "0.0");
        vec![name.clone(), show(own.mean), error_bar(own.error), show(own.variance), left_out]
    });
    TextTable::new(&["observable", "mean", "error bar", "variance", "left out by the modes"], rows)
}

/// One line per run.
pub fn summary(results: &[&RunResult]) -> TextTable {
    let row = |result: &&RunResult| {
        let passed = result.checks.iter().filter(|check| check.passed).count();
        let checks = if result.checks.is_empty() {
            String::new()
        } else {
            format!("{passed} of {}", result.checks.len())
        };
        let (profile, seed) = (result.profile.to_string(), result.seed.to_string());
        vec![
            result.suite.clone(),
            result.recipe.clone(),
            profile,
            seed,
            method(result),
            result.engine.clone(),
            result.provenance.threads.to_string(),
            checks,
            format!("{:.1}", result.seconds),
            result.verdict(),
        ]
    };
    TextTable::new(
        &[
            "suite",
            "recipe",
            "profile",
            "seed",
            "method",
            "engine",
            "threads",
            "checks passed",
            "seconds",
            "verdict",
        ],
        results.iter().map(row),
    )
}

/// The column `solver` is there only beside other solvers' results, so that readers of the released columns go on.
pub fn errors_csv(results: &[&RunResult]) -> Result<Vec<u8>, Error> {
    let has_entries = results.iter().any(|result| result.entry.is_some());
    let rows = results.iter().flat_map(|result| {
        result.checks.iter().map(|check| {
            let texts = [&result.suite, &result.provenance.version, &result.recipe]
                .map(|text| text_cell(text));
            let rest = [
                result.profile.to_string(),
                result.seed.to_string(),
                text_cell(&check.name),
                format!("{:e}", check.value),
                format!("{:e}", check.tolerance),
                check.passed.to_string(),
            ];
            let solver = has_entries.then(|| text_cell(&result.solver));
            texts.into_iter().chain(rest).chain(solver).collect()
        })
    });
    let mut header = vec![
        "suite",
        "version",
        "recipe",
        "profile",
        "seed",
        "check",
        "value",
        "tolerance",
        "passed",
    ];
    header.extend(has_entries.then_some("solver"));
    to_csv(&header, rows)
}
