//! The table and the figures of a scan.

use super::chart;
use super::table::TextTable;
use crate::campaign::scan::{Scan, ScanPoint};
use crate::figure::{Chart, Mark, PlotAxis, Series};
use crate::store::result::{Eigenvalue, RunResult};
use crate::text::error::Error;
use crate::text::files;
use crate::text::numbers::{error_bar, show_complex};
use std::path::{Path, PathBuf};

const REAL_FIGURE: &str = "scan.svg";
const IMAGINARY_FIGURE: &str = "scan-im.svg";

/// One value of λ that a scan follows.
struct Followed {
    name: String,
    re: f64,
    im: f64,
    error_bar: f64,
}

/// A run's eigenvalues, or the end and the folds of its branch.
fn followed(result: &RunResult) -> Vec<Followed> {
    let real = |name: String, re: f64| Followed { name, re, im: 0.0, error_bar: f64::NAN };
    let end = result.branch.last().map(|end| real("end".into(), end.lambda));
    let folds =
        result.folds.iter().zip(1..).map(|(fold, at)| real(format!("fold {at}"), fold.lambda));
    let modes = result.eigenvalues.iter().zip(1..).map(
        |(&Eigenvalue { re, im, error_bar, index, .. }, at)| Followed {
            name: format!("mode {}", index.unwrap_or(at)),
            re,
            im,
            error_bar,
        },
    );
    end.into_iter().chain(folds).chain(modes).collect()
}

pub fn table(scan: &Scan) -> TextTable {
    let rows = scan.points.iter().flat_map(|point| {
        let result = &point.outcome.result;
        let mut found: Vec<[String; 3]> = followed(result)
            .into_iter()
            .map(|own| [own.name, show_complex(own.re, own.im), error_bar(own.error_bar)])
            .collect();
        if found.is_empty() {
            found.push(Default::default());
        }
        found.into_iter().map(|[name, lambda, bar]| {
            vec![format!("{:?}", point.value), name, lambda, bar, result.status.to_string()]
        })
    });
    TextTable::new(&[&scan.constant, "of", "λ", "error bar", "status"], rows)
}

/// The line, the dots and the error bars of one of the values followed.
fn trace(scan: &Scan, at: usize, part: fn(&Followed) -> f64) -> Vec<Series> {
    let own = |point: &ScanPoint| {
        Some((point.value, followed(&point.outcome.result).into_iter().nth(at)?))
    };
    let points: Vec<_> =
        scan.points.iter().filter(|point| point.converged()).filter_map(own).collect();
    let Some((_, first)) = points.first() else { return Vec::new() };
    let places = || points.iter().map(|(value, own)| (*value, part(own)));
    let bars = points.iter().map(|(value, own)| {
        Series::new(
            "",
            Mark::Thin,
            at,
            [-1.0, 1.0].map(|side| (*value, part(own) + side * own.error_bar)),
        )
    });
    let curve = [
        Series::new("", Mark::Thin, at, places()),
        Series::new(&first.name, Mark::Dots, at, places()),
    ];
    curve.into_iter().chain(bars).collect()
}

fn figure(scan: &Scan, label: &str, part: fn(&Followed) -> f64) -> Chart {
    let most = scan.points.iter().map(|point| followed(&point.outcome.result).len()).max();
    let mut series: Vec<Series> =
        (0..most.unwrap_or(0)).flat_map(|at| trace(scan, at, part)).collect();
    let doubtful = scan.points.iter().filter(|point| !point.converged()).flat_map(|point| {
        followed(&point.outcome.result).into_iter().map(|own| (point.value, part(&own)))
    });
    series.push(Series::new("not converged", Mark::Crosses, Series::REFERENCE, doubtful));
    series.retain(|series| !series.points.is_empty());
    let title = scan.points.first().map(|point| point.outcome.result.suite.clone());
    Chart {
        title: title.unwrap_or_default(),
        x: PlotAxis::linear(&scan.constant),
        y: PlotAxis::linear(label),
        series,
    }
}

fn save(chart: &Chart, path: PathBuf) -> Result<PathBuf, Error> {
    let svg = chart::draw(chart)
        .map_err(|error| Error::Other(format!("cannot draw {}: {error}", path.display())))?;
    files::write(&path, svg)?;
    Ok(path)
}

/// λ against the constant, with a second chart if it is complex.
pub fn charts(scan: &Scan) -> Vec<Chart> {
    let mut eigenvalues = scan.points.iter().flat_map(|point| &point.outcome.result.eigenvalues);
    if eigenvalues.any(|value| value.im.abs() > 0.0) {
        vec![figure(scan, "Re λ", |own| own.re), figure(scan, "Im λ", |own| own.im)]
    } else {
        vec![figure(scan, "λ", |own| own.re)]
    }
}

/// Draws the charts, and returns their paths.
pub fn draw(scan: &Scan, out: &Path) -> Result<Vec<PathBuf>, Error> {
    if scan.points.is_empty() {
        return Ok(Vec::new());
    }
    // An earlier scan in this folder may have left one.
    std::fs::remove_file(out.join(IMAGINARY_FIGURE)).ok();
    let named = charts(scan).into_iter().zip([REAL_FIGURE, IMAGINARY_FIGURE]);
    named.map(|(chart, name)| save(&chart, out.join(name))).collect()
}
