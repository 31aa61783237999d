//! The numbers of a `Curve` and of a `Polynomial`.

use super::cells::{Numbers, number};
use super::records::{Fault, Record};
use super::sheet::Sheet;
use crate::problem::{Rows, Table};
use crate::text::error::Error;
use crate::text::files;
use std::path::Path;

const MAX_BYTES: u64 = 16 << 20;
/// Columns count as exchanged if the curve is so many times rougher than it would be the other way round.
const ZIGZAG: f64 = 3.0;

fn read(path: &Path, table: impl FnOnce(Sheet) -> Result<Table, Fault>) -> Result<Table, Error> {
    let text = files::read_text(path, MAX_BYTES)?;
    Sheet::read(&text, Table::MAX_ROWS)
        .and_then(table)
        .map_err(|fault| fault.in_file(path.display()))
}

pub fn read_curve(path: &Path) -> Result<Table, Error> {
    read(path, curve)
}

/// The indices may be from 1 to `dim`.
pub fn read_polynomial(path: &Path, dim: usize) -> Result<Table, Error> {
    read(path, |sheet| polynomial(sheet, dim))
}

fn value(row: &Record, column: usize, numbers: &mut Numbers) -> Result<f64, Fault> {
    let name = format!("column {}", column + 1);
    let cell =
        row.cell(column).ok_or_else(|| row.fault(format!("there is a gap: {name} is empty")))?;
    numbers.read(&name, cell).map_err(|cause| row.fault(cause))
}

fn curve(Sheet { rows, columns, mut numbers, .. }: Sheet) -> Result<Table, Fault> {
    let [x, y] = columns[..] else {
        let has_third =
            |row: &&Record| columns.get(2).and_then(|third| number(row.cell(*third)?)).is_some();
        return Err(rows.iter().find(has_third).unwrap_or(&rows[0]).fault(format!(
            "a curve has two columns of numbers, not {}. Decimal commas need semicolons between the cells",
            columns.len()
        )));
    };
    let mut points = Vec::with_capacity(rows.len());
    for row in &rows {
        // Adding zero turns −0 into 0.
        points.push((value(row, x, &mut numbers)? + 0.0, value(row, y, &mut numbers)?, row));
    }
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    if let Some([(x, _, earlier), (_, _, later)]) = points.array_windows().find(|[a, b]| a.0 == b.0)
    {
        return Err(later.fault(format!("the abscissa {x} is repeated from line {}", earlier.line)));
    }
    if let [(_, _, only)] = points[..] {
        return Err(only.fault("the range is too short: a curve needs at least two points"));
    }
    let points: Vec<_> = points.into_iter().map(|(x, y, _)| (x, y)).collect();
    if looks_exchanged(&points) {
        return Err(rows[0].fault(
            "the second column zigzags against the first, but the first is a smooth function of the \
             second. Put the abscissa in the first column",
        ));
    }
    Ok(Table::Curve(Rows::Given(points)))
}

/// How many times over the second entries of sorted points cross their own range.
fn roughness(points: &[(f64, f64)]) -> f64 {
    let variation: f64 = points.array_windows().map(|[a, b]| (b.1 - a.1).abs()).sum();
    let values = || points.iter().map(|point| point.1);
    variation / (values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min))
}

/// Sorting would turn a well whose columns are exchanged into a zigzag, without a word.
fn looks_exchanged(sorted: &[(f64, f64)]) -> bool {
    let mut exchanged: Vec<_> = sorted.iter().map(|&(x, y)| (y, x)).collect();
    exchanged.sort_by(|a, b| a.0.total_cmp(&b.0));
    exchanged.array_windows().all(|[a, b]| a.0 < b.0)
        && roughness(sorted) > ZIGZAG * roughness(&exchanged)
}

fn index(row: &Record, column: usize, dim: usize, numbers: &mut Numbers) -> Result<usize, Fault> {
    let index = value(row, column, numbers)?;
    if index.fract() != 0.0 || !(1.0..=dim as f64).contains(&index) {
        return Err(row.fault(format!(
            "the index {index} is out of range: it must be a whole number from 1 to {dim}, or an empty cell"
        )));
    }
    Ok(index as usize)
}

/// The column whose heading says that it holds the coefficients.
fn named_coefficient_column(header: &Record) -> Option<usize> {
    header.cells.iter().position(|heading| heading.to_lowercase().starts_with("coef"))
}

fn polynomial(sheet: Sheet, dim: usize) -> Result<Table, Fault> {
    let Sheet { rows, columns, header, may_be_ragged, mut numbers } = sheet;
    let first = columns.first().copied().unwrap_or_default();
    let last = columns.last().copied().unwrap_or_default();
    let named = header.as_ref().filter(|_| !may_be_ragged).and_then(named_coefficient_column);
    let monomial = |row: &Record| {
        let is_short = may_be_ragged && row.width == row.cells.len() && row.width <= last;
        let coefficient = named.unwrap_or(if is_short { row.width - 1 } else { last });
        let filled =
            (first..=last).filter(|column| *column != coefficient && row.cell(*column).is_some());
        let axes: Vec<usize> =
            filled.map(|column| index(row, column, dim, &mut numbers)).collect::<Result<_, _>>()?;
        if axes.len() > Table::MAX_DEGREE {
            return Err(row.fault(format!("the degree is over the limit of {}", Table::MAX_DEGREE)));
        }
        Ok((axes, value(row, coefficient, &mut numbers)?))
    };
    Ok(Table::Polynomial(Rows::Given(rows.iter().map(monomial).collect::<Result<_, _>>()?)))
}
